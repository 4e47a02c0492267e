-- name: pages
SELECT pg_relation_size($1::regclass) / current_setting('block_size')::integer

-- name: scan
-- A linkage's rows in a result table. The run's lock keeps their positions from changing.
SELECT string_agg('\x0000'::bytea || tidsend(ctid), '') AS position, string_agg(int8send(digest), '') AS digest, {columns}
FROM {table} WHERE {rows}

-- name: in_pages
linkage || '' = $1 AND ctid >= $2::tid AND ctid < $3::tid

-- name: result_size
SELECT greatest(entities, pairs / 10) FROM quadsky.run JOIN quadsky.linkage USING (linkage, run_id) WHERE linkage = $1

-- name: scan_member
string_agg(int8send(entity_id), '') AS key, string_agg(int4send(fid), '') AS fid,
string_agg(int4send(place_id), '') AS place_id, string_agg(int8send(entity_digest), '') AS entity_digest,
string_agg(int8send(fingerprint), '') AS fingerprint, string_agg(int4send(hashtext(source_id)), '') AS id_digest

-- name: member_profiles
SELECT string_agg(profile, E'\n') AS profiles, string_agg(tokens, '') AS tokens, string_agg(int4send(length(tokens)), '') AS token_bytes
FROM unnest($1::tid[]) AS row, LATERAL (SELECT profile, tokens FROM quadsky.member WHERE ctid = row OFFSET 0) AS m

-- name: scan_pair
string_agg(int4send(entity_a) || int4send(entity_b), '') AS key, string_agg(int8send(findings) || int8send(coalesce(more_findings, 0)), '') AS findings,
string_agg(float4send(coalesce(distance, 'NaN')), '') AS distance,
-- A result of version 0.1.0 has only the two sums.
string_agg(substr(array_send(coalesce(weights, ARRAY[what_score * 100, 0, 0, 0, 0, where_score * 100, 0, 0]::smallint[])), 21), '') AS weights,
string_agg(substr(array_send(similarities), 21), '') AS similarities

-- name: scan_pair_line
string_agg(int4send(entity_a) || int4send(entity_b), '') AS key, string_agg(int4send(fid), '') AS fid,
string_agg(boolsend(is_match), '') AS is_match

-- name: scan_place
string_agg(int8send(place_id), '') AS key

-- name: scan_block
string_agg(int8send(cell), '') AS key, string_agg(int4send(fid), '') AS fid

-- name: delete_positions
DELETE FROM {table} WHERE ctid = ANY (ARRAY(SELECT unnest($1::tid[])))

-- name: new_place_ids
SELECT string_agg(int8send(nextval('quadsky.place_place_id_seq')), '') AS id FROM generate_series(1, $1::integer)

-- name: write_member
-- In a select list, unnest streams. In FROM, each array would first be copied into a store of its own.
INSERT INTO quadsky.member
SELECT coalesce(nullif(fid, 0), nextval('quadsky.member_fid_seq')), $1, id, place_id, source, source_id, name, address,
       ST_SetSRID(ST_MakePoint(lon, lat), 4326), CASE WHEN reach > 0 THEN geom END,
       profile, substr($8, token_start, token_bytes), entity_digest, fingerprint, u.digest
FROM (
    SELECT unnest($2::integer[]) AS fid, unnest($3::bigint[]) AS digest, unnest($4::integer[]) AS id,
           unnest($5::integer[]) AS place_id, unnest($6::bigint[]) AS fingerprint,
           unnest(string_to_array($7, E'\n')) AS profile, unnest($9::integer[]) AS token_start,
           unnest($10::integer[]) AS token_bytes, unnest($11::bigint[]) AS entity_digest
) AS u,
     LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e

-- name: write_pair
INSERT INTO quadsky.pair
SELECT a, b, findings, nullif(distance, 'NaN'), what, "where", (SELECT $11::real[])[(n - 1) * $12::integer + 1 : n * $12::integer], $1, level, probability, is_match, digest,
       (SELECT $14::smallint[])[(n - 1) * $15::integer + 1 : n * $15::integer], nullif(more_findings, 0)
FROM (
    SELECT unnest($2::bigint[]) AS digest, unnest($3::integer[]) AS a, unnest($4::integer[]) AS b,
           unnest($5::bigint[]) AS findings, unnest($6::real[]) AS distance, unnest($7::real[]) AS what,
           unnest($8::real[]) AS "where", unnest($9::integer[]) AS level, unnest($10::real[]) AS probability,
           unnest($13::boolean[]) AS is_match, unnest($16::bigint[]) AS more_findings,
           generate_series(1, $17::integer) AS n
) AS u

-- name: write_pair_line
-- Across the antimeridian the second end lies just past 180°, so that the line stays short.
INSERT INTO quadsky.pair_line
SELECT coalesce(nullif(fid, 0), nextval('quadsky.pair_line_fid_seq')), $1, entity_a, entity_b,
       a.source, a.source_id, b.source, b.source_id, a.name, b.name, a.address, b.address,
       level, probability, nullif(distance, 'NaN'), is_match, priority, nullif(place_id, 0),
       ST_SetSRID(ST_MakeLine(ST_MakePoint(a.lon, a.lat), ST_MakePoint(b.lon + 360 * round((a.lon - b.lon) / 360), b.lat)), 4326),
       u.digest
FROM (
    SELECT unnest($2::integer[]) AS fid, unnest($3::bigint[]) AS digest, unnest($4::integer[]) AS entity_a,
           unnest($5::integer[]) AS entity_b, unnest($6::integer[]) AS level, unnest($7::real[]) AS probability,
           unnest($8::real[]) AS distance, unnest($9::boolean[]) AS is_match, unnest($10::real[]) AS priority,
           unnest($11::integer[]) AS place_id
) AS u,
     LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = entity_a OFFSET 0) AS a,
     LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = entity_b OFFSET 0) AS b

-- name: write_place
INSERT INTO quadsky.place
SELECT id, $1, coalesce(n.name, p.name), coalesce(n.source, CASE WHEN p.name IS NOT NULL THEN p.source END),
       coalesce(a.address, p.address), coalesce(a.source, CASE WHEN p.address IS NOT NULL THEN p.source END),
       CASE WHEN p.lon IS NOT NULL THEN p.source END, entities,
       (SELECT $8::text[])[first_source : last_source],
       ST_SetSRID(ST_MakePoint(p.lon, p.lat), 4326), u.digest
FROM (
    SELECT unnest($2::bigint[]) AS digest, unnest($3::integer[]) AS id, unnest($4::integer[]) AS entities,
           unnest($5::integer[]) AS point_from, unnest($6::integer[]) AS name_from,
           unnest($7::integer[]) AS address_from, unnest($9::integer[]) AS first_source,
           unnest($10::integer[]) AS last_source
) AS u
CROSS JOIN LATERAL (SELECT * FROM quadsky.entity WHERE entity_id = point_from OFFSET 0) AS p
LEFT JOIN LATERAL (SELECT name, source FROM quadsky.entity WHERE name_from <> point_from AND entity_id = name_from AND name IS NOT NULL OFFSET 0) AS n ON true
LEFT JOIN LATERAL (SELECT address, source FROM quadsky.entity WHERE address_from <> point_from AND entity_id = address_from AND address IS NOT NULL OFFSET 0) AS a ON true

-- name: write_block
INSERT INTO quadsky.block
SELECT coalesce(nullif(fid, 0), nextval('quadsky.block_fid_seq')), $1, cell, depth, size, (SELECT $12::integer[])[last - size + 1 : last],
       ST_MakeEnvelope(west, south, east, north, 4326), digest
FROM unnest($2::integer[], $3::bigint[], $4::bigint[], $5::integer[], $6::integer[], $7::integer[],
            $8::float[], $9::float[], $10::float[], $11::float[]) AS u (fid, digest, cell, depth, size, last, west, south, east, north)

-- name: write_history
INSERT INTO quadsky.place_history (linkage, run_id, place_id, event, successor_id)
SELECT $1, $2::bigint, place_id, $3, nullif(successor_id, 0) FROM unnest($4::integer[], $5::integer[]) AS u (place_id, successor_id)

-- name: note_links_dropped
INSERT INTO quadsky.change (linkage, run_id, kind, change, place_ids, sources_a, ids_a, sources_b, ids_b)
SELECT $1, $2::bigint, 'link', 'dropped', array_agg(place_id), array_agg(source_a), array_agg(id_a), array_agg(source_b), array_agg(id_b)
FROM unnest($3::integer[]) AS id, LATERAL (SELECT * FROM quadsky.pair_line WHERE fid = id OFFSET 0) AS line

-- name: note_links_made
INSERT INTO quadsky.change (linkage, run_id, kind, change, place_ids, sources_a, ids_a, sources_b, ids_b)
SELECT $1, $2::bigint, 'link', 'made', array_agg(nullif(place_id, 0)), array_agg(a.source), array_agg(a.source_id), array_agg(b.source), array_agg(b.source_id)
FROM unnest($3::integer[], $4::integer[], $5::integer[]) AS u (entity_a, entity_b, place_id),
     LATERAL (SELECT source, source_id FROM quadsky.entity WHERE entity_id = entity_a OFFSET 0) AS a,
     LATERAL (SELECT source, source_id FROM quadsky.entity WHERE entity_id = entity_b OFFSET 0) AS b

-- name: note_places_dropped
INSERT INTO quadsky.change (linkage, run_id, kind, change, place_ids, sources_a, ids_a)
SELECT $1, $2::bigint, 'place', 'dropped', array_agg(place_id), array_agg(source), array_agg(source_id)
FROM unnest($3::integer[]) AS id, LATERAL (SELECT * FROM quadsky.member WHERE fid = id OFFSET 0) AS m

-- name: note_places
INSERT INTO quadsky.change (linkage, run_id, kind, change, place_ids, other_place_ids, sources_a, ids_a)
SELECT $1, $2::bigint, 'place', $3, array_agg(place_id), array_agg(nullif(other, 0)), array_agg(source), array_agg(source_id)
FROM unnest($4::integer[], $5::integer[], $6::integer[]) AS u (id, place_id, other),
     LATERAL (SELECT source, source_id FROM quadsky.entity WHERE entity_id = id OFFSET 0) AS e

-- name: note_new_ids
INSERT INTO quadsky.change (linkage, run_id, kind, change, place_ids, sources_a, ids_a, sources_b, ids_b)
SELECT $1, $2::bigint, 'record', 'renamed', array_agg(u.place_id), array_agg(m.source), array_agg(m.source_id), array_agg(e.source), array_agg(e.source_id)
FROM unnest($3::integer[], $4::integer[]) AS u (fid, place_id),
     LATERAL (SELECT source, source_id, entity_id FROM quadsky.member WHERE fid = u.fid OFFSET 0) AS m,
     LATERAL (SELECT source, source_id FROM quadsky.entity WHERE entity_id = m.entity_id OFFSET 0) AS e

-- name: count_changes
SELECT kind, change, CASE kind WHEN 'place' THEN count(DISTINCT place_id) ELSE count(*) END AS count
FROM quadsky.changes WHERE linkage = $1 AND run_id = $2::bigint GROUP BY 1, 2 ORDER BY 1, 2

-- name: lock_empty_results
SELECT quadsky._lock_empty_results()

-- name: result_indexes
-- Ours alone: an index of the user's may run the user's code.
SELECT indexrelid::regclass::text AS name, pg_get_indexdef(indexrelid) AS definition FROM pg_index JOIN pg_class ON oid = indexrelid
WHERE relnamespace = 'quadsky'::regnamespace AND relname ~ '^(member|place|pair_line)_(geom|source_id|place_id|linkage)_idx$'
  AND reltablespace = 0 AND NOT indisreplident AND NOT indisclustered ORDER BY 1

-- name: drop_index
DROP INDEX {name}
