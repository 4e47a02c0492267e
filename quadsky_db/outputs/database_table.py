"""Writing a table into a database, in one transaction, and never over a table that is not our own."""

import datetime
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, islice

from psycopg.sql import Literal

from quadsky_db.errors import InputError
from quadsky_db.outputs.formats.table import Batch, Decimals, Table, as_text, free_name, has_zone, kind_of
from quadsky_db.store.connection import Connection
from quadsky_db.store.database import Database, quoted
from quadsky_db.table_names import LONGEST_NAME, TableName

WGS_84 = 4326
_OF_ALIASES = {"string": "text", "int64": "bigint", "float64": "double precision", "bool": "boolean", "date32": "date"}
_OF_VALUES: dict[frozenset[type], str] = {
    frozenset([bool]): "boolean",
    frozenset([int]): "bigint",
    frozenset([float]): "double precision",
    frozenset([int, float]): "double precision",
    frozenset([Decimal]): "numeric",
    frozenset([Decimal, int]): "numeric",
    frozenset([datetime.date]): "date",
    frozenset([datetime.datetime]): "timestamp without time zone",
    frozenset([datetime.time]): "time without time zone",
    frozenset([datetime.timedelta]): "interval",
    frozenset([bytes]): "bytea",
    frozenset([list]): "jsonb",
    frozenset([dict]): "jsonb",
    frozenset([list, dict]): "jsonb",
}


@dataclass(frozen=True)
class DatabaseTable:
    """Where an answer is to go."""

    dsn: str
    name: TableName
    inputs: Collection[int]  # the object ids of tables that are being read

    @property
    def mark(self) -> str:
        """Its comment. It holds the name, so a table that someone has renamed in order to keep it is theirs."""
        return f"Written by quadsky as {self.name}, and replaced when that is written again."

    def check(self, db: Database) -> int | None:
        """Returns the object id of the table that it will replace."""
        schema = self.name.schema
        if schema == "quadsky" or db.value("relations_of_schema", schema) is None:
            raise InputError(f"{self.name} cannot be written. Give a schema of your own that exists.")
        for found in db.run("relation_facts", schema, self.name.name):
            if found["oid"] in self.inputs:
                raise InputError(f"{self.name} is an input, and is never overwritten. Choose another name.")
            if (found["kind"], found["comment"]) != ("r", self.mark):
                raise InputError(f"{self.name} exists, and quadsky did not write it. Choose another name, or drop it.")
            return int(found["oid"])
        return None


def write(table: Table, target: DatabaseTable) -> None:
    batches = table.counted()
    first = list(islice(batches, 1))
    types = {
        name: table.sql_types.get(name) or _declared(kind) or _type_of(first[0][0][name] if first else [])
        for name, kind in table.kinds.items()
    }
    relation = quoted(target.name.schema, target.name.name)
    with closing(Connection(target.dsn)) as db, db.transaction(), db.naming(f"Writing {target.name}"):
        columns = dict(zip(_names(table), types.values(), strict=True))
        srid = None
        if table.geometry_type:
            srid = _srid(db, table, target.name)
            shape = "Geometry" if table.geometry_type == "Unknown" else table.geometry_type.replace(" ", "")
            has_mixed_heights = shape == "Geometry" and any(_has_heights(shapes) for _, shapes in first)
            columns[free_name("geom", columns)] = "geometry" if has_mixed_heights else f"geometry({shape},{srid})"
        _make_room(db, target, columns)
        db.copy_rows(f"COPY {relation} FROM STDIN", _rows(table, chain(first, batches), types, srid))


def _make_room(db: Connection, target: DatabaseTable, columns: dict[str, str]) -> None:
    """A table with the same columns is emptied, so that the user's views, indexes and grants on it stay."""
    relation = quoted(target.name.schema, target.name.name)
    old = target.check(db)
    if old is not None:
        db.script(f"LOCK TABLE {relation} IN EXCLUSIVE MODE")  # against another writer; readers go on
        if [(each["name"], each["sql_type"]) for each in db.run("relation_columns", old)] == list(columns.items()):
            db.script(f"DELETE FROM {relation}")
            return
        db.script(f"DROP TABLE {relation}")
    db.script(f"CREATE TABLE {relation} ({', '.join(f'{quoted(name)} {kind}' for name, kind in columns.items())})")
    db.script(f"COMMENT ON TABLE {relation} IS {Literal(target.mark).as_string(db.raw)}")


def _names(table: Table) -> list[str]:
    """Cut to PostgreSQL's length, and numbered where they then repeat or are those of its own hidden columns."""
    names = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"]
    hidden = len(names)
    room_for_number = 4
    for name in table.kinds:
        if len(name.encode()) > LONGEST_NAME or name in names:
            name = free_name(name.encode()[: LONGEST_NAME - room_for_number].decode(errors="ignore"), names)
        names.append(name)
    return names[hidden:]


def _declared(kind: str | Decimals | None) -> str | None:
    return "numeric" if isinstance(kind, Decimals) else _OF_ALIASES.get(kind or "")


def _type_of(values: list[object]) -> str:
    present = [value for value in values if value is not None]
    kind = _OF_VALUES.get(frozenset(map(type, present)), "text")
    if kind == "bigint" and any(abs(value) >= 2**63 for value in present if isinstance(value, int)):
        return "numeric"
    if kind.startswith("time") and any(map(has_zone, present)):
        return kind.replace("without", "with") if all(map(has_zone, present)) else "text"
    return kind


def _srid(db: Database, table: Table, name: TableName) -> int:
    if not db.value("postgis_is_installed"):
        raise InputError(f"{name} needs PostGIS for its geometry. Run CREATE EXTENSION postgis in that database.")
    if table.crs is None:
        return WGS_84
    from pyproj import CRS

    system = CRS.from_user_input(table.crs)
    for spelling in (str(table.crs), ":".join(system.to_authority() or ())):
        if spelling and (srid := db.value("srid_of_system", spelling)):
            return int(srid)
    raise InputError(f"{name} cannot be written: spatial_ref_sys has no SRID for {system.name}. Write a .gpkg.")


def _has_heights(shapes: list[bytes | None]) -> bool:
    import shapely

    return bool(shapely.has_z(shapely.from_wkb(shapes)).any())


def _rows(
    table: Table, batches: Iterator[Batch], types: dict[str, str], srid: int | None
) -> Iterator[tuple[object, ...]]:
    for columns, shapes in batches:
        cells = [
            [None if value is None else _cell(table, name, value, kind) for value in columns[name]]
            for name, kind in types.items()
        ]
        if srid is not None:
            cells.append([shape and f"SRID={srid};{shape.hex()}" for shape in shapes])
        yield from zip(*cells, strict=True)


def _cell(table: Table, name: str, value: object, kind: str) -> object:
    if kind not in ("text", "jsonb"):
        return value
    if kind == "text" and not isinstance(value, str):
        table.note(name, f"{kind_of(value)} are text, since no type there holds the whole column")
    text = as_text(value)
    nul = "\0" if kind == "text" else "\\u0000"
    if nul in text:
        table.note(name, "NUL characters are left out")
    return text.replace(nul, "")
