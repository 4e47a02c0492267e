import random

import pytest
from helpers import link, make_table, one, place, place_ids, result, sql, town, untidy


def edit(client, rng, step):
    """Add, copy, rename, move or remove some rows, or decide a pair."""
    for table in "ab":
        some = f"id % {rng.randint(15, 90)} = {rng.randrange(15)}"
        sql(
            client,
            rng.choice(
                [
                    f"INSERT INTO {table} SELECT id + {10**4 * 2**step}, name, address, lon + 1e-5, lat "
                    f"FROM {table} WHERE {some}",
                    f"UPDATE {table} SET name = 'Grand ' || name WHERE {some}",
                    f"UPDATE {table} SET lon = lon + {rng.choice([1e-4, 3e-3, 1])} WHERE {some}",
                    f"UPDATE {table} SET lon = NULL WHERE {some}",
                    f"DELETE FROM {table} WHERE {some}",
                ]
            ),
        )
    ids = [
        rng.choice(sql(client, "SELECT source_id FROM quadsky.entity WHERE source = %s ORDER BY 1", name))[0]
        for name in "ab"
    ]
    client.decide("a", ids[0], "b", ids[1], rng.choice([True, False]))


@pytest.mark.parametrize(
    ("seed", "options"),
    list(enumerate([{}, {"relearn": "always"}, {"radius": 150}, {"preset": "paper"}, {"density": 0.1}])),
)
@pytest.mark.slow
def test_a_run_after_any_edits_equals_a_first_run_under_its_model(client, seed, options):
    rng = random.Random(seed)
    for name, rows in untidy(town(700, seed), seed).items():
        make_table(client, name, rows)
        client.add_source(name, name)
    client.link("a", "b", **options)
    for step in range(6):
        edit(client, rng, step)
        summary = client.link()
        assert summary["compared"] < summary["entities"] / 2 or "density" in options or summary["learnt_because"]
        if summary["learnt_because"]:
            client.link("a", "b", name="first", **options)
        else:
            sql(client, "SELECT quadsky.add_linkage('first')")
            sql(client, "INSERT INTO quadsky.model SELECT 'first', version, 0, now(), 0, parameters FROM quadsky.model")
            client.link("a", "b", name="first", relearn="never", **options)
        assert result(client) == result(client, "first")
        sql(client, "SELECT quadsky.drop_linkage('first')")


def test_nothing_is_compared_or_written_when_nothing_changed(client):
    link(client, town(300))
    versions = """SELECT array_agg(xmin::text)
                  FROM (SELECT xmin FROM quadsky.pair UNION ALL SELECT xmin FROM quadsky.member) AS rows"""
    before = one(client, versions)
    assert [link(client, town(300))[key] for key in ("mode", "compared")] == ["unchanged", 0]
    assert client.link(full=True)["mode"] == "full"
    assert one(client, versions) == before


def test_fids_survive_additions_deletions_and_other_settings(client):
    def fids():
        keys = {
            "links": "id_a || ' ' || id_b",
            "linked_entities": "source || source_id",
            "places": "place_id",
            "blocks": "geom::text",
        }
        return {
            (view, key): fid
            for view in keys
            for key, fid in sql(client, f"SELECT {keys[view]}, fid FROM quadsky.{view}")
        }

    sources = town(400)
    link(client, sources)
    before = fids()
    link(client, {"a": [place(0, "Newcomer"), *sources["a"][9:]], "b": sources["b"][::-1]}, cut="skyex-d")
    after = fids()
    kept = before.keys() & after.keys()
    assert len(kept) > 0.9 * len(before)
    assert all(before[key] == after[key] for key in kept)


def test_old_ids_resolve_through_merges_and_splits(client):
    names = ["Fox", "Swan", "Heron"]
    link(client, {"a": [place(n, name, 50 * n) for n, name in enumerate(names)]})
    first = place_ids(client)
    for pair in ("12", "01"):
        client.decide("a", pair[0], "a", pair[1], True)
        client.link()
    assert {one(client, "SELECT quadsky.resolve_place(%s)", old) for old in first.values()} == {first["a0"]}
    client.decide("a", "1", "a", "2", False)
    client.link()
    now = place_ids(client)
    link(client, {"a": [place(n, name, 50 * n) for n, name in enumerate(names[:2])]})
    assert sql(client, "SELECT place_id, event, successor_id FROM quadsky.place_history ORDER BY event_id") == [
        (first["a2"], "merged", first["a1"]),
        (first["a1"], "merged", first["a0"]),
        (first["a2"], "restored", None),
        (now["a2"], "removed", None),
    ]
    assert one(client, "SELECT quadsky.resolve_place(%s)", now["a2"]) is None


def test_a_place_that_was_never_in_parts_splits(client):
    link(client, {"a": [place(n, "Fox Inn", 2 * n) for n in range(2)]})
    first = place_ids(client)
    client.decide("a", "0", "a", "1", False)
    client.link()
    history = sql(client, "SELECT place_id, event, successor_id FROM quadsky.place_history")
    assert history == [(first["a0"], "split", place_ids(client)["a1"])]


def test_views_show_the_last_run_until_the_next(client):
    sources = town(200)
    link(client, sources)
    before, ids = result(client), place_ids(client)
    client.load("b.csv", "a")
    assert result(client) == before
    link(client, sources)
    assert place_ids(client) == ids


def test_old_runs_are_pruned_but_never_the_one_shown(client):
    shown = link(client, {"a": [place(1, "Fox")]})["run_id"]
    sql(client, "SELECT quadsky._record_failure('default', NULL, NULL, now(), 'x') FROM generate_series(1, 130)")
    assert sql(client, "SELECT count(*), min(run_id) FROM quadsky.run") == [(101, shown)]
