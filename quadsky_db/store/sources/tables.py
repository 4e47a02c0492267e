"""Bringing a source up to date with the user's table. Only changed rows leave SQL, and the table is only read."""

import json
from collections.abc import Sequence
from decimal import Decimal

from quadsky_db import __version__
from quadsky_db.datatypes.cells import Attributes
from quadsky_db.errors import InputError
from quadsky_db.readers.columns.column_mapping import LOCATION, NO_NAME, NO_POSITION, by_field, recognise
from quadsky_db.readers.columns.doubts import Doubts
from quadsky_db.readers.columns.first_rows import Sample
from quadsky_db.readers.limits import ID_CHARACTERS
from quadsky_db.readers.row_cleaner import clean_row
from quadsky_db.readers.row_stream import mirrored
from quadsky_db.store.database import Database, Row, query, quoted, text_digest
from quadsky_db.store.sources.loading import Loaded, Loader
from quadsky_db.store.sources.value_types import READERS

SPATIAL = ("geometry", "geography")
_IN_SQL = """In SQL, --map is the argument columns, as in '{"name": "title"}'."""


def refresh(db: Database, source: Row) -> Loaded:
    """`source` is its row from the query lock_sources."""
    with db.naming(_reading_of(source)):
        return _refresh(db, source)


def await_tables(db: Database, names: Sequence[str] | None) -> None:
    """Wait for any reload of these sources' tables. A run does so before it locks sources that others may need."""
    for source in db.run("table_sources", names):
        with db.naming(_reading_of(source)):
            _readable(db, source)
            db.execute(query("await_table").format(table=quoted(source["table_schema"], source["table_name"])))


def _reading_of(source: Row) -> str:
    return f"Reading the source {source['source']!r}, {source['table_schema']}.{source['table_name']}"


def _refresh(db: Database, source: Row) -> Loaded:
    name = source["source"]
    is_new = source["mapping"] is None
    facts, columns = _readable(db, source)
    label = facts["label"]
    plain = [column["name"] for column in columns if column["type"] not in SPATIAL]
    # Columns are recognised once, so that a new column or a lost primary key cannot change the ids.
    guesses: list[str] = []
    chosen = _recognised(db, source, columns, facts, guesses) if is_new else json.loads(source["mapping"])
    if lost := {c for names in chosen.values() for c in names} - {column["name"] for column in columns}:
        raise InputError(f"{label} no longer has the column {min(lost)!r}. Call quadsky.add_source for {name!r} again.")
    geometry = next((column for column in chosen.get("geometry", []) if column not in plain), None)
    mapping = {field: names for field, names in chosen.items() if names != [geometry]}
    keyed = "id" in chosen

    loader = Loader(db, name, label, not keyed, source)
    gone = []
    total = 0
    seed = text_digest(json.dumps([__version__, chosen, plain], sort_keys=True))
    for rows in db.stream(
        _reading("table_changes", source, columns, chosen.get("id", []), geometry), name, seed, keyed, size=2000
    ):
        for row in rows:
            total = max(total, row["n"] or 0)
            if row["n"] is None:
                gone.append(row["entity_id"])
            elif row["entity_id"] is None:
                values = _values(row["values"])
                cleaned = clean_row(row["n"], values, row["wkb"], mapping)
                verbatim = row["key"] and cleaned.source_id and len(row["key"]) <= ID_CHARACTERS
                loader.take(cleaned._replace(source_id=row["key"]) if verbatim else cleaned, row["digest"])
    loader.flush()
    # A row that took the id of an unchanged row overwrote an entity that is not gone.
    if keyed and (overwritten := set(loader.changed_ids).difference(gone)):
        raise loader.repeated(db.value("source_id", min(overwritten)), label)
    loader.remove(gone if keyed else None)
    if total > loader.report.entities + sum(loader.report.reasons.values()):
        raise InputError(f"{label} has the same row twice, so an id is repeated. Each record needs its own.")
    _guard(loader, source, is_new)
    loader.report.warnings += guesses
    if loader.report.added or loader.report.changed:
        loader.report.warnings += _swapped_axes(db, name, label, loader.report.entities)
    if is_new and "name" not in chosen:
        loader.report.warnings.append(f"{label}: {NO_NAME}")
    if is_new and not any(field in chosen for field in LOCATION):
        loader.report.warnings.append(f"{label}: {NO_POSITION} {_IN_SQL}")
    if is_new and not keyed:
        loader.report.warnings.append(
            f"{label} has no key, so a row's id changes with any of its values. Map id to a column."
        )
    types = {
        column["name"]: column["type"] for column in columns if column["is_built_in"] and column["type"] in READERS
    }
    return loader.finish(chosen, plain, types)


def _guard(loader: Loader, source: Row, is_new: bool) -> None:
    """A run that meets a table in mid-reload must not throw away its place ids or misapply its decisions."""
    report = loader.report
    cure = "call quadsky.add_source with replace => true"
    if not report.entities and report.reasons:
        raise InputError(
            f"{loader.label} has no usable row ({', '.join(report.reasons)}). Check the columns, and that "
            "the geometry has its SRID: without one, coordinates are read as longitude and latitude."
        )
    if not report.entities and loader.before and not source["may_replace"]:
        raise InputError(f"{loader.label} is empty, and its places would lose their ids. To allow that, {cure}.")
    if is_new or loader.turnover.replaced:
        loader.refuse_unrelated(source["may_replace"], cure)


def _swapped_axes(db: Database, source: str, label: str, size: int) -> list[str]:
    positions = [(row["lon"], row["lat"]) for row in db.run("spread_positions", source, size)]
    west, east, south, north = mirrored(positions)
    if swapped := sum(west < lon < east and south < lat < north for lon, lat in positions):
        share = f"{swapped / len(positions):.0%}" if 100 * swapped >= len(positions) else "a few"
        return [
            f"{label}: longitude and latitude look swapped in {share} of the rows: the other way round they would lie "
            "among the rest. Correct them, or they will match nothing."
        ]
    return []


def _readable(db: Database, source: Row) -> tuple[Row, list[Row]]:
    table = f"{source['table_schema']}.{source['table_name']}"
    registrar = source["registered_by"]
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
    if found[0]["sees_other_rows"]:
        raise InputError(
            f"Row security shows you other rows of {table} than {registrar}. Run the linkage as that role."
        )
    return found[0], columns


def _recognised(db: Database, source: Row, columns: list[Row], facts: Row, guesses: list[str]) -> dict[str, list[str]]:
    chosen = by_field(json.loads(source["given_mapping"] or "null"))
    label = facts["label"]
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
    found = db.stream(_reading("table_sample", source, columns, [], None)) if plain else []
    rows = [_values(row["values"]) for batch in found for row in batch]
    doubts = Doubts(label, lambda message: guesses.append(f"{label}: {message} {_IN_SQL}"))
    try:
        mapping, guessed = recognise(Sample(plain, rows, nested=False), chosen, doubts, bool(named))
    except InputError as error:
        raise InputError(f"{error} {_IN_SQL}") from None
    if "id" in guessed:  # a repeat in a table's key stops every run, so only its owner may choose one
        del mapping["id"]
    return mapping | ({"geometry": named} if named else {})


def _reading(name: str, source: Row, columns: list[Row], key: list[str], geometry: str | None) -> str:
    read = [column for column in columns if column["type"] not in SPATIAL or column["name"] == geometry]
    alias = {column["name"]: f"c{n}" for n, column in enumerate(read)}
    # Only a type's own output function runs: a cast to JSON or text could be anyone's code.
    value = {
        c["name"]: alias[c["name"]] if c["is_built_in"] else f"nullif(format('%s', {alias[c['name']]}), '')"
        for c in read
    }
    parts = [f"{value[name]}::text" for name in key]
    if len(parts) > 1:
        parts = [f"replace(replace({part}, '%', '%25'), '/', '%2F')" for part in parts]
    return query(name).format(
        table=quoted(source["table_schema"], source["table_name"]),
        columns=", ".join(quoted("t", name) for name in alias),
        renamed=", ".join(f"{quoted('t', name)} AS {short}" for name, short in alias.items()),
        values=", ".join(f"{text} AS {quoted(name)}" for name, text in value.items() if name != geometry),
        key=", ".join(parts) or "NULL",
        geometry=alias[geometry] if geometry else "NULL",
    )


def _values(text: str) -> Attributes:
    """A row, from JSON. Inside an array or a JSON value, no column type could make a number of a text again."""
    values: Attributes = json.loads(text, parse_float=_number, parse_int=_number)
    if nested := [column for column, value in values.items() if isinstance(value, dict | list)]:
        with_numbers = json.loads(text, parse_float=_nested_number, parse_int=_number)
        values |= {column: with_numbers[column] for column in nested}
    return values


def _nested_number(text: str) -> float | str:
    """It stays text only where a float would be another number."""
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else text


def _number(text: str) -> int | float | str:
    """A numeric that Python would spell otherwise stays text."""
    if len(text) < 40 and text.lstrip("-").isdigit():
        return int(text)
    return float(text) if repr(float(text)) == text or "e" in text else text
