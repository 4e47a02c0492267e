"""Many nights of inserts, deletes, renumbering, cuts and repairs. Only the test reads each row's tag."""

import random
from itertools import count

import pytest
from helpers import link, links, sql, town

pytestmark = pytest.mark.slow

TAGS = "SELECT source, source_id, attributes ->> 'note' FROM quadsky.entity"


def tagged(seed):
    return {name: [row | {"note": f"{name}{row['id']}"} for row in rows] for name, rows in town(330, seed).items()}


class Upstream:
    """Gives the rows of a night their ids."""

    def __init__(self, rng):
        self.rng, self.serial = rng, count(10_000)

    def numbered(self, rows, way):
        if way == "row numbers":
            return [row | {"id": n} for n, row in enumerate(rows, 1)]
        return [row | {"id": next(self.serial)} for row in rows] if way == "serials" else rows

    def spoilt(self, rows, spare):
        rng = self.rng
        return rng.choice(
            [
                rows,
                rows[: rng.randrange(len(rows) // 8, len(rows))],
                rng.sample(rows, len(rows) // 2),
                rng.sample(rows, len(rows)),
                [*rng.sample(spare, 8), *(row for row in rows if rng.random() < 0.9)],
            ]
        )


def state(client):
    """The links as tags, and each tag's place id."""
    tag = {(source, key): note for source, key, note in sql(client, TAGS)}
    places = sql(client, "SELECT source, source_id, place_id FROM quadsky.linked_entities")
    return {frozenset((tag[each[:2]], tag[each[2:]])) for each in links(client)}, {
        tag[row[:2]]: row[2] for row in places
    }


def replayed(client):
    copy = set()
    for change, *key in sql(
        client, "SELECT change, source_a, id_a, source_b, id_b FROM quadsky.changes WHERE kind = 'link'"
    ):
        assert (tuple(key) in copy) == (change == "dropped")
        copy ^= {tuple(key)}
    return copy


def decided(client):
    """By fid: the tags of the records that each decision names, or None for an orphan."""
    tag = {(source, key): note for source, key, note in sql(client, TAGS)}
    rows = sql(client, "SELECT fid, orphaned, source_a, id_a, source_b, id_b FROM quadsky.decisions")
    return {row[0]: None if row[1] else {tag[row[2:4]], tag[row[4:]]} for row in rows}


@pytest.mark.parametrize("seed", range(6))
def test_ids_and_decisions_outlast_any_nights(client, seed):
    rng = random.Random(seed)
    upstream, every = Upstream(rng), tagged(seed)
    whole, spare = ({name: rows[part] for name, rows in every.items()} for part in (slice(20, None), slice(20)))
    link(client, whole, ignore="note", relearn="never")
    for n, each in enumerate(rng.sample(sorted(links(client)), 12)):
        client.decide(*each, n % 2 == 0)
    client.link()
    first, decisions = state(client), decided(client)
    owners = {}
    for tag, place_id in first[1].items():
        owners.setdefault(place_id, set()).add(tag)

    for night in range(1, 13):
        is_whole = night % 4 == 0
        rows = {name: own if is_whole else upstream.spoilt(own, spare[name]) for name, own in whole.items()}
        ways = {name: rng.choice(["as they are", "row numbers", "serials"]) for name in rows}
        link(
            client,
            {name: upstream.numbered(own, ways[name]) for name, own in rows.items()},
            ignore="note",
            relearn="never",
        )

        now = state(client)
        for place_id in owners.keys() & now[1].values():
            assert any(now[1].get(tag) == place_id for tag in owners[place_id]), "an id names another place"
        assert decided(client) == {fid: tags if tags <= now[1].keys() else None for fid, tags in decisions.items()}
        assert replayed(client) == links(client)
        assert not is_whole or now == first


def test_ordinary_nights_give_no_warning(client):
    rng, sources = random.Random(0), town(1000)
    spare = {name: rows[:60] for name, rows in sources.items()}
    sources = {name: rows[60:] for name, rows in sources.items()}
    link(client, sources)
    edits = [
        lambda row: [],
        lambda row: [row | {"name": f"{row['name']} Ltd"}],
        lambda row: [row | {"lat": row["lat"] + 0.003}],
        lambda row: [row | {"name": None}],
    ]
    for edit in [*edits, lambda row: [row]]:
        for name, rows in sources.items():
            chosen = set(rng.sample(range(len(rows)), len(rows) // 20))
            sources[name] = [new for n, row in enumerate(rows) for new in (edit(row) if n in chosen else [row])]
            sources[name].append(spare[name].pop())
        assert link(client, sources, max_change=0.2)["warnings"] == []
