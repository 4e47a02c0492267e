"""Reading a user's query in bulk, as the points or the compared pairs that a step needs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, firsts
from quadsky_db.errors import InputError
from quadsky_db.store.database import Database, Row, query
from quadsky_db.store.packed import unpacked

WHOLE = "int2", "int4", "int8"
NUMBERS = *WHOLE, "float4", "float8", "numeric"


class Wanted(NamedTuple):
    types: Sequence[str]
    in_words: str


_ID = Wanted(WHOLE, "an integer")
_GEOMETRY = Wanted(("geometry", "geography"), "a geometry")
_SIMILARITIES = Wanted([f"_{name}" for name in NUMBERS], "an array of numbers")
_LABEL = Wanted(("bool", *NUMBERS), "true or false, or 1 or 0")


class Points(NamedTuple):
    """In the order of their ids."""

    ids: Array
    lon: Array
    lat: Array


class Compared(NamedTuple):
    id_a: Array
    id_b: Array
    similarities: Array
    labels: Array  # 1 or 0; -1 where there is none


def points(db: Database, sql: str | None) -> Points:
    """Of a line or an area, a point on it."""
    found = _read(db, "query_points", sql, {"id": _ID, "geom": _GEOMETRY}, postgis=db.value("postgis_schema"))
    if found["no_id"]:
        raise InputError("The query gives an id that is NULL.")
    if found["no_geom"] is not None:
        raise InputError(f"The geom of id {found['no_geom']} is NULL or empty. Leave such rows out with WHERE.")
    columns = unpacked([found], {"id": "i8", "lon": "f8", "lat": "f8"})
    order = np.argsort(columns["id"])
    ids, lon, lat = (columns[name][order] for name in ("id", "lon", "lat"))
    if len(repeated := ids[~firsts(ids)]):
        raise InputError(f"The query gives the id {repeated[0]} twice. Each point needs its own.")
    if len(off := ids[~((np.abs(lon) <= 180) & (np.abs(lat) <= 90))]):
        raise InputError(f"The geom of id {off[0]} is not in longitude and latitude. Give it its SRID with ST_SetSRID.")
    return Points(ids, lon, lat)


def compared(db: Database, sql: str | None, with_labels: bool) -> Compared:
    wanted = {"id_a": _ID, "id_b": _ID, "similarities": _SIMILARITIES} | ({"label": _LABEL} if with_labels else {})
    label = query("query_label") if with_labels else "NULL"
    found = _read(db, "query_pairs", sql, wanted, label=label)
    if found["no_id"]:
        raise InputError("The query gives an id_a or id_b that is NULL.")
    if found["no_list"]:
        raise InputError(
            f"The similarities of the pair {found['no_list']} are NULL, empty or nested. Give a plain array."
        )
    if found["with_null"]:
        raise InputError(f"The pair {found['with_null']} has a NULL among its similarities. Use coalesce(…, 0).")
    if found["shortest"] != found["longest"]:
        raise InputError(
            f"The arrays of similarities have unlike lengths, from {found['shortest']} to {found['longest']}."
        )
    columns = unpacked([found], {"id_a": "i8", "id_b": "i8", "label": "f8"})
    items = np.frombuffer(found["similarities"] or b"", [("length", ">i4"), ("value", ">f8")])
    table = items["value"].astype(float).reshape(-1, found["longest"] or 1)
    if len(odd := np.flatnonzero(~np.isfinite(table).all(axis=1))):
        pair = f"({columns['id_a'][odd[0]]},{columns['id_b'][odd[0]]})"
        raise InputError(f"The pair {pair} has a similarity that is NaN or infinite.")
    return Compared(columns["id_a"], columns["id_b"], table, columns["label"])


def _read(db: Database, name: str, sql: str | None, wanted: Mapping[str, Wanted], **parts: str) -> Row:
    if not sql or not sql.strip():
        raise InputError(f"Give a query, as text, that has the columns {', '.join(wanted)}.")
    sql = sql.rstrip("; \t\r\n")
    given = db.column_types(query("query_columns").format(query=sql))
    for column, (types, in_words) in wanted.items():
        if column not in given:
            raise InputError(
                f"The query has no column {column}. It gives: {', '.join(given)}. Name one with AS {column}."
            )
        if given[column] not in types:
            raise InputError(f"The query's column {column} must be {in_words}, and not of the type {given[column]}.")
    return db.execute(query(name).format(query=sql, **parts))[0]
