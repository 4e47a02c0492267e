-- All that a person needs to judge a pair.

-- A record's fields, and then the user's columns that give none.
CREATE OR REPLACE FUNCTION quadsky._shown_fields(wanted text, id text) RETURNS TABLE (n bigint, field text, value text)
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT shown.* FROM quadsky.entity AS e JOIN quadsky.source AS s USING (source), LATERAL (
        SELECT n, field, value FROM unnest(
            ARRAY['name', 'other names', 'address', 'postcode', 'category', 'phone', 'website', 'brand'],
            ARRAY[name, array_to_string(alt_names, '; '), address, postcode, array_to_string(categories, '; '), phone, website, brand]
        ) WITH ORDINALITY AS own (field, value, n)
        UNION ALL
        SELECT 100 + n, field, left(attributes ->> field, 500) FROM unnest(columns) WITH ORDINALITY AS own (field, n)
        WHERE NOT jsonb_path_query_array(mapping, '$.*[*]') ? field
    ) AS shown
    WHERE (e.source, e.source_id) = (wanted, id) AND value <> ''
$$;

CREATE OR REPLACE FUNCTION quadsky.side_by_side(source_a text, id_a text, source_b text, id_b text, linkage text DEFAULT NULL)
RETURNS jsonb STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    WITH ends AS (
        SELECT side, m.* FROM (VALUES ('a', $1, $2), ('b', $3, $4)) AS asked (side, source, id)
        JOIN quadsky.member AS m ON (m.source_id, m.source, m.linkage) = (asked.id, asked.source, (SELECT quadsky._finished($5)))
    ), fields AS (
        SELECT min(n) AS n, min(field) AS field, string_agg(value, '; ') FILTER (WHERE side = 'a') AS a, string_agg(value, '; ') FILTER (WHERE side = 'b') AS b
        FROM (SELECT 'a' AS side, * FROM quadsky._shown_fields($1, $2) UNION ALL SELECT 'b', * FROM quadsky._shown_fields($3, $4)) AS every
        GROUP BY lower(field)
    ), rivals AS (
        SELECT e.side AS rival_for, o.source, o.source_id AS id, o.name, o.address, round(l.distance) AS distance,
               round(l.probability::numeric, 3) AS probability, l.is_match AS linked, ST_X(o.geom) AS lon, ST_Y(o.geom) AS lat
        FROM ends AS e
        JOIN (
            SELECT l.*, e.entity_id AS end_id FROM ends AS e JOIN quadsky.pair_line AS l ON l.geom && e.geom
            UNION ALL  -- a pair with an unplaced record has no line
            SELECT l.*, e.entity_id FROM ends AS e, quadsky.pair_line AS l WHERE l.geom IS NULL
        ) AS l ON l.end_id = e.entity_id AND l.linkage || '' = e.linkage AND e.entity_id IN (l.entity_a, l.entity_b)
        JOIN quadsky.member AS o ON o.linkage = e.linkage AND o.source = CASE e.entity_id WHEN l.entity_a THEN l.source_b ELSE l.source_a END
                                AND o.source_id = CASE e.entity_id WHEN l.entity_a THEN l.id_b ELSE l.id_a END
        WHERE o.entity_id NOT IN (SELECT entity_id FROM ends) ORDER BY l.probability DESC, o.source, o.source_id LIMIT 8
    )
    SELECT jsonb_build_object(
        'reasons', quadsky.explain($1, $2, $3, $4, $5),
        'points', (SELECT jsonb_object_agg(side, ARRAY[ST_X(geom), ST_Y(geom)]) FROM ends),
        'fields', to_jsonb(ARRAY(SELECT jsonb_build_array(field, a, b) FROM fields ORDER BY n, field)),
        'rivals', to_jsonb(ARRAY(SELECT to_jsonb(rivals) FROM rivals)))
$$;
COMMENT ON FUNCTION quadsky.side_by_side IS 'Two records'' fields, their other candidates, and the reasons, as JSON.';
