"""Reading a user's table or view whole, with its types, for an answer that is computed in memory."""

from collections.abc import Sequence

from quadsky_db.errors import InputError
from quadsky_db.readers.formats.fetched_table import Fetched
from quadsky_db.store.connection import Connection
from quadsky_db.store.database import Database, Row, quoted
from quadsky_db.store.sources.tables import SPATIAL
from quadsky_db.table_names import TableName

# Python has these types too. The others are read as text, from which the database makes the same value again.
NATIVE = frozenset(
    ("bool", "int2", "int4", "int8", "float4", "float8", "numeric", "date", "time", "timestamp", "timestamptz", "bytea",
     "_text", "_varchar")
)  # fmt: skip
READABLE_KINDS = "rpvmf"  # tables, partitioned tables, views, materialised views and foreign tables
USUAL_GEOMETRIES = "geom", "geometry", "the_geom"
UNKNOWN_SRID = 0


def find(db: Database, table: TableName) -> int:
    """Its object id."""
    found = db.run("relation_facts", table.schema, table.name)
    if found and found[0]["kind"] in READABLE_KINDS:
        return int(found[0]["oid"])
    others = db.value("relations_of_schema", table.schema)
    if others is None:
        raise InputError(f"There is no schema {table.schema!r} in this database. Check the name, and --dsn.")
    raise InputError(f"There is no table or view {table}. That schema has: {', '.join(others) or 'none'}.")


def fetch(db: Connection, table: TableName, wanted_geometry: Sequence[str]) -> Fetched:
    """In the order of its primary key, where it has one."""
    with db.transaction(snapshot=True), db.naming(f"Reading {table}"):
        columns = db.run("relation_columns", find(db, table))
        relation = quoted(table.schema, table.name)
        geometry = _geometry(table, columns, wanted_geometry)
        plain = [column for column in columns if column["name"] != geometry]
        key = [column["name"] for column in plain if column["is_key"]]

        shape = f"{quoted('t', geometry)}::geometry" if geometry else None
        cells = [quoted("t", each["name"]) + ("" if each["base_type"] in NATIVE else "::text") for each in plain]
        selected = ", ".join([f"ST_AsBinary({shape})" if shape else "NULL", *cells])
        order = f" ORDER BY {', '.join(quoted('t', name) for name in key)}" if key else ""
        rows = db.tuples(f"SELECT {selected} FROM {relation} AS t{order}")
        crs = _system(db, table, shape) if shape else None
        types = {column["name"]: column["sql_type"] for column in plain}
        return Fetched(f"the table {table}", types, rows, geometry, crs, key, set(db.value("relations_read")))


def _geometry(table: TableName, columns: list[Row], wanted: Sequence[str]) -> str | None:
    spatial = [column["name"] for column in columns if column["base_type"] in SPATIAL]
    for names in (wanted, USUAL_GEOMETRIES):
        if chosen := [name for name in spatial if name.lower() in map(str.lower, names)]:
            return str(chosen[0])
    if len(spatial) > 1:
        raise InputError(f"{table} has several geometries: {', '.join(spatial)}. Choose with --map geometry=COLUMN.")
    return next(iter(spatial), None)


def _system(db: Connection, table: TableName, shape: str) -> str | None:
    found = db.tuples(f"SELECT DISTINCT ST_SRID({shape}) FROM {quoted(table.schema, table.name)} AS t ORDER BY 1")
    srids = [srid for (srid,) in found if srid is not None]
    if len(srids) > 1:
        raise InputError(
            f"{table} mixes the SRIDs {', '.join(map(str, srids))}. Give a view that transforms them to one."
        )
    if srids in ([], [UNKNOWN_SRID]):
        return None
    if not (system := db.value("system_of_srid", srids[0])):
        raise InputError(f"{table} has the SRID {srids[0]}, which spatial_ref_sys does not define.")
    return str(system)
