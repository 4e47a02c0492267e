-- name: show_as_running
SELECT quadsky._show_as_running($1) IS NULL

-- name: stored_settings
SELECT settings::text FROM quadsky.linkage WHERE linkage = $1

-- name: open_linkage
-- The row lock that this takes is what keeps two runs of one linkage apart.
INSERT INTO quadsky.linkage AS old (linkage, sources, settings) VALUES ($1, $2::text[], coalesce($3::jsonb, '{}'))
ON CONFLICT (linkage) DO UPDATE SET sources = coalesce($2::text[], old.sources), settings = coalesce($3::jsonb, old.settings)
RETURNING sources, settings::text, run_id, method_digest, input_digest, clock_timestamp()::text AS started_at,
          (SELECT version FROM quadsky.model WHERE linkage = $1) AS version

-- name: answers_digest
SELECT coalesce(sum(hashtextextended(answer, 0)), 0)::text FROM (
    SELECT ROW(source_a, id_a, source_b, id_b, is_match)::text FROM quadsky.decision
    WHERE source_a = ANY ($2::text[]) AND source_b = ANY ($2::text[])
    UNION ALL SELECT label::text FROM quadsky.label WHERE linkage = $1
) AS answers (answer)

-- name: answers
-- The decisions, or with a linkage its labels. An entity is 0 where no record has the id.
SELECT string_agg(int4send(coalesce(a.entity_id, 0)), '') AS a, string_agg(int4send(coalesce(b.entity_id, 0)), '') AS b,
       string_agg(boolsend(is_match), '') AS is_match
FROM (
    SELECT source_a, id_a, source_b, id_b, is_match FROM quadsky.decision WHERE $1::text IS NULL
    UNION ALL SELECT source_a, id_a, source_b, id_b, is_match FROM quadsky.label WHERE linkage = $1
) AS answer
LEFT JOIN LATERAL (SELECT entity_id FROM quadsky.entity WHERE source = source_a AND source_id = id_a OFFSET 0) AS a ON true
LEFT JOIN LATERAL (SELECT entity_id FROM quadsky.entity WHERE source = source_b AND source_id = id_b OFFSET 0) AS b ON true

-- name: clear_labels
DELETE FROM quadsky.label WHERE linkage = $1

-- name: add_labels
INSERT INTO quadsky.label SELECT $1, r ->> 0, r ->> 1, r ->> 2, r ->> 3, (r -> 4)::boolean FROM jsonb_array_elements($2::jsonb) AS r

-- name: job_name
SELECT concat_ws(' ', current_database(), inet_server_addr(), current_setting('port'), $1::text)

-- name: new_run_id
SELECT nextval('quadsky.run_run_id_seq')

-- name: record_run
WITH recorded AS (
    INSERT INTO quadsky.run SELECT * FROM jsonb_populate_record(NULL::quadsky.run,
        $2::jsonb || jsonb_build_object('linkage', $1::text, 'status', 'finished', 'finished_at', clock_timestamp()))
    RETURNING run_id
)
UPDATE quadsky.linkage SET run_id = (SELECT run_id FROM recorded), method_digest = $3::bigint, input_digest = $4::bigint
WHERE linkage = $1

-- name: prune_runs
SELECT quadsky._prune_runs($1) IS NULL

-- name: record_failure
SELECT quadsky._record_failure($1, $2::text[], $3::jsonb, to_timestamp($4::float), $5) IS NULL

-- name: last_run
SELECT to_json(run)::text FROM quadsky.run JOIN quadsky.linkage USING (linkage, run_id) WHERE linkage = (SELECT quadsky._finished($1))

-- name: link_in_server
SELECT quadsky._link($1, $2::text[], $3::jsonb, $4::boolean)

-- name: still_wanted
-- PL/Python notices a cancel only when it calls the database.
SELECT 1

-- name: write_sentences
UPDATE quadsky.linkage SET sentences = $2::jsonb WHERE linkage = $1

-- name: kept_model
SELECT version, settings_digest, new_records, parameters::text, (
    SELECT count(*) FROM quadsky.decision
    WHERE decided_at > learnt_at AND source_a = ANY ($2::text[]) AND source_b = ANY ($2::text[])
) AS new_decisions
FROM quadsky.model WHERE linkage = $1

-- name: count_new_records
UPDATE quadsky.model SET new_records = $2::bigint WHERE linkage = $1 AND new_records <> $2::bigint

-- name: keep_model
INSERT INTO quadsky.model VALUES ($1, $2, $3::bigint, clock_timestamp(), 0, $4::jsonb)
ON CONFLICT (linkage) DO UPDATE SET (version, settings_digest, learnt_at, new_records, parameters) =
    (excluded.version, excluded.settings_digest, excluded.learnt_at, 0, excluded.parameters)

-- name: set_source_order
UPDATE quadsky.linkage SET source_order = $2::text[] WHERE linkage = $1

-- name: last_sources
SELECT run.sources FROM quadsky.run JOIN quadsky.linkage USING (linkage, run_id) WHERE linkage = $1

-- name: last_good
SELECT last_good::text FROM quadsky.linkage WHERE linkage = $1

-- name: keep_last_good
UPDATE quadsky.linkage SET last_good = $2::jsonb WHERE linkage = $1

-- name: source_vitals
SELECT count(name) AS names, count(address) AS addresses, count(lon) AS positions, count(postcode) AS postcodes,
       count(phone) AS phones, count(website) AS websites, count(nullif(categories, '{}')) AS categories,
       count(*) - count(DISTINCT hash_record_extended(ROW(name, address, lon, lat), 0)) AS repeats
FROM quadsky.entity WHERE source = $1

-- name: count_names
-- How many of some names a source has.
SELECT count(DISTINCT name) FROM quadsky.entity WHERE source = $1 AND name IN (SELECT unnest($2::text[]))

-- name: count_members
SELECT source, count(*) FROM unnest($1::integer[]) AS id, LATERAL (SELECT source FROM quadsky.member WHERE fid = id OFFSET 0) AS m GROUP BY 1

-- name: alerts
SELECT linkage, alerts FROM quadsky.linkage JOIN quadsky.run USING (linkage, run_id) WHERE alerts <> '{}' ORDER BY linkage
