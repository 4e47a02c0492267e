"""A record keeps its entity id whatever its source calls it, and a linkage remembers its last good run."""

from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    former_records()
    former_places()
    for side in "ab":
        op.execute(f"ALTER TABLE quadsky.decision ADD entity_{side} integer")
        op.execute(
            f"""UPDATE quadsky.decision SET entity_{side} = entity_id FROM quadsky.entity
                WHERE (source, source_id) = (source_{side}, id_{side})"""
        )
    op.execute("ALTER TABLE quadsky.linkage ADD last_good jsonb")
    op.execute("ALTER TABLE quadsky.run ADD alerts text[]")
    op.execute("ALTER TABLE quadsky.source ADD column_types jsonb, ADD crs text")
    op.execute(
        """CREATE TABLE quadsky.key_bucket (
               linkage text REFERENCES quadsky.linkage ON DELETE CASCADE, lowest_key integer,
               digest bigint NOT NULL, postings bytea NOT NULL, PRIMARY KEY (linkage, lowest_key))"""
    )


def former_records() -> None:
    """Those that were missing get an entity id, under which they wait."""
    op.execute(
        """CREATE TABLE quadsky.former_record (
               source text NOT NULL, entity_id integer NOT NULL, source_id text NOT NULL,
               name text, lon double precision, lat double precision, address text, part text, phone text,
               gone_at timestamptz NOT NULL DEFAULT now(), fid bigserial PRIMARY KEY)"""
    )
    op.execute(
        """INSERT INTO quadsky.former_record (source, entity_id, source_id, name, lon, lat, address)
           SELECT DISTINCT ON (entity_id) source, entity_id, source_id, name, ST_X(geom), ST_Y(geom), address
           FROM quadsky.member AS m WHERE NOT EXISTS (SELECT FROM quadsky.entity WHERE entity_id = m.entity_id)"""
    )
    op.execute("ALTER TABLE quadsky.former_place ADD entity_id integer")
    # An id that has come to hold another record does not bring that one the old place.
    op.execute(
        """UPDATE quadsky.former_place AS f SET entity_id = e.entity_id FROM quadsky.entity AS e
           WHERE (e.source, e.source_id) = (f.source, f.source_id) AND lower(e.name) IS NOT DISTINCT FROM lower(f.name)
             AND coalesce(abs(e.lon - f.lon) + abs(e.lat - f.lat), 0) < 0.01"""
    )
    op.execute(
        """WITH missing AS (
               INSERT INTO quadsky.former_record (source, entity_id, source_id, name, lon, lat)
               SELECT source, nextval('quadsky.entity_entity_id_seq'), source_id, name, lon, lat
               FROM (
                   SELECT DISTINCT source, source_id, name, lon, lat FROM quadsky.former_place WHERE entity_id IS NULL
               ) AS f
               RETURNING *
           )
           UPDATE quadsky.former_place AS f SET entity_id = m.entity_id FROM missing AS m
           WHERE f.entity_id IS NULL AND (f.source, f.source_id) = (m.source, m.source_id)
             AND (f.name, f.lon, f.lat) IS NOT DISTINCT FROM (m.name, m.lon, m.lat)"""
    )


def former_places() -> None:
    """A row for each record of a place as it was before a run changed it. `members` is a digest of them all."""
    op.execute(
        """ALTER TABLE quadsky.former_place
           DROP CONSTRAINT former_place_pkey,
           ADD run_id bigint NOT NULL DEFAULT 0, ADD members bigint NOT NULL DEFAULT 0,
           ADD left_at timestamptz NOT NULL DEFAULT now(), ADD PRIMARY KEY (linkage, entity_id, run_id)"""
    )
