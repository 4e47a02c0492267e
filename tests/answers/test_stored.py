"""The answers and changes of a stored linkage."""

import pytest
from helpers import link, one, place, quadsky, read_csv, sql, town

import quadsky_db

MATCHES = "SELECT source_id, other_id FROM quadsky.matches WHERE source = %s AND other_source = %s"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["new-york", "helsinki-stops"])
def test_join_agrees_with_a_first_link_and_with_matches(client, data, name):
    left, right = sorted(file for file in (data / name).glob("*.csv") if file.stem != "truth")
    quadsky("join", left, right, "--out", "joined.csv")
    client.link(left, right, out="links.csv")
    joined = {(row["id"], row["id_right"] or None) for row in read_csv("joined.csv") if not row.get("unusable_reason")}
    assert joined == set(sql(client, MATCHES, left.stem, right.stem))
    linked = {(row["id_a"], row["id_b"]) for row in read_csv("links.csv") if row["source_a"] != row["source_b"]}
    assert {a for a, b in joined if b} == {a for a, _ in linked}
    assert {pair for pair in joined if pair[1]} <= linked


def test_each_export_equals_the_answer_with_no_server(client):
    link(client, town(300))
    for what, answer, files in (
        ("joined", quadsky_db.join, ["a.csv", "b.csv"]),
        ("deduplicated", quadsky_db.dedupe, ["a.csv"]),
        ("merged", quadsky_db.merge, ["a.csv", "b.csv"]),
        ("diff", quadsky_db.diff, ["a.csv", "b.csv"]),
    ):
        client.export("stored.csv", what)
        answer(*files, out="direct.csv")
        stored, direct = ([row | {"place_id": 0} for row in read_csv(file)] for file in ("stored.csv", "direct.csv"))
        assert stored == direct, what
    assert "Wrote" in quadsky("export", "x.xlsx", "--what", "joined", "--left", "b", "--how", "anti").stdout


def test_changes_says_what_each_run_did(client):
    def run(b):
        run_id = link(client, {"a": [place(1, "Heron Bakery"), place(2, "Larkspur Inn", 500)], "b": b})["run_id"]
        text = "SELECT kind, change, source_a || id_a, source_b || id_b FROM quadsky.changes WHERE run_id = %s"
        return set(sql(client, text, run_id))

    heron, library = place(1, "Heron Bakery", 5), place(3, "Fernhill Library", 900)
    assert ("link", "made", "a1", "b1") in run([heron, library])
    assert run([heron, library]) == set()
    client.decide("a", "1", "b", "1", False)
    assert run([heron, library]) == {
        ("link", "dropped", "a1", "b1"),
        ("place", "split", "b1", None),
        ("place", "made", "b1", None),
    }
    client.decide("a", "1", "b", "1", None)
    assert run([heron]) == {
        ("link", "made", "a1", "b1"),
        ("place", "merged", "b1", None),
        ("place", "dropped", "b3", None),
    }
    assert client.export("changes.csv", "changes") == one(client, "SELECT count(*) FROM quadsky.changes")
    assert set(sql(client, MATCHES, "a", "b")) == {("1", "1"), ("2", None)}
