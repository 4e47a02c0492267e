"""A stored linkage with siblings, repeated rows and other columns."""

import random

from helpers import link, links, one, place, read_csv, result, sql, town

TOWN = town(400)
STOPS = {
    name: [
        place(f"{n}{side}", row["name"], 500 * n + 9 * index + 5 * (name == "b"), -4000, **{column: side})
        for n, row in enumerate(TOWN["a"][:20])
        for index, side in enumerate("AB")
    ]
    for name, column in (("a", "platform"), ("b", "local_ref"))
}


def test_the_columns_are_kept_with_the_model_and_explain_names_them(client):
    assert "platform and local_ref" in " ".join(link(client, STOPS)["learnt"])
    before = links(client)
    assert before == {("a", row["id"], "b", row["id"]) for row in STOPS["a"]}
    assert "Against: they differ in platform and local_ref." in client.explain("a", "0A", "b", "0B")
    assert "For: they agree in platform and local_ref." in client.explain("a", "0A", "b", "0A")

    swapped = [row | {"local_ref": {"0A": "B", "0B": "A"}.get(row["id"], row["local_ref"])} for row in STOPS["b"]]
    summary = link(client, STOPS | {"b": swapped})
    assert (summary["learnt_because"], summary["mode"]) == (None, "incremental")
    assert links(client) - before == {("a", "0A", "b", "0B"), ("a", "0B", "b", "0A")}


def test_runs_with_repeats_that_come_and_go_equal_a_first_run(client):
    rng = random.Random(0)
    rows = [row | {"id": f"{row['id']}~{n}"} for row in TOWN["a"] for n in range(1 + 3 * (row["id"] % 5 == 0))]
    link(client, TOWN | {"a": rows}, relearn="never")
    sql(client, "SELECT quadsky.add_linkage('first')")
    sql(client, "INSERT INTO quadsky.model SELECT 'first', version, 0, now(), 0, parameters FROM quadsky.model")
    for step in range(3):
        client.decide(*rng.choice(sorted(each for each in links(client) if each[1].endswith("~2"))), step == 1)
        link(client, TOWN | {"a": [row for row in rows if rng.random() < 0.9 or row["id"].endswith("~2")]})
        sql(client, "UPDATE quadsky.linkage SET method_digest = 0, input_digest = 0 WHERE linkage = 'first'")
        client.link("a", "b", name="first", relearn="never")
        assert result(client) == result(client, "first")


def test_every_repeat_has_its_match_in_the_view(client):
    link(client, {"a": [place(n, "Wrenfield Arms") for n in range(4)], "b": [place(1, "Wrenfield Arms", 10)]})
    assert one(client, "SELECT count(other_id) FROM quadsky.matches WHERE source = 'a'") == 4
    assert "repeats a row in every field" in client.explain("a", "3", "b", "1")


def test_explain_knows_two_repeats(client):
    link(client, {name: [place(n, "Wrenfield Arms", 10 * (name == "b")) for n in range(3)] for name in "ab"})
    client.decide("a", "1", "b", "1", True)
    client.link("a", "b")
    for said in (client.explain("a", "1", "b", "1"), client.explain("a", "1", "a", "2")):
        assert ("repeats a row" in said, "under 1%" in said, "contradicts" in said) == (True, False, False)


def test_duplicates_that_meet_by_way_of_another_source_have_a_probability(client, tmp_path):
    link(client, {"a": [place(1, "Heron Bakery"), place(2, "Osier Loaves", 900)], "b": [place(1, "Finch", 400)]})
    client.decide("a", "1", "b", "1", True)
    client.decide("a", "2", "b", "1", True)
    client.link("a", "b")
    client.export(tmp_path / "out.csv", what="deduplicated", left="a")
    assert [float(row["duplicate_probability"]) for row in read_csv(tmp_path / "out.csv")] == [1, 1]
