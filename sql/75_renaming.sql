-- Renaming sources and linkages. Decisions, place ids, history and schedules stay.

CREATE OR REPLACE FUNCTION quadsky.rename_linkage(old text, new text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    owned text;
    times quadsky.schedule := (SELECT s FROM quadsky.schedule AS s WHERE linkage = old);
BEGIN
    PERFORM quadsky._check_name('linkage', new);
    PERFORM quadsky._refuse(format('There is a linkage %L already.', new)) FROM quadsky.linkage WHERE linkage = new;
    INSERT INTO quadsky.linkage
    SELECT renamed.* FROM (SELECT l FROM quadsky.linkage AS l WHERE linkage = old FOR UPDATE) AS locked,
                          jsonb_populate_record(l, jsonb_build_object('linkage', new)) AS renamed;
    IF NOT FOUND THEN
        PERFORM quadsky._refuse(format('There is no linkage %L.', old));
    END IF;
    PERFORM quadsky.unschedule(old);
    FOREACH owned IN ARRAY '{block,pair,pair_line,member,place,place_history,run,label,model,former_place,change}'::text[] LOOP
        EXECUTE format('UPDATE quadsky.%I SET linkage = $2 WHERE linkage = $1', owned) USING old, new;
    END LOOP;
    PERFORM quadsky.drop_linkage(old);
    PERFORM quadsky._reschedule(times, new) WHERE times.cron IS NOT NULL;
END $$;
COMMENT ON FUNCTION quadsky.rename_linkage IS 'Rename a linkage. Its result, place ids, runs and schedule stay.';

-- A list of objects, with a source renamed under any of some keys.
CREATE OR REPLACE FUNCTION quadsky._renamed_in(list jsonb, keys text[], old text, new text) RETURNS jsonb
IMMUTABLE STRICT LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT coalesce(jsonb_agg(item || (SELECT coalesce(jsonb_object_agg(key, new), '{}') FROM unnest(keys) AS key WHERE item ->> key = old)), list)
    FROM jsonb_path_query(list, 'strict $[*]', silent => true) AS item
$$;

CREATE OR REPLACE FUNCTION quadsky.rename_source(old text, new text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    place text;
    paired text[];
BEGIN
    PERFORM quadsky._check_name('source', new);
    PERFORM FROM quadsky.linkage ORDER BY linkage FOR NO KEY UPDATE;  -- as a run does, before its sources
    PERFORM quadsky._refuse(format('There is a source %L already.', new)) FROM quadsky.source WHERE source = new;
    PERFORM quadsky._refuse(format('Decisions or a result still name a former source %L. Choose another name.', new))
    WHERE EXISTS (SELECT FROM quadsky.decision WHERE new IN (source_a, source_b)) OR EXISTS (SELECT FROM quadsky.member WHERE source = new);
    UPDATE quadsky.source SET source = new WHERE source = old;
    IF NOT FOUND THEN
        PERFORM quadsky._refuse(format('There is no source %L.', old));
    END IF;
    FOREACH place IN ARRAY '{entity.source, set_aside.source, member.source, former_place.source, former_record.source, place.name_source,
        place.address_source, place.point_source, pair_line.source_a, pair_line.source_b, decision.source_a,
        decision.source_b, label.source_a, label.source_b}'::text[] LOOP
        EXECUTE format('UPDATE quadsky.%I SET %2$I = $2 WHERE %2$I = $1', VARIADIC string_to_array(place, '.')) USING old, new;
    END LOOP;
    FOREACH place IN ARRAY '{linkage.source_order, change.sources_a, change.sources_b}'::text[] LOOP
        EXECUTE format('UPDATE quadsky.%I SET %2$I = array_replace(%2$I, $1, $2) WHERE $1 = ANY (%2$I)', VARIADIC string_to_array(place, '.')) USING old, new;
    END LOOP;
    FOREACH place IN ARRAY '{linkage, run, place}'::text[] LOOP
        EXECUTE format('UPDATE quadsky.%I SET sources = ARRAY(SELECT s FROM unnest(array_replace(sources, $1, $2)) AS s ORDER BY s COLLATE "C")
                        WHERE $1 = ANY (sources)', place) USING old, new;
    END LOOP;
    UPDATE quadsky.linkage SET settings = jsonb_set(settings, '{no_duplicates}', CASE jsonb_typeof(settings -> 'no_duplicates')
        WHEN 'array' THEN (settings -> 'no_duplicates') - old ELSE '[]' END || to_jsonb(new))
    WHERE settings -> 'no_duplicates' ? old;
    UPDATE quadsky.run SET matched = quadsky._renamed_in(matched, '{source,other_source}', old, new) WHERE new = ANY (sources);
    UPDATE quadsky.linkage SET last_good = jsonb_set(last_good, '{sources}', quadsky._renamed_in(last_good -> 'sources', '{source}', old, new));
    -- A model knows categories by digests that include their source's name.
    UPDATE quadsky.model SET parameters = parameters || jsonb_build_object(
        'calibrations', quadsky._renamed_in(parameters -> 'calibrations', '{source,other}', old, new),
        'keyed', quadsky._renamed_in(coalesce(parameters -> 'keyed', '[]'), '{source,other}', old, new),
        'boilerplate', quadsky._renamed_in(coalesce(parameters -> 'boilerplate', '[]'), '{source}', old, new),
        'traits', quadsky._renamed_in(coalesce(parameters -> 'traits', '[]'), '{source}', old, new),
        'columns', quadsky._renamed_in(coalesce(parameters -> 'columns', '[]'), '{source,other}', old, new),
        'former_names', (coalesce(parameters -> 'former_names', '{}') - old)
            || jsonb_build_object(new, coalesce(parameters -> 'former_names' ->> old, old)));

    -- A pair's first record is that of the source whose name sorts first.
    UPDATE quadsky.pair AS p SET (entity_a, entity_b) = (entity_b, entity_a) FROM quadsky.member AS a, quadsky.member AS b
    WHERE (a.entity_id, a.linkage, b.entity_id, b.linkage) = (entity_a, p.linkage, entity_b, p.linkage) AND a.source COLLATE "C" > b.source;
    FOREACH paired SLICE 1 IN ARRAY '{{pair_line, "source id name address entity"}, {decision, "source id name lon lat entity"}, {label, "source id"}}'::text[] LOOP
        EXECUTE format('UPDATE quadsky.%I SET %s WHERE source_a COLLATE "C" > source_b', paired[1],
            (SELECT string_agg(format('%1$s_a = %1$s_b, %1$s_b = %1$s_a', stem), ', ') FROM string_to_table(paired[2], ' ') AS stem));
    END LOOP;
END $$;
COMMENT ON FUNCTION quadsky.rename_source IS 'Rename a source everywhere. Its decisions and place ids stay.';
