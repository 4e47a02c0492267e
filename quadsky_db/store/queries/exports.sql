-- name: export_links
SELECT source_a, id_a, source_b, id_b, level, round(probability::numeric, 3)::float AS probability,
       round(distance::numeric, 1)::float AS distance, place_id, name_a, name_b, ST_AsBinary(geom) AS geometry
FROM quadsky.links WHERE linkage = $1 ORDER BY source_a COLLATE "C", id_a COLLATE "C", source_b COLLATE "C", id_b COLLATE "C"

-- name: export_places
SELECT place_id, name, address, entities, array_to_string(sources, ';') AS sources, name_source, address_source, point_source,
       ST_X(geom) AS lon, ST_Y(geom) AS lat, ST_AsBinary(geom) AS geometry
FROM quadsky.places WHERE linkage = $1 ORDER BY place_id

-- name: export_entities
SELECT source, source_id, place_id, ST_X(geom) AS lon, ST_Y(geom) AS lat, ST_AsBinary(coalesce(shape, geom)) AS geometry,
       (SELECT attributes::text FROM quadsky.entity AS e WHERE e.entity_id = m.entity_id) AS attributes
FROM quadsky.member AS m WHERE linkage = $1 ORDER BY source COLLATE "C", source_id COLLATE "C"

-- name: attribute_kinds
-- A column is numeric or boolean only where all its values are, and fit.
SELECT key, CASE
    WHEN bool_and(jsonb_typeof(value) = 'boolean') THEN 'bool'
    WHEN bool_and(value::text ~ '^-?\d{1,18}$') THEN 'int64'
    WHEN bool_and(value::text ~ '^-?\d{1,15}(\.\d+)?$') THEN 'float64'
    ELSE 'string' END AS kind
FROM quadsky.entity, jsonb_each(attributes) WHERE source = ANY ($1::text[]) AND value <> 'null' GROUP BY key

-- name: decimal_digits
-- Of a column of decimals: the most digits before the point and after it.
SELECT max(length(trunc(abs(number))::text)) AS whole, max(scale(number)) AS scale, bool_and(number IS NOT NULL) AS are_numbers
FROM (
    SELECT CASE WHEN attributes ->> $2 ~ '^-?\d+(\.\d+)?$' THEN (attributes ->> $2)::numeric END AS number
    FROM quadsky.entity WHERE source = ANY ($1::text[]) AND attributes ->> $2 IS NOT NULL
) AS numbers

-- name: all_are_dates
SELECT bool_and(attributes ->> $2 ~ '^\d{4}-\d\d-\d\d$') FROM quadsky.entity WHERE source = ANY ($1::text[])

-- name: has_shapes
SELECT EXISTS (SELECT FROM quadsky.member WHERE linkage = $1 AND shape IS NOT NULL)

-- name: export_changes
SELECT run_id, to_json(happened_at) #>> '{}' AS happened_at, kind, change, place_id, other_place_id, source_a, id_a, source_b, id_b
FROM quadsky.changes WHERE linkage = $1 ORDER BY run_id, kind, change, place_id, source_a COLLATE "C", id_a COLLATE "C", id_b COLLATE "C"

-- name: export_decisions
SELECT source_a, quadsky._unmarked(id_a) AS id_a, source_b, quadsky._unmarked(id_b) AS id_b, is_match::integer AS match, decided_by, to_json(decided_at) #>> '{}' AS decided_at,
       name_a, lon_a, lat_a, name_b, lon_b, lat_b, ST_AsBinary(ST_MakeLine(ST_MakePoint(lon_a, lat_a), ST_MakePoint(lon_b, lat_b))) AS geometry
FROM quadsky.decision ORDER BY source_a COLLATE "C", id_a COLLATE "C", source_b COLLATE "C", id_b COLLATE "C"

-- name: source_facts
SELECT columns, mapping::text, column_types::text FROM quadsky.source WHERE source = $1

-- name: source_rows
-- In the order of their first loading, and then the rows set aside. The place is NULL for one that the last run did not have.
SELECT 0 AS part, entity_id::bigint AS n, source_id, attributes::text, NULL AS reason, lon, lat, CASE WHEN reach > 0 THEN ST_AsBinary(geom) END AS shape,
       json_build_array(name, alt_names, address, postcode, categories, phone, website)::text AS fields,
       (SELECT place_id FROM quadsky.member AS m WHERE (m.source_id, m.source, m.linkage) = (e.source_id, $1, $2) AND m.entity_id = e.entity_id) AS place_id
FROM quadsky.entity AS e WHERE source = $1
UNION ALL
SELECT 1, row_number, source_id, attributes::text, reason, NULL, NULL, NULL, NULL, NULL FROM quadsky.set_aside WHERE source = $1
ORDER BY 1, 2

-- name: links_in_places
SELECT source_a, id_a, source_b, id_b, round(probability::numeric, 3)::float AS probability, round(distance::numeric, 2)::float AS distance
FROM quadsky.links WHERE linkage = $1 AND place_id IS NOT NULL

-- name: pairs_between
-- Those of a record of the source $2 with one of the source $3.
SELECT a.source_id AS id_a, b.source_id AS id_b, round(p.probability::numeric, 3)::float AS probability, p.distance::float,
       p.is_match AND a.place_id = b.place_id AS is_linked, d.is_match::integer AS decided, findings, coalesce(more_findings, 0) AS more_findings
FROM quadsky.pair AS p CROSS JOIN LATERAL (VALUES (entity_a, entity_b), (entity_b, entity_a)) AS ends (ours, theirs)
JOIN quadsky.member AS a ON (a.entity_id, a.linkage, a.source) = (ours, $1, $2)
JOIN quadsky.member AS b ON (b.entity_id, b.linkage, b.source) = (theirs, $1, $3)
LEFT JOIN quadsky.decision AS d ON (least(d.entity_a, d.entity_b), greatest(d.entity_a, d.entity_b)) = (least(ours, theirs), greatest(ours, theirs))
WHERE p.linkage = $1

-- name: stored_sentences
SELECT sentences::text FROM quadsky.linkage WHERE linkage = $1

-- name: source_order
SELECT source_order FROM quadsky.linkage WHERE linkage = $1
