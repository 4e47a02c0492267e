"""The CSV reader ends in a right load or a clear error."""

import csv
import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from loading import load

from quadsky_db import InputError

HEADER = ["id", "name", "lon", "lat", "note"]
words = st.text("abcXYZ019éøß東ж🍰,;|\t\"'\\ \r\n=#.-", max_size=12).map(lambda text: f"w{text}w")
degrees = st.floats(-90, 90).filter(lambda number: abs(number) > 0.01)
places = st.lists(st.tuples(words, degrees, degrees, words), min_size=1, max_size=6)
dialects = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    }
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def written(rows, ending="\n", **dialect):
    lines = []
    for row in rows:
        line = io.StringIO()
        csv.writer(line, **dialect).writerow(row)
        lines.append(line.getvalue().removesuffix("\r\n") + ending)
    return "".join(lines)


@settings(max_examples=200)
@given(
    places=places,
    dialect=dialects,
    order=st.permutations(range(len(HEADER))),
    ending=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    title=st.sampled_from([[], [["Our shops"]], [["Shops; all, so far", ""], []]]),
    mark=st.sampled_from(".,"),
)
def test_a_well_formed_table_loads_exactly(folder, places, dialect, order, ending, encoding, title, mark):
    rows = [
        [f"{n:03}", name, repr(lon).replace(".", mark), repr(lat).replace(".", mark), note]
        for n, (name, lon, lat, note) in enumerate(places)
    ]
    shuffled = [[row[position] for position in order] for row in [HEADER, *rows]]
    loaded = load(folder, written(title + shuffled, ending, **dialect).encode(encoding))
    assert [row.attributes for row in loaded.rows] == [dict(zip(HEADER, row, strict=True)) for row in rows]
    assert loaded.ids == [row[0] for row in rows]
    assert loaded.names == [" ".join(name.split()) for name, *_ in places]
    assert loaded.positions == [(lon, lat) for _, lon, lat, _ in places]


@settings(max_examples=300)
@given(junk=st.text("ab1.,;\t\"'\\ =\0é-", max_size=14), position=st.integers(0, 4))
def test_one_spoilt_line_harms_no_other(folder, junk, position):
    lines = [f"{n},Shop {n},1.5,2.5,x" for n in range(100, 104)]
    lines.insert(position, "z" + junk)
    loaded = load(folder, "\n".join([",".join(HEADER), *lines]), skip_bad_rows=True)
    assert [row.row_number for row in loaded.rows] == [2, 3, 4, 5, 6]
    del loaded.rows[position]
    assert [(row.name, row.lon, row.lat) for row in loaded.rows] == [(f"Shop {n}", 1.5, 2.5) for n in range(100, 104)]


@settings(max_examples=400)
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, 90),
            st.integers(0, 8),
            st.binary(max_size=4) | st.sampled_from([b'"', b",", b"\n", b"\r", b"\0", b"\xff\xfe", b'["', b"e999"]),
        ),
        max_size=5,
    ),
    skip=st.booleans(),
)
def test_any_damage_ends_in_storable_rows_or_an_input_error(folder, edits, skip):
    content = bytearray('id,name,lon,lat,note\n1,"Café, Bar",12.5,55.7,x\n2,Inn,"1°2\'3""W",-4,\n3,Spa,,,y\n'.encode())
    for start, length, replacement in edits:
        content[start : start + length] = replacement
    try:
        loaded = load(folder, bytes(content), skip_bad_rows=skip)
    except InputError as error:
        assert "places.csv" in str(error)
        return
    assert all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in loaded.positions if lon is not None)
    assert all(loaded.ids)
    assert all(set(row.attributes) <= set(loaded.columns) for row in loaded.rows)
    assert b"\\u0000" not in json.dumps(loaded.rows, ensure_ascii=False, allow_nan=False).encode()


@given(places=places, data=st.data())
def test_generated_ids_survive_reordering(folder, places, data):
    def ids(rows, order):
        table = [[row[position] for position in order] for row in [HEADER[1:], *rows]]
        return {
            (e.name, e.lon, e.lat, e.attributes["note"], e.source_id) for e in load(folder, written(table)).entities
        }

    assert ids(places, range(4)) == ids(data.draw(st.permutations(places)), data.draw(st.permutations(range(4))))
