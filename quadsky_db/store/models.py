"""The tables as SQLAlchemy and GeoAlchemy2 models, for users' queries. A test holds them equal to the migrations."""

from datetime import datetime
from typing import Annotated, Any, ClassVar

from geoalchemy2 import Geometry, WKBElement
from sqlalchemy import REAL, BigInteger, DateTime, Double, FetchedValue, ForeignKey, Index, MetaData, Text, text
from sqlalchemy.dialects.postgresql import ARRAY, INTEGER, JSONB, SMALLINT
from sqlalchemy.orm import DeclarativeBase, Mapped, MappedColumn, mapped_column

Key = Annotated[int, mapped_column(primary_key=True)]
BigKey = Annotated[int, mapped_column(BigInteger, primary_key=True)]
TextKey = Annotated[str, mapped_column(primary_key=True)]
LinkageKey = Annotated[str, mapped_column(ForeignKey("linkage.linkage", ondelete="CASCADE"), primary_key=True)]
Big = Annotated[int, mapped_column(BigInteger)]
Real = Annotated[float, mapped_column(REAL)]
Json = dict[str, Any]


def _geometry(kind: str, nullable: bool = False) -> MappedColumn[WKBElement]:
    return mapped_column(Geometry(kind, 4326, spatial_index=False, nullable=nullable), nullable=nullable)


def _index(table: str, *columns: str, **options: Any) -> Index:
    return Index(f"{table}_{columns[0]}_idx", *columns, **options)


def _by_linkage(table: str) -> Index:
    return _index(table, "linkage", postgresql_using="brin")


class Base(DeclarativeBase):
    metadata = MetaData(schema="quadsky")
    type_annotation_map: ClassVar = {
        str: Text,
        float: Double,
        datetime: DateTime(timezone=True),
        Json: JSONB,
        list[str]: ARRAY(Text),
        list[int]: ARRAY(INTEGER),
        list[float]: ARRAY(REAL),
    }


class Source(Base):
    __tablename__ = "source"
    source: Mapped[TextKey]
    file: Mapped[str | None]
    table_schema: Mapped[str | None]
    table_name: Mapped[str | None]
    given_mapping: Mapped[Json | None]
    mapping: Mapped[Json | None]
    columns: Mapped[list[str]]
    registered_by: Mapped[str]
    may_replace: Mapped[bool]
    entities: Mapped[int]
    set_aside: Mapped[int]
    changed_at: Mapped[datetime | None]
    column_types: Mapped[Json | None]
    crs: Mapped[str | None]


class Entity(Base):
    __tablename__ = "entity"
    __table_args__ = (_index("entity", "source", "source_id", unique=True),)
    entity_id: Mapped[Key]
    source: Mapped[str]
    source_id: Mapped[str]
    name: Mapped[str | None]
    alt_names: Mapped[list[str]]
    address: Mapped[str | None]
    postcode: Mapped[str | None]
    categories: Mapped[list[str]]
    phone: Mapped[str | None]
    website: Mapped[str | None]
    attributes: Mapped[Json]
    geom: Mapped[WKBElement | None] = _geometry("GEOMETRY", nullable=True)
    lon: Mapped[float | None]
    lat: Mapped[float | None]
    reach: Mapped[float]
    digest: Mapped[Big]
    brand: Mapped[str | None]


class SetAside(Base):
    __tablename__ = "set_aside"
    source: Mapped[TextKey]
    row_number: Mapped[BigKey]
    source_id: Mapped[str | None]
    reason: Mapped[str]
    attributes: Mapped[Json]


class Answer:
    source_a: Mapped[TextKey]
    id_a: Mapped[TextKey]
    source_b: Mapped[TextKey]
    id_b: Mapped[TextKey]
    is_match: Mapped[bool]


class Decision(Answer, Base):
    __tablename__ = "decision"
    decided_by: Mapped[str]
    decided_at: Mapped[datetime]
    name_a: Mapped[str | None]
    lon_a: Mapped[float | None]
    lat_a: Mapped[float | None]
    name_b: Mapped[str | None]
    lon_b: Mapped[float | None]
    lat_b: Mapped[float | None]
    fid: Mapped[int] = mapped_column(server_default=FetchedValue())
    entity_a: Mapped[int | None]
    entity_b: Mapped[int | None]


class Label(Answer, Base):
    __tablename__ = "label"
    linkage: Mapped[LinkageKey]


class Linkage(Base):
    __tablename__ = "linkage"
    linkage: Mapped[TextKey]
    sources: Mapped[list[str] | None]
    settings: Mapped[Json]
    run_id: Mapped[Big | None]
    method_digest: Mapped[Big | None]
    input_digest: Mapped[Big | None]
    sentences: Mapped[Json | None]
    source_order: Mapped[list[str] | None]
    last_good: Mapped[Json | None]


class Model(Base):
    __tablename__ = "model"
    linkage: Mapped[LinkageKey]
    version: Mapped[str]
    settings_digest: Mapped[Big]
    learnt_at: Mapped[datetime]
    new_records: Mapped[Big]
    parameters: Mapped[Json]


class KeyBucket(Base):
    __tablename__ = "key_bucket"
    linkage: Mapped[LinkageKey]
    lowest_key: Mapped[Key]
    digest: Mapped[Big]
    postings: Mapped[bytes]


class FormerRecord(Base):
    __tablename__ = "former_record"
    source: Mapped[str]
    entity_id: Mapped[int]
    source_id: Mapped[str]
    name: Mapped[str | None]
    lon: Mapped[float | None]
    lat: Mapped[float | None]
    address: Mapped[str | None]
    part: Mapped[str | None]
    phone: Mapped[str | None]
    gone_at: Mapped[datetime]
    fid: Mapped[BigKey]


class FormerPlace(Base):
    __tablename__ = "former_place"
    linkage: Mapped[LinkageKey]
    source: Mapped[str]
    source_id: Mapped[str]
    place_id: Mapped[int]
    name: Mapped[str | None]
    lon: Mapped[float | None]
    lat: Mapped[float | None]
    entity_id: Mapped[Key]
    run_id: Mapped[BigKey]
    members: Mapped[Big]
    left_at: Mapped[datetime]


class Change(Base):
    __tablename__ = "change"
    change_id: Mapped[BigKey]
    linkage: Mapped[str] = mapped_column(ForeignKey("linkage.linkage", ondelete="CASCADE"))
    run_id: Mapped[Big]
    kind: Mapped[str]
    change: Mapped[str]
    place_ids: Mapped[list[int] | None]
    other_place_ids: Mapped[list[int] | None]
    sources_a: Mapped[list[str] | None]
    ids_a: Mapped[list[str] | None]
    sources_b: Mapped[list[str] | None]
    ids_b: Mapped[list[str] | None]


class Schedule(Base):
    __tablename__ = "schedule"
    linkage: Mapped[LinkageKey]
    cron: Mapped[str]
    runner: Mapped[str]
    scheduled_by: Mapped[str]
    checked_at: Mapped[datetime]
    scheduled_in: Mapped[str | None]
    claimed_at: Mapped[datetime | None]


class Run(Base):
    __tablename__ = "run"
    __table_args__ = (_index("run", "linkage", "run_id"),)
    run_id: Mapped[BigKey]
    linkage: Mapped[str]
    status: Mapped[str]
    started_at: Mapped[datetime]
    finished_at: Mapped[datetime]
    sources: Mapped[list[str] | None]
    settings: Mapped[Json | None]
    mode: Mapped[str | None]
    entities: Mapped[int | None]
    set_aside: Mapped[int | None]
    compared: Mapped[int | None]
    pairs: Mapped[int | None]
    levels: Mapped[int | None]
    k: Mapped[int | None]
    links: Mapped[int | None]
    places: Mapped[int | None]
    doubtful: Mapped[int | None]
    seconds: Mapped[Json | None]
    cut: Mapped[Json | None]
    warnings: Mapped[list[str] | None]
    error: Mapped[str | None]
    matched: Mapped[Json | None]
    learnt: Mapped[list[str] | None]
    learnt_because: Mapped[str | None]
    alerts: Mapped[list[str] | None]


class Block(Base):
    __tablename__ = "block"
    __table_args__ = (
        _index("block", "geom", postgresql_using="gist"),
        _by_linkage("block"),
    )
    fid: Mapped[Key]
    linkage: Mapped[str]
    cell: Mapped[Big]
    depth: Mapped[int]
    entities: Mapped[int]
    entity_ids: Mapped[list[int]]
    geom: Mapped[WKBElement] = _geometry("POLYGON")
    digest: Mapped[Big]


class Comparison:
    entity_a: Mapped[Key]
    entity_b: Mapped[Key]
    findings: Mapped[Big]
    what_score: Mapped[Real]
    where_score: Mapped[Real]
    similarities: Mapped[list[float]]


class Pair(Comparison, Base):
    __tablename__ = "pair"
    __table_args__ = (_by_linkage("pair"),)
    linkage: Mapped[TextKey]
    distance: Mapped[float | None] = mapped_column(REAL)
    level: Mapped[int]
    probability: Mapped[Real]
    is_match: Mapped[bool]
    digest: Mapped[Big]
    weights: Mapped[list[int] | None] = mapped_column(ARRAY(SMALLINT))
    more_findings: Mapped[Big | None]


class TilePair(Comparison, Base):
    """Always empty. Programs written for version 0.1.0 may name it."""

    __tablename__ = "tile_pair"
    linkage: Mapped[str]
    job: Mapped[BigKey]
    distance: Mapped[Real]


class PairLine(Base):
    __tablename__ = "pair_line"
    __table_args__ = (
        _index("pair_line", "geom", postgresql_using="gist"),
        _by_linkage("pair_line"),
    )
    fid: Mapped[Key]
    linkage: Mapped[str]
    entity_a: Mapped[int]
    entity_b: Mapped[int]
    source_a: Mapped[str]
    id_a: Mapped[str]
    source_b: Mapped[str]
    id_b: Mapped[str]
    name_a: Mapped[str | None]
    name_b: Mapped[str | None]
    address_a: Mapped[str | None]
    address_b: Mapped[str | None]
    level: Mapped[int]
    probability: Mapped[Real]
    distance: Mapped[Real | None]
    is_match: Mapped[bool]
    priority: Mapped[Real]
    place_id: Mapped[int | None]
    geom: Mapped[WKBElement | None] = _geometry("LINESTRING", nullable=True)
    digest: Mapped[Big]


class Member(Base):
    __tablename__ = "member"
    __table_args__ = (
        _index("member", "source_id", "source", "linkage", unique=True),
        _index("member", "place_id"),
        _index("member", "geom", postgresql_using="gist"),
        _by_linkage("member"),
        _index("member", "shape", postgresql_using="gist", postgresql_where=text("shape IS NOT NULL")),
    )
    fid: Mapped[Key]
    linkage: Mapped[str]
    entity_id: Mapped[int]
    place_id: Mapped[int]
    source: Mapped[str]
    source_id: Mapped[str]
    name: Mapped[str | None]
    address: Mapped[str | None]
    geom: Mapped[WKBElement | None] = _geometry("POINT", nullable=True)
    shape: Mapped[WKBElement | None] = _geometry("GEOMETRY", nullable=True)
    profile: Mapped[str]
    tokens: Mapped[bytes]
    entity_digest: Mapped[Big]
    fingerprint: Mapped[Big]
    digest: Mapped[Big]


class Place(Base):
    __tablename__ = "place"
    __table_args__ = (
        _index("place", "geom", postgresql_using="gist"),
        _by_linkage("place"),
    )
    place_id: Mapped[Key]
    linkage: Mapped[str]
    name: Mapped[str | None]
    name_source: Mapped[str | None]
    address: Mapped[str | None]
    address_source: Mapped[str | None]
    point_source: Mapped[str | None]
    entities: Mapped[int]
    sources: Mapped[list[str]]
    geom: Mapped[WKBElement | None] = _geometry("POINT", nullable=True)
    digest: Mapped[Big]


class PlaceHistory(Base):
    __tablename__ = "place_history"
    __table_args__ = (_index("place_history", "place_id"),)
    event_id: Mapped[BigKey]
    linkage: Mapped[str]
    run_id: Mapped[Big]
    place_id: Mapped[int]
    event: Mapped[str]
    successor_id: Mapped[int | None]
    happened_at: Mapped[datetime]
