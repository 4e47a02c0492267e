-- name: add_file_source
-- Also locks the source. It returns nothing for a source that is a table, unless that may be replaced.
INSERT INTO quadsky.source AS old (source, file) VALUES ($1, $2)
ON CONFLICT (source) DO UPDATE SET file = excluded.file, table_schema = NULL, table_name = NULL, given_mapping = NULL
WHERE old.table_name IS NULL OR $3::boolean RETURNING true

-- name: source_file
SELECT file FROM quadsky.source WHERE source = $1

-- name: lock_sources
-- Always in one order, so that two runs cannot wait for each other. NULL is all sources.
SELECT source, table_schema, table_name, given_mapping::text, mapping::text, may_replace, registered_by,
       columns, entities, set_aside, extract(epoch FROM changed_at)::text AS changed_at
FROM quadsky.source WHERE $1::text[] IS NULL OR source = ANY ($1::text[])
ORDER BY source COLLATE "C" FOR NO KEY UPDATE

-- name: table_sources
SELECT source, table_schema, table_name, registered_by FROM quadsky.source
WHERE table_name IS NOT NULL AND ($1::text[] IS NULL OR source = ANY ($1::text[])) ORDER BY source COLLATE "C"

-- name: await_table
SELECT FROM {table} LIMIT 0

-- name: sources
SELECT source, coalesce(file, format('%I.%I', table_schema, table_name)) AS origin, entities, set_aside, columns
FROM quadsky.source ORDER BY source COLLATE "C"

-- name: stored_entities
-- For each id, in order. LATERAL with OFFSET 0 takes the index whatever the planner believes about a new table.
SELECT array_agg(e.entity_id ORDER BY n) AS entity_ids, array_agg(e.digest ORDER BY n) AS digests
FROM json_array_elements_text($2::json) WITH ORDINALITY AS asked (id, n)
LEFT JOIN LATERAL (SELECT entity_id, digest FROM quadsky.entity WHERE source = $1 AND source_id = asked.id OFFSET 0) AS e ON true

-- name: had_records
SELECT EXISTS (SELECT FROM quadsky.former_record WHERE source = $1)

-- name: copy_entities
COPY quadsky.entity (source, source_id, name, address, postcode, phone, website, brand, alt_names, categories, attributes, geom, lon, lat, reach, digest)
FROM STDIN

-- name: write_entities
-- Returns the entity ids, and the former looks of the rows that may now be other records. $5 are the columns of parts.
-- A row whose own values are unchanged is the same record, however its columns are read now. So are those of its decisions.
WITH given AS (
    SELECT *, coalesce(ST_GeomFromWKB(decode(shape, 'hex'), 4326), ST_SetSRID(ST_MakePoint(lon, lat), 4326)) AS geom
    FROM ROWS FROM (
        json_to_recordset($2::json) AS (
            source_id text, name text, alt_names text[], address text, postcode text, categories text[], phone text,
            website text, attributes jsonb, lon float, lat float, reach float, shape text, brand text),
        unnest($3::integer[]), unnest($4::bigint[])
    ) AS r (source_id, name, alt_names, address, postcode, categories, phone, website, attributes, lon, lat, reach, shape,
            brand, entity_id, digest)
), changed AS (
    INSERT INTO quadsky.entity
    SELECT coalesce(entity_id, nextval('quadsky.entity_entity_id_seq')),
           $1, source_id, name, alt_names, address, postcode, categories, phone, website, attributes, geom, lon, lat, reach, digest, brand
    FROM given AS g
    ON CONFLICT (entity_id) DO UPDATE
    SET (name, alt_names, address, postcode, categories, phone, website, attributes, geom, lon, lat, reach, digest, brand) = (
        excluded.name, excluded.alt_names, excluded.address, excluded.postcode, excluded.categories, excluded.phone,
        excluded.website, excluded.attributes, excluded.geom, excluded.lon, excluded.lat, excluded.reach, excluded.digest,
        excluded.brand)
    RETURNING entity_id
), earlier AS (
    SELECT e.*, g.name AS new_name, (e.attributes, e.lon, e.lat) IS NOT DISTINCT FROM (g.attributes, g.lon, g.lat) AS is_read_otherwise
    FROM given AS g, LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = g.entity_id OFFSET 0) AS e
    WHERE (e.name, e.lon, e.lat, e.address, e.phone) IS DISTINCT FROM (g.name, g.lon, g.lat, g.address, g.phone)
       OR $5::text[] <> '{}' AND quadsky._part(e.attributes, $5::text[]) IS DISTINCT FROM quadsky._part(g.attributes, $5::text[])
), renamed AS (
    SELECT entity_id, name, new_name FROM earlier WHERE is_read_otherwise AND name IS DISTINCT FROM new_name
), decided AS (
    UPDATE quadsky.decision AS d
    SET name_a = coalesce(a.new_name, d.name_a), name_b = coalesce(b.new_name, d.name_b)
    FROM quadsky.decision AS own
    LEFT JOIN renamed AS a ON a.entity_id = own.entity_a AND a.name IS NOT DISTINCT FROM own.name_a
    LEFT JOIN renamed AS b ON b.entity_id = own.entity_b AND b.name IS NOT DISTINCT FROM own.name_b
    WHERE own.fid = d.fid AND coalesce(a.entity_id, b.entity_id) IS NOT NULL AND EXISTS (SELECT FROM renamed)
)
SELECT ARRAY(SELECT entity_id FROM changed) AS entity_ids, (
    SELECT json_agg(json_build_array(entity_id, source_id, name, lon, lat, address, quadsky._part(attributes, $5::text[]), phone))::text
    FROM earlier WHERE NOT is_read_otherwise
) AS altered

-- name: entity_ids
SELECT entity_id FROM quadsky.entity WHERE source = $1

-- name: some_positions
SELECT lon, lat FROM quadsky.entity WHERE source = $1 AND lon IS NOT NULL LIMIT 500

-- name: spread_positions
-- About a thousand, from all over a source of $2 records.
SELECT lon, lat FROM quadsky.entity WHERE source = $1 AND lon IS NOT NULL AND hashint4(entity_id) % ($2::integer / 1000 + 1) = 0

-- name: source_id
SELECT source_id FROM quadsky.entity WHERE entity_id = $1::integer

-- name: delete_entities
DELETE FROM quadsky.entity WHERE entity_id = ANY (ARRAY(SELECT unnest($1::integer[])))

-- name: clear_set_aside
DELETE FROM quadsky.set_aside WHERE source = $1

-- name: set_aside
INSERT INTO quadsky.set_aside
SELECT $1, * FROM json_to_recordset($2::json) AS (row_number bigint, source_id text, reason text, attributes jsonb)

-- name: count_decisions
SELECT count(*) FROM quadsky.decision WHERE $1 IN (source_a, source_b)

-- name: finish_source
UPDATE quadsky.source
SET mapping = $2::jsonb, columns = $3::text[], entities = $4::integer, set_aside = $5::integer, may_replace = false, column_types = $7::jsonb,
    changed_at = CASE WHEN $6::boolean OR changed_at IS NULL THEN clock_timestamp() ELSE changed_at END
WHERE source = $1

-- name: table_facts
-- A view or a row policy runs its owner's code with the reader's rights, so only its registrar's like may read one.
SELECT c.oid::bigint, c.oid::regclass::text AS label,
       (c.relkind IN ('r', 'p', 'm') AND NOT c.relrowsecurity) OR quadsky._can_act_as(r.oid, quote_ident(current_user)::regrole) AS is_trusted,
       row_security_active(c.oid) AND r.rolname <> current_user AS sees_other_rows,
       ARRAY(
           SELECT attname::text FROM pg_index AS i, unnest(i.indkey[:i.indnkeyatts - 1]) WITH ORDINALITY AS k (attnum, n)
           JOIN pg_attribute AS a ON a.attnum = k.attnum
           WHERE i.indrelid = c.oid AND i.indisprimary AND a.attrelid = c.oid ORDER BY n
       ) AS primary_key
FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = c.relnamespace LEFT JOIN pg_roles AS r ON r.rolname = $3
WHERE n.nspname = $1 AND c.relname = $2

-- name: table_columns
-- Those that the registrar may select.
SELECT attname::text AS name, base.typname::text AS type, base.typnamespace = 'pg_catalog'::regnamespace AS is_built_in
FROM pg_attribute JOIN pg_type AS t ON t.oid = atttypid JOIN pg_type AS base ON base.oid = coalesce(nullif(t.typbasetype, 0), t.oid)
JOIN pg_class AS c ON c.oid = attrelid JOIN pg_roles AS r ON r.rolname = $2
WHERE attrelid = $1::oid AND attnum > 0 AND NOT attisdropped AND has_column_privilege(r.oid, attrelid, attnum, 'SELECT')
  AND (has_schema_privilege(r.oid, c.relnamespace, 'USAGE') OR c.relnamespace = pg_my_temp_schema())
ORDER BY attnum

-- name: table_sample
SELECT (SELECT to_json(picked.*)::text FROM (SELECT {values}) AS picked) AS "values"
FROM (SELECT {renamed} FROM {table} AS t LIMIT 300) AS now

-- name: table_changes
-- The rows whose digest is not stored, the stored entities whose digest is gone, and the last row, which gives the
-- count. A full join is always hashed.
SELECT n, now.digest, old.entity_id, concat_ws('/', {key}) AS key, quadsky._as_wkb({geometry}::geometry) AS wkb,
       CASE WHEN n > 0 THEN (SELECT to_json(picked.*)::text FROM (SELECT {values}) AS picked) END AS "values"
FROM (
    SELECT row_number() OVER () AS n, lead(false, 1, true) OVER () AS is_last,
           hashtextextended(ROW({columns})::text, $2::bigint) AS digest, {renamed}
    FROM {table} AS t
) AS now
FULL JOIN (SELECT entity_id, digest FROM quadsky.entity WHERE source = $1 AND $3::boolean) AS old ON old.digest = now.digest
WHERE now.digest IS NULL OR old.digest IS NULL OR is_last
