-- name: record_looks
SELECT json_agg(json_build_array(entity_id, source_id, name, lon, lat, address, quadsky._part(attributes, $2::text[]), phone))::text
FROM unnest($1::integer[]) AS id, LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e

-- name: shared_names
SELECT ARRAY(SELECT name FROM quadsky.entity WHERE source = $1 AND name IN (SELECT unnest($2::text[])) GROUP BY name HAVING count(*) > 1)

-- name: later_copies
-- The entities that repeat an older one among $2.
SELECT ARRAY(
    SELECT entity_id FROM (
        SELECT entity_id, min(entity_id) FILTER (WHERE id IS NOT NULL) OVER (PARTITION BY name, address, lon, lat) AS oldest
        FROM quadsky.entity LEFT JOIN unnest($2::integer[]) AS id ON id = entity_id WHERE source = $1
    ) AS e WHERE entity_id > oldest)

-- name: former_records
SELECT entity_id, json_build_array(entity_id, source_id, name, lon, lat, address, part, phone)::text AS looks,
       NOT EXISTS (SELECT FROM quadsky.entity WHERE entity_id = f.entity_id OFFSET 0) AS is_gone
FROM quadsky.former_record AS f WHERE source = $1 ORDER BY fid DESC

-- name: remember_records
INSERT INTO quadsky.former_record (source, entity_id, source_id, name, lon, lat, address, part, phone)
SELECT $1, (r ->> 0)::integer, r ->> 1, r ->> 2, (r ->> 3)::float, (r ->> 4)::float, r ->> 5, r ->> 6, r ->> 7
FROM json_array_elements($2::json) AS r

-- name: forget_returned_records
DELETE FROM quadsky.former_record WHERE source = $1 AND entity_id IN (SELECT unnest($2::integer[]))

-- name: forget_former_records
DELETE FROM quadsky.former_record WHERE source = $1 AND gone_at < now() - make_interval(days => $2::integer)

-- name: new_entity_ids
SELECT ARRAY(SELECT nextval('quadsky.entity_entity_id_seq') FROM generate_series(1, $1::integer))

-- name: renumber_entities
UPDATE quadsky.entity SET entity_id = new FROM unnest($1::integer[], $2::integer[]) AS u (old, new) WHERE entity_id = old

-- name: former_places
SELECT string_agg(int4send(entity_id), '') AS entity_id, string_agg(int4send(place_id), '') AS place_id,
       string_agg(int8send(members), '') AS members, string_agg(int8send(run_id), '') AS run_id
FROM quadsky.former_place WHERE linkage = $1

-- name: remember_places
INSERT INTO quadsky.former_place (linkage, source, source_id, place_id, name, lon, lat, entity_id, run_id, members)
SELECT linkage, source, source_id, place_id, name, ST_X(geom), ST_Y(geom), entity_id, $1::bigint, members
FROM unnest($2::integer[], $3::bigint[]) AS u (id, members), LATERAL (SELECT * FROM quadsky.member WHERE fid = id OFFSET 0) AS m

-- name: forget_places
DELETE FROM quadsky.former_place USING unnest($2::integer[], $3::bigint[]) AS u (entity, run)
WHERE (linkage, entity_id, run_id) = ($1, entity, run)

-- name: forget_former_places
DELETE FROM quadsky.former_place WHERE linkage = $1 AND left_at < now() - make_interval(days => $2::integer)
