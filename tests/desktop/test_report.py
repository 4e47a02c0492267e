import json
import os
import shutil

import pytest
from helpers import link, place, quadsky, save_truth, town
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

pytestmark = pytest.mark.desktop
SCRIPT = "<script>alert(1)</script>"
QUIET = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
)


@pytest.fixture
def browser(tmp_path):
    programs = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    assert all(programs), "Chromium and its driver are missing: run `make test-desktop`"
    options = webdriver.ChromeOptions()
    options.binary_location = programs[0]
    for flag in [*QUIET.split(), f"user-data-dir={tmp_path / 'profile'}", *["no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, Service(programs[1])) as driver:
        driver.get("about:blank")
        driver.get_log("performance")
        driver.get_log("browser")
        yield driver


def test_the_report_opens_offline_and_shows_text_as_text(client, browser, tmp_path):
    sources = town(300)
    truth = save_truth("truth.csv", sources)
    sources["a"] += [place(-1, SCRIPT, -3000), {"id": -2, "name": "<img src=x>"}]
    sources["b"] += [place(-1, SCRIPT, -3000, 800)]
    link(client, sources, name="<b>")
    quadsky("report", "report.html", "--truth", truth)

    page = (tmp_path / "report.html").as_uri()
    browser.get(page)
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
    assert [url for url in asked if not url.startswith("data:")] == [page]
    text = browser.find_element(By.TAG_NAME, "body").text
    assert [part for part in (SCRIPT, "<img src=x>", "Linkage “<b>”") if part not in text] == []
    assert browser.find_elements(By.TAG_NAME, "script") == []
    assert [image.get_property("naturalWidth") > 0 for image in browser.find_elements(By.TAG_NAME, "img")] == [True] * 5
