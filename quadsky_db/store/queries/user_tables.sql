-- name: relation_facts
SELECT c.oid::bigint AS oid, relkind::text AS kind, obj_description(c.oid, 'pg_class') AS comment
FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace
WHERE nspname = $1::text AND relname = $2::text

-- name: relations_of_schema
-- NULL where there is no such schema.
SELECT ARRAY(SELECT quote_ident(relname) FROM pg_class WHERE relnamespace = n.oid AND relkind IN ('r', 'p', 'v', 'm', 'f') ORDER BY 1 LIMIT 60)
FROM pg_namespace AS n WHERE nspname = $1::text

-- name: relation_columns
SELECT attname::text AS name, format_type(atttypid, atttypmod) AS sql_type,
       (SELECT typname::text FROM pg_type WHERE oid = coalesce(nullif(t.typbasetype, 0), t.oid)) AS base_type,
       EXISTS (SELECT FROM pg_constraint WHERE conrelid = attrelid AND contype = 'p' AND attnum = ANY (conkey)) AS is_key
FROM pg_attribute JOIN pg_type AS t ON t.oid = atttypid
WHERE attrelid = $1::bigint::oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum

-- name: relations_read
SELECT ARRAY(SELECT relation::bigint FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'relation')

-- name: source_relations
SELECT ARRAY(SELECT to_regclass(format('%I.%I', table_schema, table_name))::oid::bigint FROM quadsky.source WHERE table_name IS NOT NULL)

-- name: system_of_srid
SELECT CASE WHEN upper(auth_name) IN ('EPSG', 'ESRI') THEN upper(auth_name) || ':' || auth_srid ELSE coalesce(nullif(srtext, ''), proj4text) END
FROM spatial_ref_sys WHERE srid = $1::integer

-- name: srid_of_system
SELECT min(srid) FROM spatial_ref_sys WHERE $1::text IN (upper(auth_name) || ':' || auth_srid, srtext, proj4text)

-- name: postgis_is_installed
SELECT EXISTS (SELECT FROM pg_extension WHERE extname = 'postgis')

-- name: register_table
-- A source that is this table already keeps its columns, unless others are given.
SELECT quadsky.add_source($1, format('%I.%I', $2::text, $3::text)::regclass, $4::jsonb, $5::boolean) IS NULL
WHERE $4::jsonb IS NOT NULL OR $5::boolean
   OR NOT EXISTS (SELECT FROM quadsky.source WHERE (source, table_schema, table_name) = ($1, $2::text, $3::text))
