"""Places set out in metres, and ways to read what became of them."""

import csv
import math
import random
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import psycopg

from quadsky_db import wordnet
from quadsky_db.bench import city
from quadsky_db.core import link as engine
from quadsky_db.core.records import RecordLists
from quadsky_db.core.stages.workers import Workers
from quadsky_db.entities import Entity
from quadsky_db.readers.columns.column_mapping import recognise
from quadsky_db.readers.columns.doubts import Doubts
from quadsky_db.readers.columns.first_rows import Sample
from quadsky_db.readers.row_cleaner import clean_row
from quadsky_db.settings import parse

ROOT = Path(__file__).parent.parent
QUADSKY = [sys.executable, "-m", "quadsky_db"]


def place(id, name, east=0, north=0, origin=(10.01, 50.01), **more):
    """A row. The default origin lies inside the invented city."""
    lon = origin[0] + east / (111_500 * math.cos(math.radians(origin[1])))
    return {"id": id, "name": name, "lon": round(lon, 7), "lat": round(origin[1] + north / 111_230, 7), **more}


def save(path, rows):
    usual = (
        ["id", "name", "lon", "lat"]
        if not rows or any("lon" in row or "wkt" in row for row in rows)
        else ["id", "name"]
    )
    columns = list(dict.fromkeys([*usual, *(key for row in rows for key in row)]))
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(rows)
    return Path(path)


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def town(size, seed=0):
    """The rows of two sources."""
    rows = list(city.records(size, seed))
    return {name: [row for source, _, row in rows if source == name] for name in "ab"}


def untidy(sources, seed=0):
    """With one row in ten of the second source left without a position, and one in ten moved some kilometres."""
    rng = random.Random(seed)

    def spoilt(row):
        lot = rng.random()
        if lot < 0.1:
            return row | {"lon": None, "lat": None}
        return row | {"lat": round(float(row["lat"]) + rng.uniform(0.02, 0.2), 6)} if lot < 0.2 else row

    return sources | {"b": list(map(spoilt, sources["b"]))}


def unplaced(rows):
    return [{key: value for key, value in row.items() if key not in ("lon", "lat")} for row in rows]


def outline(id, name, corners, **more):
    """A row with an area, whose corners are in metres. With an open ring, it is a line."""
    points = ", ".join("{lon} {lat}".format(**place(0, "", *corner)) for corner in corners)
    wkt = f"POLYGON(({points}))" if corners[0] == corners[-1] else f"LINESTRING({points})"
    return {"id": id, "name": name, "wkt": wkt, **more}


def box(west, south, width, height):
    east, north = west + width, south + height
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


def score(sources, **settings):
    """Precision and recall between two sources in which a place has one id, and the linkage."""
    records, found = in_memory(sources, **settings)
    across = [link for link in links_of(records, found) if link[0] != link[2]]
    both = {str(row["id"]) for row in sources["a"]} & {str(row["id"]) for row in sources["b"]}
    right = sum(link[1] == link[3] for link in across)
    return right / max(len(across), 1), right / max(len(both), 1), found


def save_truth(path, sources):
    """In a town, a place has one id in both sources."""
    both = {row["id"] for row in sources["a"]} & {row["id"] for row in sources["b"]}
    Path(path).write_text("source_a,id_a,source_b,id_b,match\n" + "".join(f"a,{n},b,{n},1\n" for n in sorted(both)))
    return path


def link(client, sources, **options):
    return client.link({name: save(f"{name}.csv", rows) for name, rows in sources.items()}, **options)


def in_memory(sources, decisions=None, **settings):
    """Link lists of rows with no server. Gives the records and their linkage."""
    records = RecordLists({name: filter(is_usable, map(entity, rows)) for name, rows in sources.items()})
    return records, engine.link(
        records, parse(settings), records.labels(decisions or {}), workers=Workers(wordnet.lineages)
    )


def is_usable(row):
    return isinstance(row, Entity)


def entity(row):
    return clean_row(0, dict(row), None, _mapping(tuple(row)))


@cache
def _mapping(columns):
    return recognise(Sample(columns), None, Doubts("rows"), False).mapping


def links_of(records, linkage):
    keys, found = records.keys(), linkage.whole.pairs.take(linkage.whole.classes.is_match)
    return {(*keys[a], *keys[b]) for a, b in zip(found.a, found.b, strict=True)}


def groups_of(records, linkage, only=None):
    """As `groups`, of a linkage in memory."""
    return _grouped(zip(map("".join, records.keys()), linkage.whole.classes.place.tolist(), strict=True), only)


def sql(where, text, *values):
    """Run a statement on a client's connection, or on a new one to a URL."""
    if isinstance(where, str):
        with psycopg.connect(where, autocommit=True) as connection:
            cursor = connection.execute(text, values or None)
            return cursor.fetchall() if cursor.description else None
    cursor = where.db.raw.execute(text, values or None)
    return cursor.fetchall() if cursor.description else None


def one(where, text, *values):
    return sql(where, text, *values)[0][0]


def links(where, linkage="default"):
    return set(sql(where, "SELECT source_a, id_a, source_b, id_b FROM quadsky.links WHERE linkage = %s", linkage))


def place_ids(where, linkage="default"):
    """By source and id run together, such as "a1"."""
    return dict(
        sql(where, "SELECT source || source_id, place_id FROM quadsky.linked_entities WHERE linkage = %s", linkage)
    )


def groups(where, only=None, linkage="default"):
    """The places, such as {"a1 b1", "a2"}."""
    return _grouped(place_ids(where, linkage).items(), only)


def _grouped(places, only):
    found = {}
    for key, number in sorted(places):
        if only is None or key in only:
            found.setdefault(number, []).append(key)
    return {" ".join(keys) for keys in found.values()}


def result(where, linkage="default"):
    """All that a run computes, without the ids that depend on history."""
    queries = [
        """SELECT a.source, a.source_id, b.source, b.source_id,
                  similarities, level, is_match, probability, distance, findings
           FROM quadsky.pair AS p JOIN quadsky.member AS a ON (a.entity_id, a.linkage) = (entity_a, p.linkage)
           JOIN quadsky.member AS b ON (b.entity_id, b.linkage) = (entity_b, p.linkage) WHERE p.linkage = %s""",
        """SELECT source_a, id_a, source_b, id_b, name_a, name_b, level, probability, is_match, priority, geom::text
           FROM quadsky.pair_line WHERE linkage = %s""",
        """SELECT name, address, entities, sources, name_source, point_source, geom::text
           FROM quadsky.places WHERE linkage = %s""",
        "SELECT source, source_id, name, geom::text FROM quadsky.linked_entities WHERE linkage = %s",
        "SELECT entities, depth, geom::text FROM quadsky.blocks WHERE linkage = %s",
    ]
    return [sorted(map(repr, sql(where, text, linkage))) for text in queries], groups(where, linkage=linkage)


def make_table(where, name, rows):
    sql(where, f"CREATE TABLE {name} (id integer PRIMARY KEY, name text, address text, lon float, lat float)")
    columns = [[row.get(key) for row in rows] for key in ("id", "name", "address", "lon", "lat")]
    sql(
        where,
        f"INSERT INTO {name} SELECT * FROM unnest(%s::int[], %s::text[], %s::text[], %s::float[], %s::float[])",
        *columns,
    )


def quadsky(*arguments, code=0, program=QUADSKY, **options):
    done = subprocess.run([*program, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    return done


def eventually(condition, seconds=60):
    """Wait for another process to get somewhere."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found
