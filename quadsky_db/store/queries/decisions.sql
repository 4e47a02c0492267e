-- name: record_sightings
SELECT json_agg(json_build_array(source_id, name, lon, lat))::text
FROM unnest($1::integer[]) AS id, LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e

-- name: decided_records
-- Each record of a source that a decision names: as it was seen then, and the id and name that its entity has now.
SELECT fid || side AS key, id, json_build_array(name, lon, lat)::text AS seen, entity IS NOT NULL AS is_bound,
       coalesce(entity IN (SELECT entity_id FROM quadsky.former_record WHERE source = $1), false) AS is_awaited,
       (SELECT ARRAY[e.source_id, e.name] FROM quadsky.entity AS e WHERE e.entity_id = entity) AS now,
       EXISTS (SELECT FROM quadsky.entity AS e WHERE e.source = $1 AND e.source_id = id OFFSET 0) AS id_is_used
FROM quadsky.decision, LATERAL (VALUES
    ('a', source_a, id_a, name_a, lon_a, lat_a, entity_a), ('b', source_b, id_b, name_b, lon_b, lat_b, entity_b)
) AS v (side, source, id, name, lon, lat, entity)
WHERE v.source = $1

-- name: share_of_decided_here
-- Of the records of a source that decisions name.
SELECT avg(EXISTS (SELECT FROM quadsky.entity WHERE entity_id = v.entity OFFSET 0)::integer)::float
FROM quadsky.decision, LATERAL (VALUES (source_a, entity_a), (source_b, entity_b)) AS v (source, entity) WHERE v.source = $1

-- name: decided_sources
-- The last to change comes first.
SELECT source FROM quadsky.source WHERE source IN (SELECT unnest(ARRAY[source_a, source_b]) FROM quadsky.decision)
ORDER BY changed_at DESC NULLS LAST

-- name: point_decisions
SELECT quadsky._point_decisions($1::jsonb) IS NULL

-- name: copy_decisions
SELECT quadsky._copy_decisions($1, $2, $3::jsonb)

-- name: refresh_decisions
SELECT quadsky._see_decided($1, $2::text[]) IS NULL

-- name: add_decisions
INSERT INTO quadsky.decision AS old (source_a, id_a, source_b, id_b, is_match, name_a, lon_a, lat_a, name_b, lon_b, lat_b)
SELECT r ->> 0, r ->> 1, r ->> 2, r ->> 3, (r -> 4)::boolean, r ->> 5, (r ->> 6)::float, (r ->> 7)::float, r ->> 8, (r ->> 9)::float, (r ->> 10)::float
FROM jsonb_array_elements($1::jsonb) AS r
ON CONFLICT ON CONSTRAINT decision_pkey DO UPDATE
SET (is_match, decided_by, decided_at) = (excluded.is_match, excluded.decided_by, excluded.decided_at) WHERE old.is_match <> excluded.is_match

-- name: count_orphans
SELECT count(*) FROM quadsky.decisions WHERE orphaned AND source_a = ANY ($1::text[]) AND source_b = ANY ($1::text[])

-- name: count_left_behind
-- The decisions about some sources, less those about the others that came in their place.
SELECT count(*) FILTER (WHERE ARRAY[source_a, source_b] && $1::text[] AND ARRAY[source_a, source_b] <@ $2::text[])
     - count(*) FILTER (WHERE NOT ARRAY[source_a, source_b] <@ $2::text[] AND ARRAY[source_a, source_b] <@ $3::text[])
FROM quadsky.decision

-- name: decision_keys
SELECT source_a, id_a, source_b, id_b FROM quadsky.decisions

-- name: refused_pairs
SELECT source_a, id_a, source_b, id_b FROM quadsky.decisions WHERE NOT is_match AND NOT orphaned
