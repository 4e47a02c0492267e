"""table:SCHEMA.NAME as an input and as an output."""

import pytest
from helpers import groups, one, place, quadsky, save, sql

import quadsky_db
from quadsky_db import InputError, QuadskyError

pytestmark = pytest.mark.filterwarnings("ignore")
COLUMNS = 'ref, name, rent, opened, stars, tags, extra, token, wait, seen, "50% ""odd"""'
TYPES = """
SELECT attname::text, format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = %s::regclass AND attnum > 0
"""


@pytest.fixture(autouse=True)
def _shops(client):
    client.db.script('''
        CREATE SCHEMA work;
        CREATE TABLE work.shops (
            ref integer PRIMARY KEY, name varchar(40), rent numeric(20, 2), opened date, stars real, tags text[],
            extra jsonb, token uuid, wait interval, seen timestamptz, "50% ""odd""" text, shape geometry(Point, 25832));
        INSERT INTO work.shops VALUES
            (7, 'Heron Bakery', 12345678901234567.89, '2020-02-29', 0.1, '{a,"b c"}',
             '{"k": [1.10, 12345678901234567890.1]}', gen_random_uuid(),
             '1 mon', now(), E'tab\\t\\\\', ST_Transform(ST_Point(10.01, 50.01, 4326), 25832));
        INSERT INTO work.shops (ref, name, opened) VALUES (3, 'Larkspur Inn', 'infinity')
    ''')
    save("guide.csv", [place("x", "The Heron Bakery", 12, rating="5")])


def test_a_table_comes_back_with_its_values_types_and_srid(client):
    quadsky(
        "join", "table:work.shops", "guide.csv", "--out", 'table:Work."Rated; x"', "--dsn", client.url, "--infer-types"
    )
    ours, theirs = (dict(sql(client, TYPES, name)) for name in ("work.shops", 'work."Rated; x"'))
    assert theirs["geom"] == ours.pop("shape") == "geometry(Point,25832)"
    assert {name for name in ours if theirs[name] != ours[name]} == {"name"}  # text, whose type was to be inferred
    assert (theirs["rating"], theirs["match_probability"]) == ("bigint", "double precision")
    given = client.db.tuples(f"SELECT {COLUMNS}, extra::text, shape::text FROM work.shops ORDER BY ref")
    assert client.db.tuples(f'SELECT {COLUMNS}, extra::text, geom::text FROM work."Rated; x"') == given
    assert sql(client, 'SELECT ref, rating FROM work."Rated; x"') == [(3, None), (7, 5)]


def test_every_answer_and_side_file_can_be_a_table(client):
    both, server = ("table:work.shops", "guide.csv"), {"dsn": client.url}
    quadsky_db.merge(*both, out="table:work.merged", links="table:work.links", **server)
    quadsky_db.diff(*reversed(both), out="table:work.diff", **server)
    quadsky_db.join(*both, candidates="table:work.next", **server)
    assert dict(sql(client, TYPES, "work.merged"))["rent"] == "numeric(20,2)"
    counts = [one(client, f"SELECT count(*) FROM work.{name}") for name in ("merged", "links", "diff", "next")]
    assert counts == [2, 1, 2, 1]


def test_only_our_own_table_is_replaced_and_views_on_it_stay(client):
    def write(source, out, **options):
        return quadsky_db.dedupe(source, out=f"table:work.{out}", dsn=client.url, **options)

    write("guide.csv", "out")
    sql(client, "CREATE VIEW work.seen AS SELECT id, name, geom FROM work.out")
    write("guide.csv", "out")
    with pytest.raises(QuadskyError, match="other objects depend on it"):
        write("table:work.shops", "out")
    assert sql(client, "SELECT id FROM work.seen") == [("x",)]
    for source in ("out", "seen"):
        with pytest.raises(InputError, match="is an input"):
            write(f"table:work.{source}", "out")
    sql(client, "ALTER TABLE work.out RENAME TO kept")
    for name in ("shops", "seen", "kept"):
        with pytest.raises(InputError, match="did not write it"):
            write("guide.csv", name)


@pytest.mark.parametrize(
    ("name", "message"),
    [("work.shop", "That schema has: shops"), ("wrk.shops", "no schema"), ("a.b.c", "names no table")],
)
def test_a_wrong_name_is_refused(client, name, message):
    with pytest.raises(InputError, match=message):
        quadsky_db.dedupe(f"table:{name}", dsn=client.url)


def test_link_registers_a_table_and_exports_to_one(client):
    client.link("table:work.shops", "guide.csv", out="table:work.links")
    assert groups(client) == {"guidex shops7", "shops3"}
    assert sql(client, "SELECT id_a, id_b FROM work.links") == [("x", "7")]
    sql(client, "DELETE FROM work.shops WHERE ref = 3")
    assert client.link()["entities"] == 2
    assert client.export("table:work.joined", "joined") == 1
    with pytest.raises(InputError, match="is an input"):
        client.export("table:work.shops", "places")
