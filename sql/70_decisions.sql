-- Decisions: the pairs that a person has reviewed.

CREATE OR REPLACE FUNCTION quadsky._check_record(wanted text, id text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF EXISTS (SELECT FROM quadsky.entity WHERE source = wanted AND source_id = id)
        OR EXISTS (SELECT FROM quadsky.member WHERE source = wanted AND source_id = id) THEN
        RETURN;
    END IF;
    PERFORM quadsky._refuse(coalesce(
        (SELECT format('%s %L was set aside, from row %s: %s.', wanted, id, row_number, reason)
         FROM quadsky.set_aside WHERE source = wanted AND source_id = id LIMIT 1),
        (SELECT format('The source %L has no record with the id %L.', wanted, id) FROM quadsky.source WHERE source = wanted),
        (SELECT format('There is no source %L. There are: %s.', wanted, coalesce(string_agg(source, ', ' ORDER BY source), 'none'))
         FROM quadsky.source)));
END $$;

-- Note in their decisions which records some ids name, and how those look now. A name that has gone missing is kept.
CREATE OR REPLACE FUNCTION quadsky._see_decided(wanted text, ids text[]) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    UPDATE quadsky.decision SET (name_a, lon_a, lat_a, entity_a) = (coalesce(name, name_a), lon, lat, entity_id) FROM quadsky.entity
    WHERE source = wanted AND source_id = ANY (ids) AND (source_a, id_a) = (wanted, source_id) AND id_a = ANY (ids)
      AND (name_a, lon_a, lat_a, entity_a) IS DISTINCT FROM (coalesce(name, name_a), lon, lat, entity_id);
    UPDATE quadsky.decision SET (name_b, lon_b, lat_b, entity_b) = (coalesce(name, name_b), lon, lat, entity_id) FROM quadsky.entity
    WHERE source = wanted AND source_id = ANY (ids) AND (source_b, id_b) = (wanted, source_id) AND id_b = ANY (ids)
      AND (name_b, lon_b, lat_b, entity_b) IS DISTINCT FROM (coalesce(name, name_b), lon, lat, entity_id);
$$;

-- A record that has gone since the last run can still be decided about.
CREATE OR REPLACE FUNCTION quadsky._see_member(wanted text, id text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    UPDATE quadsky.decision SET (name_a, lon_a, lat_a, entity_a) = (name, ST_X(geom), ST_Y(geom), entity_id) FROM quadsky.member
    WHERE (source, source_id, source_a, id_a) = (wanted, id, wanted, id) AND entity_a IS NULL;
    UPDATE quadsky.decision SET (name_b, lon_b, lat_b, entity_b) = (name, ST_X(geom), ST_Y(geom), entity_id) FROM quadsky.member
    WHERE (source, source_id, source_b, id_b) = (wanted, id, wanted, id) AND entity_b IS NULL;
$$;

-- Store decisions with the lower record first. Of two about one pair, the later counts.
CREATE OR REPLACE FUNCTION quadsky._put_decisions(given quadsky.decision[]) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    INSERT INTO quadsky.decision AS old (
        fid, is_match, decided_by, decided_at, source_a, id_a, name_a, lon_a, lat_a, entity_a, source_b, id_b, name_b, lon_b, lat_b, entity_b)
    WITH ends AS (
        SELECT fid, is_match, decided_by, decided_at, v.*
        FROM unnest(given), LATERAL (VALUES
            (source_a COLLATE "C", id_a COLLATE "C", name_a, lon_a, lat_a, entity_a), (source_b, id_b, name_b, lon_b, lat_b, entity_b)
        ) AS v (source, id, name, lon, lat, entity)
    )
    SELECT DISTINCT ON (a.source, a.id, b.source, b.id) a.*, b.source, b.id, b.name, b.lon, b.lat, b.entity
    FROM ends AS a JOIN ends AS b ON a.fid = b.fid AND (a.source, a.id) < (b.source, b.id)
    ORDER BY a.source, a.id, b.source, b.id, a.decided_at DESC
    ON CONFLICT ON CONSTRAINT decision_pkey DO UPDATE
    SET (is_match, decided_by, decided_at) = (excluded.is_match, excluded.decided_by, excluded.decided_at)
    WHERE excluded.decided_at > old.decided_at
$$;

-- Give decisions new ids. A key of the object is a decision's fid and then a or b.
CREATE OR REPLACE FUNCTION quadsky._point_decisions(ids jsonb) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    moved quadsky.decision[];
BEGIN
    WITH taken AS (DELETE FROM quadsky.decision AS d WHERE ids ?| ARRAY[fid || 'a', fid || 'b'] RETURNING d, fid)
    SELECT array_agg(jsonb_populate_record(d, jsonb_strip_nulls(jsonb_build_object('id_a', ids -> (fid || 'a'), 'id_b', ids -> (fid || 'b')))))
    INTO moved FROM taken;
    PERFORM quadsky._put_decisions(moved);
END $$;

-- Copy to a new source the decisions of an old one whose ids are all in an object of old and new ids.
DROP FUNCTION IF EXISTS quadsky._move_decisions(text, text, jsonb);
CREATE OR REPLACE FUNCTION quadsky._copy_decisions(old text, new text, ids jsonb) RETURNS integer
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    copies quadsky.decision[] := ARRAY(
        SELECT jsonb_populate_record(d, jsonb_build_object('fid', nextval('quadsky.decision_fid_seq'))
            || CASE source_a WHEN old THEN jsonb_build_object('source_a', new, 'id_a', ids -> id_a) ELSE '{}' END
            || CASE source_b WHEN old THEN jsonb_build_object('source_b', new, 'id_b', ids -> id_b) ELSE '{}' END)
        FROM quadsky.decision AS d
        WHERE old IN (source_a, source_b) AND new NOT IN (source_a, source_b)
          AND (source_a <> old OR ids ? id_a) AND (source_b <> old OR ids ? id_b));
BEGIN
    PERFORM quadsky._put_decisions(copies);
    RETURN cardinality(copies);
END $$;

CREATE OR REPLACE FUNCTION quadsky.decide(source_a text, id_a text, source_b text, id_b text, is_match boolean)
RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF (source_b COLLATE "C", id_b COLLATE "C") < (source_a, id_a) THEN
        SELECT source_b, id_b, source_a, id_a INTO source_a, id_a, source_b, id_b;
    END IF;
    IF is_match IS NULL THEN
        DELETE FROM quadsky.decision AS d
        WHERE (d.source_a, d.id_a, d.source_b, d.id_b) = (decide.source_a, decide.id_a, decide.source_b, decide.id_b);
        IF NOT FOUND THEN  -- an orphan is shown under the ids that it had
            DELETE FROM quadsky.decision AS d WHERE (d.source_a, quadsky._unmarked(d.id_a), d.source_b, quadsky._unmarked(d.id_b))
                = (decide.source_a, decide.id_a, decide.source_b, decide.id_b);
        END IF;
        RETURN;
    END IF;
    PERFORM quadsky._check_record(source_a, id_a), quadsky._check_record(source_b, id_b);
    IF (source_a, id_a) = (source_b, id_b) THEN
        PERFORM quadsky._refuse('A decision is about two different records.');
    END IF;
    INSERT INTO quadsky.decision VALUES (source_a, id_a, source_b, id_b, is_match)
    ON CONFLICT ON CONSTRAINT decision_pkey DO UPDATE
    SET is_match = excluded.is_match, decided_by = excluded.decided_by, decided_at = excluded.decided_at;
    PERFORM quadsky._see_decided(source_a, ARRAY[id_a]), quadsky._see_decided(source_b, ARRAY[id_b]);
    PERFORM quadsky._see_member(source_a, id_a), quadsky._see_member(source_b, id_b);
END $$;
COMMENT ON FUNCTION quadsky.decide IS 'Say whether two records are one place, for every later run. NULL takes the word back.';

-- The queue shows the last run's ids, which a load may have changed since.
CREATE OR REPLACE FUNCTION quadsky._id_today(wanted integer, its_source text, id text) RETURNS text
STABLE LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    today text := (SELECT source_id FROM quadsky.entity WHERE entity_id = wanted);
BEGIN
    PERFORM quadsky._refuse(format('%s %L has become another record since the last run. Run the linkage again.', its_source, id))
    FROM quadsky.entity WHERE today IS NULL AND (source, source_id) = (its_source, id);
    RETURN coalesce(today, id);
END $$;

CREATE OR REPLACE FUNCTION quadsky._review() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF to_jsonb(NEW) - 'is_match' <> to_jsonb(OLD) - 'is_match' THEN
        PERFORM quadsky._refuse('Only is_match can be set in review_queue.');
    END IF;
    PERFORM quadsky.decide(source_a, quadsky._id_today(entity_a, source_a, id_a), source_b, quadsky._id_today(entity_b, source_b, id_b), NEW.is_match)
    FROM quadsky.pair_line WHERE fid = OLD.fid;
    RETURN NEW;
END $$;

CREATE OR REPLACE TRIGGER review INSTEAD OF UPDATE ON quadsky.review_queue FOR EACH ROW EXECUTE FUNCTION quadsky._review();

CREATE OR REPLACE FUNCTION quadsky._change_decision() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF TG_OP = 'UPDATE' AND NEW.is_match IS NOT NULL
        AND (NEW.source_a, NEW.id_a, NEW.source_b, NEW.id_b) = (OLD.source_a, OLD.id_a, OLD.source_b, OLD.id_b) THEN
        UPDATE quadsky.decision SET (is_match, decided_by, decided_at) = (NEW.is_match, current_user, now())
        WHERE fid = OLD.fid AND is_match <> NEW.is_match;
        RETURN NEW;
    ELSIF TG_OP <> 'INSERT' THEN
        DELETE FROM quadsky.decision WHERE fid = OLD.fid;
    ELSIF NEW.is_match IS NULL THEN
        PERFORM quadsky._refuse('A decision needs is_match, true or false.');
    END IF;
    IF TG_OP = 'DELETE' THEN
        RETURN OLD;
    END IF;
    PERFORM quadsky.decide(NEW.source_a, NEW.id_a, NEW.source_b, NEW.id_b, NEW.is_match);
    RETURN NEW;
END $$;

CREATE OR REPLACE TRIGGER change INSTEAD OF INSERT OR UPDATE OR DELETE ON quadsky.decisions
FOR EACH ROW EXECUTE FUNCTION quadsky._change_decision();
