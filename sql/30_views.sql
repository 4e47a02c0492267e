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
WHERE priority > 0 AND NOT EXISTS (
    SELECT FROM quadsky.decision AS d
    WHERE (d.source_a, d.id_a, d.source_b, d.id_b) = (line.source_a, line.id_a, line.source_b, line.id_b)
    OFFSET 0
)
ORDER BY priority DESC, source_a, id_a, source_b, id_b;
COMMENT ON VIEW quadsky.review_queue IS 'The doubtful pairs, most useful first. Set is_match to record a decision.';

COMMENT ON TABLE quadsky.source IS 'Each named set of entities, and the file or table that it comes from.';
COMMENT ON TABLE quadsky.entity IS 'The cleaned records of every source, with the user''s own columns in attributes.';
COMMENT ON TABLE quadsky.set_aside IS 'Rows that could not be used, each with its row number and the reason.';
COMMENT ON TABLE quadsky.decision IS 'People''s word on pairs. Write it with quadsky.decide.';
COMMENT ON TABLE quadsky.linkage IS 'Each linkage''s sources (NULL for all), settings and last finished run.';
COMMENT ON TABLE quadsky.label IS 'The labels by which a linkage chooses its cut.';
COMMENT ON TABLE quadsky.schedule IS 'When each linkage runs, and whether pg_cron or `quadsky worker` runs it.';
COMMENT ON TABLE quadsky.run IS 'The last runs of each linkage: settings, counts, seconds a stage, and errors.';
COMMENT ON TABLE quadsky.block IS 'The QuadFlex leaves, with the entities of each.';
COMMENT ON TABLE quadsky.pair IS 'The compared pairs, with similarities, skyline level and label.';
COMMENT ON TABLE quadsky.place_history IS 'Each merge, split, removal and return of a place.';
COMMENT ON TABLE quadsky.model IS 'What each linkage has learnt from its data. run.learnt has it in words.';
COMMENT ON TABLE quadsky.former_place IS 'Internal: the place id that a record had before it went missing or was moved.';
COMMENT ON TABLE quadsky.member IS 'Internal: read linked_entities.';
COMMENT ON TABLE quadsky.place IS 'Internal: read places.';
COMMENT ON TABLE quadsky.pair_line IS 'Internal: read links and review_queue.';
COMMENT ON TABLE quadsky.tile_pair IS 'Internal: pairs that Dask workers have written for a run in progress.';
