import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import QUADSKY, ROOT, one, quadsky, sql


@pytest.mark.slow
def test_it_starts_once_keeps_its_data_and_is_private(own_home):
    assert "stopped" in quadsky("db", "status").stdout
    assert not own_home.exists()
    racing = [
        subprocess.Popen([*QUADSKY, "db", "url"], stdout=subprocess.PIPE, text=True, umask=0o077) for _ in range(3)
    ]
    [url] = {process.communicate()[0].strip() for process in racing}
    shown = quadsky("demo").stdout
    assert "Try next" in shown
    assert one(url, "SHOW listen_addresses") == ""
    assert Path(one(url, "SHOW unix_socket_directories")).stat().st_mode & 0o077 == 0
    sql(url, "CREATE TABLE mine AS SELECT * FROM quadsky.places")
    assert [quadsky("db", "stop").stdout.split()[-1] for _ in range(2)] == ["stopped.", "running."]
    assert (
        int(quadsky("db", "psql", "-Atc", "SELECT count(*) FROM public.mine WHERE cardinality(sources) = 3").stdout)
        > 15
    )
    assert {line.split()[0] for line in quadsky("doctor").stdout.splitlines()} == {"ok"}


def test_missing_programs_are_named(own_home):
    assert (
        "apt install postgresql" in quadsky("db", "url", env=os.environ | {"QUADSKY_PG_BIN": "/nowhere"}, code=2).stderr
    )


@pytest.mark.slow
def test_the_wheel_carries_all_that_it_needs(own_home, tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet", "install", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", tmp_path / "site", ROOT], check=True, capture_output=True)
    installed = {"env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = quadsky(
        "-c", "from quadsky_db import resources; print(resources.folder('sql'))", program=[sys.executable], **installed
    )
    assert where.stdout.startswith(str(tmp_path))
    assert "Try next" in quadsky("demo", **installed).stdout
    assert "Wrote" in quadsky("report", "demo.html", **installed).stdout
