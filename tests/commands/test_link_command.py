import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import QUADSKY, groups, link, one, place, quadsky, read_csv, result, save, save_truth, town

TOWN = town(400)


@pytest.fixture
def files(client):
    return [save(f"{name}.csv", rows) for name, rows in TOWN.items()]


def test_link_then_evaluate(files):
    done = quadsky("link", *files, "--out", "links.csv")
    assert [
        line.split()[0] for line in done.stdout.splitlines()[1:9]
    ] == "entities pairs levels k links places doubtful seconds".split()
    assert "name = name" in done.stderr
    rows = read_csv("links.csv")
    assert list(rows[0])[:4] == ["source_a", "id_a", "source_b", "id_b"]
    across = [row for row in rows if row["source_a"] != row["source_b"]]
    scores = json.loads(quadsky("evaluate", save_truth("truth.csv", TOWN), "--json").stdout)
    right = sum(row["id_a"] == row["id_b"] for row in across)
    assert scores["precision"] == round(right / len(across), 4)
    assert scores["recall"] == round(right / len(read_csv("truth.csv")), 4) <= scores["blocking_recall"]


def test_sources_may_be_files_named_files_or_loaded(client, files):
    assert f"{len(TOWN['a'])} added" in quadsky("load", "a.csv", "--source", "mine", "--map", "address=").stdout
    summary = json.loads(
        quadsky("link", "mine", "theirs=b.csv", "--name", "x", "--preset", "paper", "--level", "2", "--json").stdout
    )
    assert (summary["linkage"], summary["sources"], summary["k"]) == ("x", ["mine", "theirs"], 2)
    assert one(client, "SELECT count(address) FROM quadsky.entity WHERE source = 'mine'") == 0
    assert json.loads(quadsky("db", "status", "--json").stdout)["linkages"][0]["links"] == summary["links"]


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (None, ["absent.csv"], "no file 'absent.csv'"),
        ("id,name,a,b\n1,Fox,512345,204567\n", ["c.csv"], "--map lon=COLUMN"),
        ("id,name,lon,lat\n1,Fox,10,50\n2,Swan,10,95\n", ["c.csv"], "row 3"),
        ("id,name,x,y\n1,Fox,500000,6000000\n", ["c.csv"], "--crs"),
        ("id,name,lon,lat\n1,Fox,10,50\n1,Swan,10,51\n", ["c.csv"], "'1' is repeated"),
        (None, ["a=b.csv"], "both be the source 'a'"),
        (None, ["--out", "a.csv"], "never overwritten"),
        (None, ["--out", "b.csv"], "never overwritten"),
        (None, ["--out", "links.txt"], "which format"),
        (None, ["--out", "nowhere/links.csv"], "cannot be written"),
        ("source_a,id_a\na,1\n", ["--labels", "c.csv"], "no column 'source_b'"),
        (None, ["--map", "name"], "FIELD=COLUMN"),
        (None, ["--dsn", "host=/nowhere"], "cannot be reached"),
        (None, ["--dsn", "what is this"], "DSN cannot be read"),
    ],
)
@pytest.mark.slow
def test_bad_input_names_its_cause_and_changes_nothing(client, content, arguments, message):
    link(client, {"a": [place(1, "Fox")], "b": [place(1, "Fox")]})
    save("a.csv", [place(2, "Swan")])
    Path("c.csv").write_text(content or "")
    before = result(client), client.sources(), one(client, "SELECT count(*) FROM quadsky.run")
    done = quadsky("link", "a.csv", *arguments, code=2)
    assert (message in done.stderr, done.stdout) == (True, ""), done.stderr
    assert (result(client), client.sources(), one(client, "SELECT count(*) FROM quadsky.run")) == before


def test_a_terminal_gets_progress_bars(files):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*QUADSKY, "link", *files], stderr=theirs, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}
    ):
        os.close(theirs)
        shown = b""
        while b"name = name" not in shown:
            shown += os.read(ours, 65536)
    os.close(ours)
    assert all(stage in shown for stage in (b"load a", b"compare", b"write", "━".encode()))


def test_review_records_answers_as_they_come(client):
    link(client, town(1500))
    first, _, third = client.review_queue(3)
    shown = quadsky("review", input="w\nn\nu\ny\nwhat\ns\nno\n").stdout
    assert "skyline level" in shown
    assert "2 answers saved" in shown
    client.link()
    for pair, same in ((first, True), (third, False)):
        assert len(groups(client, {pair["source_a"] + pair["id_a"], pair["source_b"] + pair["id_b"]})) == 2 - same
    assert "decided" in quadsky("explain", *(first[key] for key in ("source_a", "id_a", "source_b", "id_b"))).stdout


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *QUADSKY[1:], "--help"], capture_output=True, text=True, check=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {
        "numpy",
        "psycopg",
        "sqlalchemy",
        "shapely",
        "nltk",
        "scipy",
        "pyarrow",
        "matplotlib",
        "rich",
    }
