-- A person's word on a pair.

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

-- Note in their decisions how some records look now.
CREATE OR REPLACE FUNCTION quadsky._see_decided(wanted text, ids text[]) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    UPDATE quadsky.decision SET (name_a, lon_a, lat_a) = (name, lon, lat) FROM quadsky.entity
    WHERE source = wanted AND source_id = ANY (ids) AND (source_a, id_a) = (wanted, source_id) AND id_a = ANY (ids)
      AND (name_a, lon_a, lat_a) IS DISTINCT FROM (name, lon, lat);
    UPDATE quadsky.decision SET (name_b, lon_b, lat_b) = (name, lon, lat) FROM quadsky.entity
    WHERE source = wanted AND source_id = ANY (ids) AND (source_b, id_b) = (wanted, source_id) AND id_b = ANY (ids)
      AND (name_b, lon_b, lat_b) IS DISTINCT FROM (name, lon, lat);
$$;

-- Give decisions the new ids in an object of old and new. To another source they are copied, if all their ids are there.
CREATE OR REPLACE FUNCTION quadsky._move_decisions(old text, new text, ids jsonb) RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    chosen quadsky.decision[] := ARRAY(
        SELECT d FROM quadsky.decision AS d
        WHERE ((source_a = old AND ids ? id_a) OR (source_b = old AND ids ? id_b))
          AND (old = new OR ((source_a <> old OR ids ? id_a) AND (source_b <> old OR ids ? id_b) AND new NOT IN (source_a, source_b))));
BEGIN
    DELETE FROM quadsky.decision WHERE old = new AND fid IN (SELECT fid FROM unnest(chosen));
    INSERT INTO quadsky.decision (source_a, id_a, source_b, id_b, is_match, decided_by, decided_at, name_a, lon_a, lat_a, name_b, lon_b, lat_b)
    WITH ends AS (
        SELECT fid, is_match, decided_by, decided_at, name, lon, lat, CASE source WHEN old THEN new ELSE source END COLLATE "C" AS source,
               CASE source WHEN old THEN coalesce(ids ->> id, id) ELSE id END COLLATE "C" AS id
        FROM unnest(chosen), LATERAL (VALUES (source_a, id_a, name_a, lon_a, lat_a), (source_b, id_b, name_b, lon_b, lat_b)) AS v (source, id, name, lon, lat)
    )
    SELECT a.source, a.id, b.source, b.id, a.is_match, a.decided_by, a.decided_at, a.name, a.lon, a.lat, b.name, b.lon, b.lat
    FROM ends AS a JOIN ends AS b ON a.fid = b.fid AND (a.source, a.id) < (b.source, b.id)
    ORDER BY a.decided_at DESC ON CONFLICT DO NOTHING;
    RETURN cardinality(chosen);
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
END $$;
COMMENT ON FUNCTION quadsky.decide IS 'Say whether two records are one place, for every later run. NULL takes the word back.';

CREATE OR REPLACE FUNCTION quadsky._review() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF to_jsonb(NEW) - 'is_match' <> to_jsonb(OLD) - 'is_match' THEN
        PERFORM quadsky._refuse('Only is_match can be set in review_queue.');
    END IF;
    PERFORM quadsky.decide(OLD.source_a, OLD.id_a, OLD.source_b, OLD.id_b, NEW.is_match);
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
