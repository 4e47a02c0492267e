-- name: find_relation
SELECT pg_catalog.to_regclass($1)::pg_catalog.oid::pg_catalog.text

-- name: add_source
SELECT quadsky.add_source($1, $2::oid::regclass, $3::jsonb, $4::boolean) IS NULL

-- name: explain
SELECT quadsky.explain($1, $2, $3, $4, $5)

-- name: side_by_side
SELECT quadsky.side_by_side($1, $2, $3, $4, $5)::text AS found

-- name: decide
SELECT quadsky.decide($1, $2, $3, $4, $5::boolean) IS NULL

-- name: review_queue
SELECT source_a, id_a, name_a, address_a, source_b, id_b, name_b, address_b, linkage, linked, level,
       round(distance::numeric, 1)::float AS distance, round(probability::numeric, 3)::float AS probability
FROM quadsky.review_queue WHERE linkage = (SELECT quadsky._finished($1))
ORDER BY priority DESC, source_a, id_a, source_b, id_b LIMIT $2::bigint

-- name: lookup
SELECT place_id, score, distance, place_name, source, source_id, ST_X(point) AS lon, ST_Y(point) AS lat
FROM quadsky.lookup($1, ST_MakePoint($2::float, $3::float), $4, $5::float)

-- name: schedule
SELECT quadsky.schedule($1, $2) AS runner

-- name: unschedule
SELECT quadsky.unschedule($1) AS had_one

-- name: schedules
SELECT linkage, v.cron, v.runner, outcome, to_char(last_run_at AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI') AS last_run, detail
FROM quadsky.schedules AS v ORDER BY linkage

-- name: due_schedules
SELECT linkage FROM quadsky.schedules JOIN quadsky.schedule USING (linkage)
WHERE schedules.runner = 'worker' AND checked_at < last_due_at ORDER BY linkage

-- name: claim_schedule
-- Of several workers, one gets each turn.
UPDATE quadsky.schedule SET checked_at = now(), claimed_at = now()
WHERE linkage = $1 AND checked_at < quadsky._last_turn(cron, now()) RETURNING true

-- name: mend_schedules
SELECT quadsky._mend_schedules($1::boolean) IS NULL

-- name: cron_login_doubt
SELECT quadsky._cron_login_doubt() WHERE quadsky._has_cron()

-- name: rename
SELECT CASE $1 WHEN 'source' THEN quadsky.rename_source($2, $3) IS NULL ELSE quadsky.rename_linkage($2, $3) IS NULL END

-- name: remove
SELECT CASE $1 WHEN 'source' THEN quadsky.drop_source($2) IS NULL ELSE quadsky.drop_linkage($2) IS NULL END

-- name: count_labels
SELECT count(*) FROM quadsky.label WHERE linkage = $1

-- name: linkages
SELECT linkage, run.sources, entities, links, places, to_char(finished_at AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI') AS finished, (
    SELECT error FROM quadsky.run AS later WHERE later.linkage = linkage.linkage ORDER BY run_id DESC LIMIT 1
) AS error
FROM quadsky.linkage LEFT JOIN quadsky.run USING (linkage, run_id) ORDER BY linkage

-- name: link_keys
SELECT source_a, id_a, source_b, id_b FROM quadsky.links WHERE linkage = $1

-- name: listed_pairs
-- For pairs given by users' ids, in order: their entities in the last run, or 0, and whether blocking kept them.
SELECT coalesce(a.entity_id, 0) AS a, coalesce(b.entity_id, 0) AS b, coalesce((
    SELECT findings & 2 = 0 FROM quadsky.pair WHERE (entity_a, entity_b, linkage) = (a.entity_id, b.entity_id, $1)
), false) AS kept
FROM json_array_elements($2::json) WITH ORDINALITY AS listed (r, n)
LEFT JOIN LATERAL (SELECT entity_id FROM quadsky.member WHERE (source, source_id, linkage) = (r ->> 0, r ->> 1, $1) OFFSET 0) AS a ON true
LEFT JOIN LATERAL (SELECT entity_id FROM quadsky.member WHERE (source, source_id, linkage) = (r ->> 2, r ->> 3, $1) OFFSET 0) AS b ON true
ORDER BY n

-- name: sample_links
-- One for each of some places whose records are named differently.
SELECT DISTINCT ON (place_id) source_a, id_a, source_b, id_b, name_a, name_b, round(distance)::integer AS metres, probability::float
FROM quadsky.links WHERE linkage = $1 AND lower(name_a) <> lower(name_b) ORDER BY place_id, probability LIMIT 8
