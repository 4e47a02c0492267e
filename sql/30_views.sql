-- The result of each linkage's last finished run. Each view reads one table, so a map extent always finds its index.
-- Users build on these views: add columns at the end only.

CREATE OR REPLACE VIEW quadsky.links AS
SELECT fid, linkage, source_a, id_a, source_b, id_b, level, probability, distance, place_id, name_a, name_b, geom
FROM quadsky.pair_line WHERE is_match;
COMMENT ON VIEW quadsky.links IS 'One line for each two records that are the same place. Distance is in metres.';

CREATE OR REPLACE VIEW quadsky.linked_entities AS
SELECT fid, linkage, source, source_id, place_id, name, address, entity_id, geom
FROM quadsky.member;
COMMENT ON VIEW quadsky.linked_entities IS 'Every record, with the lasting id of its place.';

CREATE OR REPLACE VIEW quadsky.places AS
SELECT place_id AS fid, linkage, place_id, name, address, entities, sources, name_source, address_source, point_source, geom
FROM quadsky.place;
COMMENT ON VIEW quadsky.places IS 'One row for each place: its best name, address and point, and the source of each.';

CREATE OR REPLACE VIEW quadsky.blocks AS
SELECT fid, linkage, entities, depth, geom
FROM quadsky.block;
COMMENT ON VIEW quadsky.blocks IS 'The QuadFlex leaves that hold two records or more, each drawn without its overlap.';

CREATE OR REPLACE VIEW quadsky.review_queue AS
SELECT fid, linkage, NULL::boolean AS is_match, name_a, name_b, address_a, address_b, distance, probability, level,
       line.is_match AS linked, priority, source_a, id_a, source_b, id_b, geom
FROM quadsky.pair_line AS line
WHERE priority > 0 AND (NOT EXISTS (
    SELECT FROM quadsky.decision AS d
    WHERE (d.source_a, d.id_a, d.source_b, d.id_b) = (line.source_a, line.id_a, line.source_b, line.id_b)
    OFFSET 0
-- An answered pair leaves the queue, but stays on the user's screen. An update that names its fid must still reach it.
) OR (SELECT current_query() ~* '^\s*update\s[^;]*review_queue[^;]*\swhere\s+"?fid"?\s*(=|in\M)'))
ORDER BY priority DESC, source_a, id_a, source_b, id_b;
COMMENT ON VIEW quadsky.review_queue IS 'The doubtful pairs, most useful first. Set is_match to record a decision, or by fid to correct one.';

CREATE OR REPLACE VIEW quadsky.matches AS
SELECT m.linkage, m.source, m.source_id, other.source AS other_source, best.source_id AS other_id,
       best.probability, best.distance, m.place_id, m.name, best.name AS other_name, m.geom
FROM quadsky.member AS m
JOIN (SELECT linkage, unnest(run.sources) AS source FROM quadsky.linkage JOIN quadsky.run USING (linkage, run_id)) AS other
    ON other.linkage = m.linkage AND other.source <> m.source
LEFT JOIN LATERAL (
    SELECT o.source_id, o.name, p.probability, round(p.distance::numeric, 2)::real AS distance
    FROM quadsky.member AS o, LATERAL (
        SELECT * FROM quadsky.pair
        WHERE entity_a = CASE WHEN m.source COLLATE "C" < o.source THEN m.entity_id ELSE o.entity_id END
          AND entity_b = CASE WHEN m.source COLLATE "C" < o.source THEN o.entity_id ELSE m.entity_id END
          AND linkage = m.linkage OFFSET 0
    ) AS p
    WHERE o.place_id = m.place_id AND o.source || '' = other.source AND p.is_match
    ORDER BY 3 DESC, 4, o.source_id COLLATE "C" LIMIT 1
) AS best ON true;
COMMENT ON VIEW quadsky.matches IS 'For each record and each other source: its best link there, or NULL.';

CREATE OR REPLACE VIEW quadsky.changes AS
SELECT c.linkage, c.run_id, run.finished_at AS happened_at, kind, change, u.*
FROM quadsky.change AS c JOIN quadsky.run USING (run_id),
     unnest(place_ids, other_place_ids, sources_a, ids_a, sources_b, ids_b) AS u (place_id, other_place_id, source_a, id_a, source_b, id_b)
ORDER BY c.run_id, change <> 'dropped';
COMMENT ON VIEW quadsky.changes IS 'What each run did: links dropped and made, records renamed, and the records of places made, dropped, merged and split.';

CREATE OR REPLACE VIEW quadsky.decisions AS
SELECT fid, source_a, quadsky._unmarked(id_a) AS id_a, source_b, quadsky._unmarked(id_b) AS id_b, is_match, decided_by, decided_at, name_a, name_b,
       NOT EXISTS (SELECT FROM quadsky.entity WHERE source = source_a AND source_id = id_a OFFSET 0)
           OR NOT EXISTS (SELECT FROM quadsky.entity WHERE source = source_b AND source_id = id_b OFFSET 0) AS orphaned,
       ST_SetSRID(ST_MakeLine(ST_MakePoint(lon_a, lat_a), ST_MakePoint(lon_b + 360 * round((lon_a - lon_b) / 360), lat_b)), 4326)::geometry(LineString, 4326) AS geom
FROM quadsky.decision;
COMMENT ON VIEW quadsky.decisions IS 'Every decision. Insert, change or delete them here. An orphaned one names a record that is not loaded.';

COMMENT ON TABLE quadsky.change IS 'Internal: read changes.';
COMMENT ON TABLE quadsky.source IS 'Each named set of entities, and the file or table that it comes from.';
COMMENT ON TABLE quadsky.entity IS 'The cleaned records of every source, with the user''s own columns in attributes.';
COMMENT ON TABLE quadsky.set_aside IS 'Rows that could not be used, each with its row number and the reason.';
COMMENT ON TABLE quadsky.decision IS 'Reviewed pairs. Write it with quadsky.decide.';
COMMENT ON TABLE quadsky.linkage IS 'Each linkage''s sources (NULL for all), settings and last finished run.';
COMMENT ON TABLE quadsky.label IS 'The labels by which a linkage chooses its cut.';
COMMENT ON TABLE quadsky.schedule IS 'When each linkage runs, and whether pg_cron or `quadsky worker` runs it.';
COMMENT ON TABLE quadsky.run IS 'The last runs of each linkage: settings, counts, seconds a stage, and errors.';
COMMENT ON TABLE quadsky.block IS 'The QuadFlex leaves, with the entities of each.';
COMMENT ON TABLE quadsky.pair IS 'The compared pairs, with similarities, skyline level and label.';
COMMENT ON TABLE quadsky.place_history IS 'Each merge, split, removal and return of a place.';
COMMENT ON TABLE quadsky.model IS 'What each linkage has learnt from its data. run.learnt has it in words.';
COMMENT ON TABLE quadsky.former_place IS 'Internal: the place id that a record had before it went missing or was moved.';
COMMENT ON TABLE quadsky.former_record IS 'Internal: how a record looked before it went missing, so that it is known when it returns.';
COMMENT ON TABLE quadsky.key_bucket IS 'Internal: the index by which match_record finds records at any distance.';
COMMENT ON TABLE quadsky.member IS 'Internal: read linked_entities.';
COMMENT ON TABLE quadsky.place IS 'Internal: read places.';
COMMENT ON TABLE quadsky.pair_line IS 'Internal: read links and review_queue.';
COMMENT ON TABLE quadsky.tile_pair IS 'Internal: always empty. Programs written for version 0.1.0 may name it.';
