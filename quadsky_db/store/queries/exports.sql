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

-- name: has_shapes
SELECT EXISTS (SELECT FROM quadsky.member WHERE linkage = $1 AND shape IS NOT NULL)
