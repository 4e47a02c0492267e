"""The model stays between runs, so a change moves only what is near it."""

import json

import pytest
from helpers import link, links, one, place, place_ids, quadsky, read_csv, result, sql, town

pytestmark = pytest.mark.slow

TOWN = town(2000)


def elsewhere(rows, count):
    return [row | {"id": f"far{row['id']}", "lon": float(row["lon"]) - 70} for row in rows[:count]]


@pytest.fixture(params=["town", "singapore-yelp"])
def sources(request):
    if request.param == "town":
        return TOWN
    folder = request.getfixturevalue("data") / request.param
    return {"a": read_csv(folder / "osm.csv"), "b": read_csv(folder / "yelp.csv")}


def test_far_rows_absences_and_a_rejection_change_nothing_else(client, sources):
    link(client, sources)
    first, ids, whole = links(client), place_ids(client), result(client)

    far = {name: rows + elsewhere(rows, min(750, len(rows) // 9)) for name, rows in sources.items()}
    assert link(client, far)["learnt_because"] is None
    assert {each for each in links(client) if "far" not in each[1]} == first
    assert ids.items() <= place_ids(client).items()

    link(client, {name: [row for n, row in enumerate(rows) if n % (len(rows) // 50)] for name, rows in sources.items()})
    link(client, sources)
    assert (links(client), place_ids(client), result(client)) == (first, ids, whole)
    assert one(client, "SELECT bool_and(quadsky.resolve_place(place_id) = place_id) FROM quadsky.places")

    rejected = client.review_queue(50)
    rejected = next(
        key for row in rejected if (key := (row["source_a"], row["id_a"], row["source_b"], row["id_b"])) in first
    )
    client.decide(*rejected, False)
    client.link()
    metres = """SELECT ST_Distance(a.geom::geography, b.geom::geography) FROM quadsky.entity AS a, quadsky.entity AS b
                WHERE (a.source, a.source_id, b.source, b.source_id) = (%s, %s, %s, %s)"""
    assert rejected not in links(client)
    assert max(one(client, metres, *rejected[:2], *each[:2]) for each in links(client) ^ first) < 300

    client.link(full=True)
    client.link("a", "b", name="first")
    assert result(client) == result(client, "first")


@pytest.mark.parametrize(
    ("relearn", "reasons"),
    [
        (
            "auto",
            [None, "a fifth of the records are new", "the sources or settings have changed", "50 decisions are new"],
        ),
        ("always", ["the setting relearn is always"] * 4),
        ("never", [None] * 4),
    ],
)
def test_when_the_model_is_learnt_again(client, relearn, reasons):
    def run(rows, **settings):
        return link(client, {name: own[:rows] for name, own in TOWN.items()}, relearn=relearn, **settings)[
            "learnt_because"
        ]

    run(300)
    found = [run(340), run(390), run(390, radius=400)]
    for pair in sorted(links(client))[:50]:
        client.decide(*pair, True)
    assert [*found, client.link()["learnt_because"]] == reasons
    assert "Learnt again, because a full run" in quadsky("link", "--full").stdout
    sql(
        client,
        "UPDATE quadsky.model SET version = '0.0', parameters = '{}'; UPDATE quadsky.linkage SET input_digest = 0",
    )
    assert client.link()["learnt_because"] == "the method has changed"


def test_an_id_that_is_used_again_for_another_place_does_not_bring_the_old_place_back(client):
    stays = [place(1, "Fox")]
    link(client, {"a": [*stays, place(2, "Swan", 500)]})
    old = place_ids(client)["a2"]
    link(client, {"a": stays})
    link(client, {"a": [*stays, place(2, "Heron", 3000)]})
    assert place_ids(client)["a2"] != old


def test_the_summary_speaks_of_the_users_sources(client):
    link(client, {"pubs": TOWN["a"][:300], "register": TOWN["b"][:500]})
    matched = one(client, "SELECT count(DISTINCT id_a) FROM quadsky.links WHERE source_a <> source_b")
    shown = quadsky("link", "--full").stdout
    assert f"{matched} of 300 pubs matched in register, typically" in shown
    assert "wrong." in shown
    assert json.loads(quadsky("link", "--json").stdout)["matched"][0]["matched"] == matched


def test_explain_adds_up_to_the_verdict(client):
    link(client, TOWN)
    pairs = sql(
        client,
        """SELECT quadsky.explain(a.source, a.source_id, b.source, b.source_id), p.is_match, probability
           FROM quadsky.pair AS p JOIN quadsky.entity AS a ON a.entity_id = entity_a
           JOIN quadsky.entity AS b ON b.entity_id = entity_b""",
    )
    for text, is_match, probability in pairs:
        *parts, total = [float(line[:7]) for line in text.splitlines() if line[:7].strip()[:1] in ("+", "-")]
        assert sum(parts) == pytest.approx(total)
        assert 1 / (1 + 2.718282**-total) == pytest.approx(probability, abs=1e-3)
        assert text.startswith("Linked") == is_match == (total >= 0 and "was refused" not in text)
    assert len(pairs) > 500


@pytest.mark.parametrize(("other", "agree"), [("12a", True), ("12 A", True), ("12b", False), ("12 b", False)])
def test_explain_does_not_say_that_12a_and_12b_agree(client, other, agree):
    link(
        client,
        {"a": [place(1, "Fox", address="Mill Lane 12a")], "b": [place(1, "Fox", 9, address=f"Mill Lane {other}")]},
    )
    text = client.explain("a", "1", "b", "1")
    assert ("house number agree" in text, "house numbers differ" in text) == (agree, not agree)


def test_explain_names_the_rule_that_keeps_namesakes_apart(client):
    link(
        client,
        {
            "a": [place(1, "Wrenfield Hall", category="museum")],
            "b": [place(1, "Wrenfield Hall", 30, category="bus_stop")],
        },
    )
    assert "is not the place that it is named after" in client.explain("a", "1", "b", "1")


def test_a_file_with_no_names_links_with_no_wordnet(client, monkeypatch):
    monkeypatch.setenv("QUADSKY_WORDNET", "/nowhere")
    rows = [place(n, f"Chemist {n}", 900 * n, category="pharmacy") for n in range(30)]
    link(client, {"a": rows})
    with open("b.csv", "w") as file:
        file.write("id,lon,lat,type\n" + "".join(f"{r['id']},{r['lon']},{r['lat'] + 5e-5},Apotheke\n" for r in rows))
    assert "no column holds names" in quadsky("link", "a", "b.csv", "--compute", "client").stderr
    assert links(client) == {("a", str(n), "b", str(n)) for n in range(30)}
