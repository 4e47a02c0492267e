import json
import os
import shutil

import pytest
from helpers import eventually, link, place, quadsky, read_csv, save, save_truth, town
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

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
    options.add_argument("--window-size=1300,860")
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, Service(programs[1])) as driver:
        driver.set_network_conditions(offline=True, latency=0, throughput=0)
        driver.get("about:blank")
        driver.get_log("performance")
        driver.get_log("browser")
        yield driver


def test_the_report_opens_offline_and_shows_text_as_text(client, browser, tmp_path):
    sources = town(300)
    truth = save_truth("truth.csv", sources)
    sources["a"] += [place(-1, SCRIPT, -3000), {"id": "<img src=x>"}]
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


def test_an_answer_on_the_page_changes_the_next_join(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, rows in town(1500).items():
        save(f"{name}.csv", [row | {"id": f'={row["id"]}"', "note": f"</script>{SCRIPT}"} for row in rows])
    (tmp_path / "old.csv").write_text("source_a,id_a,source_b,id_b,match\na,gone,b,too,0\n")
    join = "join", "a.csv", "b.csv", "--out", "joined.csv", "--report", "page.html"
    quadsky(*join, "--decisions", "old.csv")
    before = read_csv("joined.csv")
    browser.get((tmp_path / "page.html").as_uri())
    canvas, views = browser.find_element(By.TAG_NAME, "canvas"), set()
    for move in (
        lambda: None,
        browser.find_element(By.ID, "in").click,
        ActionChains(browser).drag_and_drop_by_offset(canvas, 80, 40).perform,
    ):
        move()
        views.add(browser.execute_script("return arguments[0].toDataURL()", canvas))
    assert len(views) == 3

    card = next(each for each in browser.find_elements(By.TAG_NAME, "article") if "now linked" in each.text)
    assert f"</script>{SCRIPT}" in card.text
    card.find_element(By.XPATH, ".//button[starts-with(., 'No')]").click()
    browser.find_element(By.ID, "save").click()
    eventually((tmp_path / "decisions.csv").exists)
    assert browser.get_log("browser") == []
    old, new = read_csv("decisions.csv")
    assert (old["id_a"], new["match"]) == ("gone", "0")
    quadsky(*join, "--decisions", "decisions.csv")
    joined = [[(row["id"], row["id_right"]) for row in rows] for rows in (before, read_csv("joined.csv"))]
    assert [(new["id_a"], new["id_b"]) in pairs for pairs in joined] == [True, False]


def test_the_page_of_a_diff_opens_on_old_beside_new(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("old.csv", [place("a", "Heron Bakery", note="shut"), place("b", "Larkspur Inn", 300, note="open")])
    save("new.csv", [place("a", "Heron Bakery", 30, note=SCRIPT), place("b", "Larkspur Inn", 300, note="open")])
    quadsky("diff", "old.csv", "new.csv", "--out", "out.csv", "--report", "page.html")
    browser.get((tmp_path / "page.html").as_uri())
    browser.save_screenshot(tmp_path / "page.png")
    (card,) = [each.text for each in browser.find_elements(By.TAG_NAME, "article") if each.is_displayed()]
    assert f"note shut {SCRIPT}" in card and "(30 m away)" in card
    assert browser.get_log("browser") == []


def test_an_unmatched_row_is_linked_by_keyboard_and_the_answer_outlives_a_reload(browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sources = town(1500)
    save("a.csv", [*sources["a"], place("old", "Zebedee Bakery", -5000)])
    save("b.csv", [*sources["b"], place("new", "Wren Cycles", -5040)])
    join = "join", "a.csv", "b.csv", "--out", "joined.csv", "--report", "page.html"
    quadsky(*join)
    assert read_csv("joined.csv")[-1]["id_right"] == ""
    browser.get((tmp_path / "page.html").as_uri())

    ActionChains(browser).send_keys("u/zebedee", Keys.ENTER, "1").perform()
    browser.save_screenshot(tmp_path / "unmatched.png")
    assert "The best candidate is “Wren Cycles”, 40 m away" in browser.find_element(By.CLASS_NAME, "current").text
    browser.refresh()
    assert browser.find_element(By.ID, "status").text.startswith("1 answered")

    browser.find_element(By.ID, "filter").clear()
    rival = browser.find_element(By.XPATH, "//button[contains(., 'That one instead')]")
    rival.click()
    browser.save_screenshot(tmp_path / "doubtful.png")
    assert rival.get_attribute("aria-pressed") == "true"
    ActionChains(browser).send_keys("s").perform()
    eventually((tmp_path / "decisions.csv").exists)
    assert browser.get_log("browser") == []
    assert [row["match"] for row in read_csv("decisions.csv")] == ["1", "1", "0"]
    quadsky(*join, "--decisions", "decisions.csv")
    assert read_csv("joined.csv")[-1]["id_right"] == "new"
