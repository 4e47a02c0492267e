-- name: postgis_schema
SELECT extnamespace::pg_catalog.regnamespace::pg_catalog.text FROM pg_catalog.pg_extension WHERE extname = 'postgis'

-- name: type_names
-- A domain counts as its base type.
SELECT base.typname::pg_catalog.text AS name
FROM pg_catalog.unnest($1::pg_catalog.oid[]) WITH ORDINALITY AS given (type, n) JOIN pg_catalog.pg_type AS t ON t.oid = given.type
JOIN pg_catalog.pg_type AS base ON base.oid = coalesce(nullif(t.typbasetype, 0), t.oid) ORDER BY n

-- name: query_columns
SELECT * FROM ({query}
) AS given LIMIT 0

-- name: query_points
-- A geometry with no SRID is taken for longitude and latitude.
SELECT bool_or(id IS NULL) AS no_id, min(id) FILTER (WHERE {postgis}.ST_X(point) IS NULL) AS no_geom, string_agg(int8send(id), '') AS id,
       string_agg(float8send({postgis}.ST_X(point)), '') AS lon, string_agg(float8send({postgis}.ST_Y(point)), '') AS lat
FROM (
    SELECT id, CASE WHEN {postgis}.ST_SRID(point) IN (0, 4326) THEN point ELSE {postgis}.ST_Transform(point, 4326) END AS point
    FROM (
        SELECT id, CASE WHEN {postgis}.GeometryType(geom) = 'POINT' THEN geom ELSE {postgis}.ST_PointOnSurface(geom) END AS point
        FROM (SELECT id::bigint, geom::{postgis}.geometry FROM ({query}
        ) AS given OFFSET 0) AS once OFFSET 0
    ) AS own OFFSET 0
) AS points

-- name: query_pairs
-- As it is sent, an array has twenty bytes before its items.
SELECT bool_or(id_a IS NULL OR id_b IS NULL) AS no_id,
       min((id_a, id_b)::text) FILTER (WHERE array_ndims(numbers) IS DISTINCT FROM 1) AS no_list,
       min((id_a, id_b)::text) FILTER (WHERE CASE WHEN array_ndims(numbers) = 1 THEN array_position(numbers, NULL) > 0 END) AS with_null,
       min(cardinality(numbers)) AS shortest, max(cardinality(numbers)) AS longest,
       string_agg(int8send(id_a), '') AS id_a, string_agg(int8send(id_b), '') AS id_b,
       string_agg(float8send(coalesce(label, -1)), '') AS label, string_agg(substr(array_send(numbers), 21), '') AS similarities
FROM (
    SELECT id_a::bigint, id_b::bigint, similarities::double precision[] AS numbers, ({label})::double precision AS label
    FROM ({query}
    ) AS given OFFSET 0
) AS pairs

-- name: query_label
CASE label::text WHEN 'true' THEN '1' WHEN 'false' THEN '0' ELSE label::text END
