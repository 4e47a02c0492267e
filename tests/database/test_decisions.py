"""Decisions stay with their records, or the user hears that they have not."""

from pathlib import Path

import pytest
from helpers import link, links, one, place, quadsky, read_csv, save, sql, town

import quadsky_db

NAMES = ["Heron Bakery", "Larkspur Inn", "Quarry Dental Care", "Fernhill Library", "Otter Cycles"]
ROWS = [place(n + 1, name, 400 * n) for n, name in enumerate(NAMES)]
DECISIONS = "SELECT source_a, id_a, source_b, id_b, is_match, orphaned FROM quadsky.decisions"


def unlinked(client):
    return set(NAMES) - {name for (name,) in sql(client, "SELECT name_a FROM quadsky.links")}


@pytest.fixture
def rejected(client):
    """Gives a function that loads a file beside `map`, and rejects the link of its first row."""

    def start(file):
        client.link(save("map.csv", ROWS), file)
        pair = sql(client, "SELECT source_a, id_a, source_b, id_b FROM quadsky.links WHERE name_a = %s", NAMES[0])[0]
        quadsky("decide", *pair, "no")
        client.link()
        assert unlinked(client) == {NAMES[0]}

    return start


def without_ids(rows):
    Path("shops.csv").write_text(
        "name,lon,lat,note\n" + "".join(f"{r['name']},{r['lon']},{r['lat']},{r.get('note', '')}\n" for r in rows)
    )
    return "shops.csv"


def test_a_decision_and_a_place_follow_an_edited_row_with_no_id(client, rejected):
    rejected(without_ids(ROWS))
    places = "SELECT place_id FROM quadsky.linked_entities WHERE source = 'shops' AND name LIKE 'Heron%%'"
    before = one(client, places)
    summary = client.link("map", without_ids([place(1, "Heron Bakery Ltd", 3, note="moved"), *ROWS[1:]]))
    assert "1 decision followed" in " ".join(summary["warnings"])
    assert (unlinked(client), one(client, places)) == ({NAMES[0]}, before)


def test_a_decision_follows_its_record_when_ids_are_row_numbers(client, rejected):
    rejected(save("shops.csv", ROWS))
    shifted = [place(1, "Newcomer Tailors", -900), *(row | {"id": row["id"] + 1} for row in ROWS)]
    client.link("map", save("shops.csv", shifted))
    assert sql(client, DECISIONS) == [("map", "1", "shops", "2", False, False)]


def test_next_months_file_takes_over_the_decisions(client, rejected):
    rejected(save("shops-2026-01.csv", ROWS))
    summary = client.link("map", save("shops-2026-02.csv", ROWS))
    assert "looks like a new edition of shops-2026-01" in " ".join(summary["warnings"])
    assert unlinked(client) == {NAMES[0]}


def test_another_file_of_the_same_stem_is_warned_of_or_refused(client):
    Path("other").mkdir()
    others = save("other/shops.csv", [place(f"x{n}", f"Kiosk {n}", 9000 + 300 * n) for n in range(5)])
    link(client, {"map": ROWS, "shops": ROWS})
    assert "has replaced the source 'shops'" in " ".join(client.load(others)["warnings"])
    client.load("shops.csv")
    client.decide("map", "1", "shops", "1", False)
    with pytest.raises(quadsky_db.InputError, match="another source name"):
        client.load(others)


def test_an_orphan_is_counted_and_applies_again_when_its_record_returns(client, rejected):
    rejected(save("shops.csv", ROWS))
    assert "1 decision orphaned" in " ".join(client.link("map", save("shops.csv", ROWS[1:]))["warnings"])
    assert sql(client, DECISIONS) == [("map", "1", "shops", "1", False, True)]
    client.link("map", save("shops.csv", [ROWS[0] | {"id": 99}, *ROWS[1:]]))
    assert unlinked(client) == {NAMES[0]}


def test_the_view_can_be_changed(client, rejected):
    rejected(save("shops.csv", ROWS))
    sql(client, "UPDATE quadsky.decisions SET is_match = true")
    sql(
        client,
        "INSERT INTO quadsky.decisions (source_a, id_a, source_b, id_b, is_match) "
        "VALUES ('shops', '2', 'map', '2', false)",
    )
    client.link()
    assert unlinked(client) == {NAMES[1]}
    sql(client, "DELETE FROM quadsky.decisions WHERE id_a = '2'")
    quadsky("decide", "shops", "1", "map", "1", "forget")
    assert sql(client, DECISIONS) == []
    assert "yes, no or forget" in quadsky("decide", "shops", "1", "map", "1", "maybe", code=2).stderr


@pytest.mark.slow
def test_exported_decisions_serve_another_database_and_a_job_with_no_server(client, rejected, new_database):
    rejected(save("shops.csv", ROWS))
    for _ in range(2):
        quadsky("export", "said.csv", "--what", "decisions")
    assert [row["match"] for row in read_csv("said.csv")] == ["0"]
    url = new_database()
    quadsky("link", "map.csv", "shops.csv", "--decisions", "said.csv", "--dsn", url)
    assert links(url) == links(client)
    renumbered = save("shops-feb.csv", [row | {"id": f"n{row['id']}"} for row in ROWS])
    assert quadsky_db.join("map.csv", renumbered, "anti", decisions="said.csv")["name"].tolist() == [NAMES[0]]
    client.decide("map", "1", "shops", "1", None)
    assert "never overwritten" in quadsky("export", "said.csv", "--what", "decisions", code=2).stderr


def test_an_answer_in_the_queue_can_be_corrected_by_its_fid(client):
    link(client, town(1500))
    fid = one(client, "SELECT min(fid) FROM quadsky.review_queue")
    for answer in (True, False, None, True):
        sql(client, "UPDATE quadsky.review_queue SET is_match = %s WHERE fid = %s", answer, fid)
        assert sql(client, "SELECT is_match FROM quadsky.decisions") == [(answer,)] * (answer is not None)
    sql(client, "UPDATE quadsky.review_queue SET is_match = false")
    assert one(client, "SELECT count(*) FROM quadsky.decisions WHERE is_match") == 1


def test_the_terminal_review_shows_fields_and_rivals(client):
    ours = [place(1, "Wrenfield Arms", phone="555 0100", seats=40)]
    link(client, {"a": ours, "b": [place(1, "Wrenfield Arms", 20, Seats=38), place(2, "Wrenfield Arms", -25, Seats=9)]})
    found = client.side_by_side("a", "1", "b", "1")
    assert found["fields"][1:] == [["phone", "555 0100", None], ["Seats", "40", "38"]]
    assert ("a", "b", "2") in [(each["rival_for"], each["source"], each["id"]) for each in found["rivals"]]
    link(client, town(1500))
    shown = quadsky("review", "--limit", "30", input="s\n" * 30).stdout
    assert "  address  " in shown and ("may also be" in shown or "is linked to" in shown)
