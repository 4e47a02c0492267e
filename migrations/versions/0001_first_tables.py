"""The first tables.

Result tables have no foreign keys: they make bulk writes twenty times slower, and a result must outlive a reload of
its sources. A `digest` is a fingerprint of a row's content, by which a later run leaves unchanged rows alone.
"""

from typing import Any

from alembic import op
from geoalchemy2 import Geometry
from sqlalchemy import REAL, BigInteger, Boolean, Column, DateTime, Double, ForeignKey, Integer, LargeBinary, Text, text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

revision = "0001"
down_revision = None


def required(name: str, kind: Any, default: str | None = None) -> Column[Any]:
    return Column(name, kind, nullable=False, server_default=None if default is None else text(default))


def geometry(kind: str) -> Geometry:
    return Geometry(kind, 4326, spatial_index=False)


def table(name: str, *columns: Column[Any]) -> None:
    op.create_table(name, *columns, schema="quadsky")


def index(name: str, *columns: str, **options: Any) -> None:
    op.create_index(f"{name}_{columns[0]}_idx", name, list(columns), schema="quadsky", **options)


def two_records(**options: Any) -> list[Column[Any]]:
    return [Column(name, Text, nullable=False, **options) for name in ("source_a", "id_a", "source_b", "id_b")]


def upgrade() -> None:
    inputs()
    linkages()
    results()


def inputs() -> None:
    table(
        "source",
        Column("source", Text, primary_key=True),
        Column("file", Text),
        Column("table_schema", Text),
        Column("table_name", Text),
        Column("given_mapping", JSONB),
        Column("mapping", JSONB),
        required("columns", ARRAY(Text), "'{}'"),
        required("registered_by", Text, "CURRENT_USER"),
        required("may_replace", Boolean, "false"),
        required("entities", Integer, "0"),
        required("set_aside", Integer, "0"),
        Column("changed_at", DateTime(timezone=True)),
    )
    table(
        "entity",
        Column("entity_id", Integer, primary_key=True),
        required("source", Text),
        required("source_id", Text),
        Column("name", Text),
        required("alt_names", ARRAY(Text)),
        Column("address", Text),
        Column("postcode", Text),
        required("categories", ARRAY(Text)),
        Column("phone", Text),
        Column("website", Text),
        required("attributes", JSONB),
        required("geom", geometry("GEOMETRY")),
        required("lon", Double),
        required("lat", Double),
        required("reach", Double),
        required("digest", BigInteger),
    )
    index("entity", "source", "source_id", unique=True)
    table(
        "set_aside",
        Column("source", Text, primary_key=True),
        Column("row_number", BigInteger, primary_key=True),
        Column("source_id", Text),
        required("reason", Text),
        required("attributes", JSONB),
    )
    table(
        "decision",
        *two_records(primary_key=True),
        required("is_match", Boolean),
        required("decided_by", Text, "CURRENT_USER"),
        required("decided_at", DateTime(timezone=True), "now()"),
    )


def linkages() -> None:
    def owner() -> Column[Any]:
        return Column("linkage", Text, ForeignKey("quadsky.linkage.linkage", ondelete="CASCADE"), primary_key=True)

    table(
        "linkage",
        Column("linkage", Text, primary_key=True),
        Column("sources", ARRAY(Text)),
        required("settings", JSONB, "'{}'"),
        Column("run_id", BigInteger),
        Column("method_digest", BigInteger),
        Column("input_digest", BigInteger),
    )
    table("label", owner(), *two_records(primary_key=True), required("is_match", Boolean))
    table(
        "schedule",
        owner(),
        required("cron", Text),
        required("runner", Text),
        required("scheduled_by", Text, "CURRENT_USER"),
        required("checked_at", DateTime(timezone=True), "now()"),
    )
    table(
        "run",
        Column("run_id", BigInteger, primary_key=True),
        required("linkage", Text),
        required("status", Text),
        required("started_at", DateTime(timezone=True)),
        required("finished_at", DateTime(timezone=True)),
        Column("sources", ARRAY(Text)),
        Column("settings", JSONB),
        Column("mode", Text),
        *(Column(name, Integer) for name in ("entities", "set_aside", "compared", "pairs", "levels", "k")),
        *(Column(name, Integer) for name in ("links", "places", "doubtful")),
        Column("seconds", JSONB),
        Column("cut", JSONB),
        Column("warnings", ARRAY(Text)),
        Column("error", Text),
    )
    index("run", "linkage", "run_id")


def results() -> None:
    def comparison() -> list[Column[Any]]:
        return [
            required("entity_a", Integer),
            required("entity_b", Integer),
            required("findings", BigInteger),
            required("distance", REAL),
            required("what_score", REAL),
            required("where_score", REAL),
            required("similarities", ARRAY(REAL)),
        ]

    table(
        "block",
        Column("fid", Integer, primary_key=True),
        required("linkage", Text),
        required("cell", BigInteger),
        required("depth", Integer),
        required("entities", Integer),
        required("entity_ids", ARRAY(Integer)),
        required("geom", geometry("POLYGON")),
        required("digest", BigInteger),
    )
    op.execute("ALTER TABLE quadsky.block ALTER entity_ids SET STORAGE EXTERNAL")
    table(
        "pair",
        *comparison(),
        required("linkage", Text),
        required("level", Integer),
        required("probability", REAL),
        required("is_match", Boolean),
        required("digest", BigInteger),
    )
    op.create_primary_key("pair_pkey", "pair", ["entity_a", "entity_b", "linkage"], schema="quadsky")
    table("tile_pair", *comparison(), required("linkage", Text), required("job", BigInteger))
    op.create_primary_key("tile_pair_pkey", "tile_pair", ["entity_a", "entity_b", "job"], schema="quadsky")
    table(
        "pair_line",
        Column("fid", Integer, primary_key=True),
        required("linkage", Text),
        required("entity_a", Integer),
        required("entity_b", Integer),
        *two_records(),
        *(Column(name, Text) for name in ("name_a", "name_b", "address_a", "address_b")),
        required("level", Integer),
        required("probability", REAL),
        required("distance", REAL),
        required("is_match", Boolean),
        required("priority", REAL),
        Column("place_id", Integer),
        required("geom", geometry("LINESTRING")),
        required("digest", BigInteger),
    )
    table(
        "member",
        Column("fid", Integer, primary_key=True),
        required("linkage", Text),
        required("entity_id", Integer),
        required("place_id", Integer),
        required("source", Text),
        required("source_id", Text),
        Column("name", Text),
        Column("address", Text),
        required("geom", geometry("POINT")),
        Column("shape", geometry("GEOMETRY")),
        required("profile", Text),
        required("tokens", LargeBinary),
        required("entity_digest", BigInteger),
        required("fingerprint", BigInteger),
        required("digest", BigInteger),
    )
    index("member", "source_id", "source", "linkage", unique=True)
    index("member", "place_id")
    index("member", "shape", postgresql_using="gist", postgresql_where=text("shape IS NOT NULL"))
    table(
        "place",
        Column("place_id", Integer, primary_key=True),
        required("linkage", Text),
        *(Column(name, Text) for name in ("name", "name_source", "address", "address_source")),
        required("point_source", Text),
        required("entities", Integer),
        required("sources", ARRAY(Text)),
        required("geom", geometry("POINT")),
        required("digest", BigInteger),
    )
    for name in ("block", "pair_line", "member", "place"):
        index(name, "geom", postgresql_using="gist")
    table(
        "place_history",
        Column("event_id", BigInteger, primary_key=True),
        required("linkage", Text),
        required("run_id", BigInteger),
        required("place_id", Integer),
        required("event", Text),
        Column("successor_id", Integer),
        required("happened_at", DateTime(timezone=True), "now()"),
    )
    index("place_history", "place_id")
