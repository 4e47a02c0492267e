-- name: records
-- Each column is packed into one value, which NumPy reads with no work for each row. The digest is of what a run reads
-- and shows, with the user's columns $2. So a column such as a load time changes nothing.
SELECT string_agg(int4send(entity_id), '') AS entity_id, string_agg(int8send(digest), '') AS digest,
       string_agg(int4send(hashtext(source_id)), '') AS id_digest,
       string_agg(float8send(coalesce(lon, 'NaN')), '') AS lon, string_agg(float8send(coalesce(lat, 'NaN')), '') AS lat,
       string_agg(float8send(reach), '') AS reach
FROM (
    SELECT entity_id, source_id, lon, lat, reach, hash_record_extended(ROW(
        source_id, name, alt_names, address, postcode, categories, phone, website, brand, lon, lat,
        CASE WHEN reach > 0 THEN ST_AsBinary(geom) END,
        CASE WHEN $2::text[] <> '{}' THEN ARRAY(SELECT attributes -> heading FROM unnest($2::text[]) AS heading) END), 0) AS digest
    FROM quadsky.entity WHERE source = $1 ORDER BY source_id COLLATE "C"
) AS e

-- name: record_fields
-- A JSON row for each id, in order.
SELECT json_agg(json_build_array(name, alt_names, address, postcode, categories, phone, website, brand))::text
FROM unnest($1::integer[]) AS id, LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e

-- name: record_names_and_addresses
SELECT json_agg(ARRAY[coalesce(name, ''), coalesce(address, '')])::text
FROM unnest($1::integer[]) AS id, LATERAL (SELECT name, address FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e

-- name: record_columns
-- The user's columns, or some of them, and the id under the empty name.
SELECT json_agg(jsonb_build_object('', source_id) || CASE WHEN $2::text[] IS NULL THEN attributes ELSE (
    SELECT jsonb_object_agg(name, attributes -> name) FROM unnest($2::text[]) AS name
) - '' END)::text
FROM unnest($1::integer[]) AS id, LATERAL (SELECT source_id, attributes FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e

-- name: record_shapes
SELECT json_agg(encode(ST_AsBinary(geom), 'hex'))::text
FROM unnest($1::integer[]) AS id, LATERAL (SELECT geom FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e

-- name: record_values
-- One attribute: a field, or else the user's column under any of its spellings.
SELECT json_agg(CASE $2::text
    WHEN 'name' THEN to_jsonb(name) WHEN 'address' THEN to_jsonb(address) WHEN 'postcode' THEN to_jsonb(postcode)
    WHEN 'categories' THEN to_jsonb(categories) WHEN 'phone' THEN to_jsonb(phone) WHEN 'website' THEN to_jsonb(website)
    ELSE (SELECT attributes -> spelling FROM unnest($3::text[]) AS spelling WHERE attributes ? spelling LIMIT 1)
END)::text
FROM unnest($1::integer[]) AS id, LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e

-- name: finished_members
SELECT string_agg(int4send(entity_id), '') AS id, string_agg(int8send(source), '') AS source,
       string_agg(float8send(coalesce(ST_X(geom), 'NaN')), '') AS lon, string_agg(float8send(coalesce(ST_Y(geom), 'NaN')), '') AS lat
FROM (
    SELECT entity_id, dense_rank() OVER (ORDER BY source COLLATE "C") AS source, geom FROM quadsky.member WHERE linkage = $1
    ORDER BY member.source COLLATE "C", source_id COLLATE "C"
) AS m

-- name: finished_texts
-- An entity may have been removed since the run; its member has not.
SELECT entity_id, name, address, (SELECT categories FROM quadsky.entity AS e WHERE e.entity_id = m.entity_id) AS categories
FROM quadsky.member AS m WHERE linkage = $1
