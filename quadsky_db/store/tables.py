"""Bringing a source up to date with the user's table. Only changed rows leave SQL, and the table is only read."""

import json
from typing import Any

from quadsky_db import __version__
from quadsky_db.errors import InputError
from quadsky_db.readers.columns import LOCATION, by_field, recognise
from quadsky_db.readers.rows import clean_row
from quadsky_db.store.database import Database, Row, query, quoted, text_digest
from quadsky_db.store.loading import Loaded, Loader

SPATIAL = ("geometry", "geography")


def refresh(db: Database, source: Row) -> Loaded:
    """`source` is its row from the query lock_sources."""
    name = source["source"]
    facts, columns = _readable(db, source)
    label = facts["label"]
    mapping, geometry = _mapping(columns, json.loads(source["given_mapping"] or "null"), facts)
    plain = [column["name"] for column in columns if column["type"] not in SPATIAL]
    keyed = "id" in mapping
    loader = Loader(db, name, label, not keyed, source["entities"])
    seed = text_digest(json.dumps([__version__, mapping, geometry, plain]))
    gone: list[int] = []
    for rows in db.stream(_changes(source, columns, geometry), name, seed, keyed, size=2000):
        for row in rows:
            if row["gone"] is not None:
                gone.append(row["gone"])
                continue
            cleaned = clean_row(row["n"], json.loads(row["values"], parse_float=_number), row["wkb"], mapping)
            loader.take(cleaned, row["digest"])
    loader.remove(gone if keyed else None)
    # A row that took the id of an unchanged row overwrote an entity that is not gone.
    if keyed and (overwritten := set(loader.changed_ids).difference(gone)):
        raise loader.repeated(db.value("source_id", min(overwritten)), label)
    if source["is_new"]:
        loader.guard_decisions(source["may_replace"], "pass replace => true")
        if not loader.report.entities and loader.report.reasons:
            raise InputError(
                f"{label} has no usable row ({', '.join(loader.report.reasons)}). Check the columns, and that the "
                "geometry has its SRID: without one, coordinates are read as longitude and latitude."
            )
    return loader.finish(mapping | ({"geometry": [geometry]} if geometry else {}), plain)


def _readable(db: Database, source: Row) -> tuple[Row, list[Row]]:
    table, registrar = f"{source['table_schema']}.{source['table_name']}", source["registered_by"]
    found = db.run("table_facts", source["table_schema"], source["table_name"], registrar)
    if not found:
        raise InputError(
            f"The table {table} of the source {source['source']!r} is gone. Call quadsky.add_source again."
        )
    columns = db.run("table_columns", found[0]["oid"], registrar)
    if not columns:
        raise InputError(f"{table} was registered by {registrar}, who may not read it. Call quadsky.add_source again.")
    if not found[0]["is_trusted"]:
        raise InputError(
            f"{table} is a view or has row security, and was registered by {registrar}. Reading it runs their code "
            "with your rights. Run the linkage as that role, or call quadsky.add_source for it yourself."
        )
    return found[0], columns


def _mapping(columns: list[Row], given: Any, facts: Row) -> tuple[dict[str, list[str]], str | None]:
    """The fields' columns, and the geometry or geography column that gives the position, if one does."""
    chosen, label = by_field(given), facts["label"]
    spatial = [column["name"] for column in columns if column["type"] in SPATIAL]
    plain = [column["name"] for column in columns if column["type"] not in SPATIAL]
    named = [name for name in spatial if [name.lower()] == [c.lower() for c in chosen.get("geometry", [])]]
    if named:
        del chosen["geometry"]
    elif not any(chosen.get(field) for field in LOCATION):
        named = [name for name in spatial if name.lower() in ("geom", "geometry", "the_geom")] or spatial
    if len(named) > 1:
        raise InputError(
            f'{label} has several geometries: {", ".join(named)}. Choose with columns => \'{{"geometry": "…"}}\'.'
        )
    if "id" not in chosen and facts["primary_key"] and set(facts["primary_key"]) <= set(plain):
        chosen["id"] = facts["primary_key"]
    try:
        return recognise(plain, chosen, label, bool(named)), next(iter(named), None)
    except InputError as error:
        raise InputError(f'{error} In SQL, --map is the argument columns, as in \'{{"name": "title"}}\'.') from None


def _changes(source: Row, columns: list[Row], geometry: str | None) -> str:
    read = [column for column in columns if column["type"] not in SPATIAL or column["name"] == geometry]
    # Only a type's own output function runs: a cast to JSON could be anyone's code.
    values = [
        (f"c{n}" if column["is_built_in"] else f"nullif(format('%s', c{n}), '')") + f" AS {quoted(column['name'])}"
        for n, column in enumerate(read)
        if column["name"] != geometry
    ]
    return query("table_changes").format(
        table=quoted(source["table_schema"], source["table_name"]),
        columns=", ".join(quoted("t", column["name"]) for column in read),
        renamed=", ".join(f"{quoted('t', column['name'])} AS c{n}" for n, column in enumerate(read)),
        values=", ".join(values),
        geometry=next(
            (f"c{n}::geometry" for n, column in enumerate(read) if column["name"] == geometry), "NULL::geometry"
        ),
    )


def _number(text: str) -> float | str:
    """A numeric that a float would spell otherwise stays text, so that a key of 1.10 is kept as it is."""
    return float(text) if repr(float(text)) == text or "e" in text else text
