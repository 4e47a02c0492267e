-- name: key_buckets
SELECT string_agg(int4send(lowest_key), '') AS lowest_key, string_agg(int8send(digest), '') AS digest FROM quadsky.key_bucket WHERE linkage = $1

-- name: delete_key_buckets
DELETE FROM quadsky.key_bucket WHERE ctid = ANY (ARRAY(
    SELECT (SELECT ctid FROM quadsky.key_bucket WHERE (linkage, lowest_key) = ($1, key)) FROM unnest($2::integer[]) AS key
))

-- name: write_key_buckets
INSERT INTO quadsky.key_bucket
SELECT $1, lowest_key, digest, substr($4, start, bytes) FROM unnest($2::integer[], $3::bigint[], $5::integer[], $6::integer[]) AS u (lowest_key, digest, start, bytes)

-- name: key_postings
SELECT string_agg(postings, '') AS postings FROM unnest($2::integer[]) AS key, LATERAL (
    SELECT postings FROM quadsky.key_bucket WHERE linkage = $1 AND lowest_key <= key ORDER BY lowest_key DESC LIMIT 1
) AS bucket

-- name: arrival_facts
-- Where no linkage is named, one that has the source is preferred.
SELECT l.linkage, l.run_id, l.settings::text, run.sources, m.version, m.xmin::text || m.learnt_at::text AS stamp,
       s.source, s.mapping::text, s.columns, s.crs
FROM quadsky.linkage AS l JOIN quadsky.run USING (linkage, run_id) LEFT JOIN quadsky.model AS m USING (linkage)
LEFT JOIN quadsky.source AS s ON s.source = $2
WHERE l.linkage = (SELECT quadsky._finished(coalesce($1, (
    SELECT linkage FROM quadsky.linkage JOIN quadsky.run USING (linkage, run_id) WHERE $2 = ANY (run.sources)
    ORDER BY linkage = 'default' DESC, run_id DESC LIMIT 1
))))

-- name: model_parameters
SELECT parameters::text FROM quadsky.model WHERE linkage = $1

-- name: geometry_in_degrees
-- $1 is GeoJSON, WKT or hexadecimal WKB. Where it names no system, it is in $2, or else in degrees, or else in the
-- system that the table of the source $3 declares.
SELECT ST_AsBinary(CASE
    WHEN ST_SRID(geom) <> 0 THEN ST_Transform(geom, 4326)
    WHEN $2::text IS NOT NULL THEN ST_Transform(geom, $2, 4326)
    WHEN geom @ ST_MakeEnvelope(-180, -90, 180, 90) THEN geom
    ELSE ST_Transform(ST_SetSRID(geom, coalesce((
        SELECT nullif(postgis_typmod_srid(atttypmod), 0)
        FROM quadsky.source JOIN pg_namespace AS n ON nspname = table_schema
        JOIN pg_class AS c ON (relnamespace, relname) = (n.oid, table_name)
        JOIN pg_attribute ON (attrelid, attname) = (c.oid, mapping -> 'geometry' ->> 0)
        WHERE source = $3 AND atttypid = 'geometry'::regtype
    ), 4326)), 4326)
END)
FROM (
    SELECT CASE WHEN $1 NOT LIKE '{%' THEN $1::geometry WHEN $1::jsonb ? 'crs' THEN ST_GeomFromGeoJSON($1) ELSE ST_SetSRID(ST_GeomFromGeoJSON($1), 0) END AS geom
) AS given

-- name: members_round
-- The nearest $5 inside a box, which may lie on both sides of the antimeridian, and any shapes that meet the box.
WITH boxes AS (
    SELECT ST_Translate(ST_Expand(here, $4::float / cosd(least(abs($3::float) + $4::float, 89.99)), $4::float), turn, 0) AS box, ST_Translate(here, turn, 0) AS middle
    FROM ST_SetSRID(ST_MakePoint($2::float, $3::float), 4326) AS here, unnest(CASE WHEN abs($2::float) > 179 THEN '{0,360,-360}' ELSE '{0}' END::integer[]) AS turn
)
SELECT string_agg(int4send(entity_id), '') AS entity_id, string_agg(float8send(ST_X(geom)), '') AS lon, string_agg(float8send(ST_Y(geom)), '') AS lat,
       string_agg(int4send(hashtext(source)), '') AS source, string_agg(boolsend(is_shape), '') AS is_shape,
       string_agg(int4send(length(tokens) / 4), '') AS token_count, string_agg(tokens, '') AS tokens
FROM boxes, LATERAL (
    (SELECT entity_id, source, geom, tokens, false AS is_shape FROM quadsky.member WHERE geom && box AND linkage || '' = $1 ORDER BY geom <-> middle LIMIT $5::integer)
    UNION ALL
    (SELECT entity_id, source, geom, tokens, true FROM quadsky.member WHERE shape && box AND linkage || '' = $1 ORDER BY shape <-> middle LIMIT 20)
) AS near

-- name: members_with_their_places
-- Some entities, and a few more of each one's place, as they are loaded now.
WITH asked AS (
    SELECT m.place_id, e.entity_id FROM unnest($2::integer[]) AS id, LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e,
         LATERAL (SELECT place_id FROM quadsky.member WHERE (source_id, source, linkage) = (e.source_id, e.source, $1) AND entity_id = id OFFSET 0) AS m
), every AS (
    SELECT entity_id, place_id FROM asked
    UNION
    SELECT mate.entity_id, place_id FROM asked, LATERAL (SELECT entity_id FROM quadsky.member WHERE place_id = asked.place_id LIMIT 8) AS mate
)
SELECT json_agg(json_build_object(
    'entity_id', entity_id, 'place_id', place_id, 'source', source, 'shape', CASE WHEN reach > 0 THEN encode(ST_AsBinary(geom), 'hex') END, 'brand', brand,
    'fields', json_build_array(source_id, name, alt_names, address, postcode, categories, phone, website, attributes, lon, lat)
))::text
FROM every, LATERAL (SELECT source, source_id, name, alt_names, address, postcode, categories, phone, website, attributes, lon, lat, reach, geom, brand
                     FROM quadsky.entity WHERE entity_id = every.entity_id OFFSET 0) AS e

-- name: decisions_among
SELECT source_a, id_a, source_b, id_b, is_match
FROM unnest($1::text[], $2::text[]) AS u (source, id), LATERAL (SELECT * FROM quadsky.decision WHERE (source_a, id_a) = (u.source, u.id) OFFSET 0) AS d

-- name: set_source_crs
UPDATE quadsky.source SET crs = $2 WHERE source = $1 AND crs IS DISTINCT FROM $2
