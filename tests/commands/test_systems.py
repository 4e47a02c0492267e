"""Other systems' layouts, imitated in folders, and the Docker image's environment."""

import os
import re
import sys

import pytest
from helpers import ROOT, one, quadsky

from quadsky_db import connect, wordnet
from quadsky_db.packages import advice
from quadsky_db.server import binaries


@pytest.mark.parametrize(
    ("programs", "share"),
    [
        ("usr/bin", "usr/share/pgsql"),
        ("usr/pgsql-17/bin", "usr/pgsql-17/share"),
        ("usr/local/opt/postgresql@17/bin", "usr/local/opt/postgresql@17/share/postgresql"),
        ("usr/lib/postgresql/17/bin", "usr/share/postgresql/17"),
    ],
)
def test_postgis_is_found_with_no_pg_config(tmp_path, monkeypatch, programs, share):
    for file in (f"{programs}/postgres", f"{share}/extension/plpgsql.control", f"{share}/extension/postgis.control"):
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).write_text("#!/bin/sh\necho 'postgres (PostgreSQL) 17.2'\n")
        (tmp_path / file).chmod(0o755)
    monkeypatch.setattr(binaries, "PLACES", [f"{tmp_path}{place}" for place in binaries.PLACES])
    assert binaries.find(17).has("postgis")


def test_advice_names_the_systems_own_package_manager():
    assert (
        advice("postgis", major=16, system="PostgreSQL 16.1 (Ubuntu 16.1-1)") == "apt install postgresql-16-postgis-3"
    )
    assert advice("server", "postgis", system="debian") == "apt install postgresql postgresql-postgis"
    assert advice("postgis", major=16, system="gcc (GCC) 13.2.1 (Red Hat 13.2.1-4)") == "dnf install postgis"
    assert advice("server", "wordnet", system="darwin") == "brew install postgresql wordnet"
    assert advice("postgis", system="freebsd") == "install PostGIS with the system's package manager"


def test_wordnet_3_1_is_taken(tmp_path, monkeypatch):
    (tmp_path / "data.noun").write_text("  14 WordNet 3.1\n")
    monkeypatch.setattr(wordnet, "FOLDERS", [str(tmp_path)])
    assert wordnet.version() == "3.1"


def test_the_command_works_in_the_images_environment(tmp_path, new_database):
    quadsky("db", "python", tmp_path / "python", "--interpreter", sys.executable)
    stated = re.search("^ENV (.*)", (ROOT / "docker/Dockerfile").read_text(), re.MULTILINE)[1]
    image = dict(each.split("=") for each in stated.replace("/opt/quadsky-db", str(tmp_path)).split())
    url = new_database("template0")
    options = {"env": os.environ | image | {"QUADSKY_DSN": url}, "cwd": tmp_path}
    where = quadsky("-c", "import quadsky_db; print(quadsky_db.__file__)", program=[sys.executable], **options)
    assert where.stdout.startswith(image["PYTHONPATH"])
    quadsky("db", "install", **options)
    quadsky("demo", **options)
    with connect(url) as client:  # which checks the digest
        assert one(client, "SELECT count(*) FROM quadsky.links") > 0
