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
END $$;
COMMENT ON FUNCTION quadsky.decide IS 'Say whether two records are one place, for every later run. NULL takes the word back.';

CREATE OR REPLACE FUNCTION quadsky._review() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF to_jsonb(NEW) - 'is_match' <> to_jsonb(OLD) - 'is_match' THEN
        PERFORM quadsky._refuse('Only is_match can be set in review_queue.');
    ELSIF NEW.is_match IS NOT NULL THEN
        PERFORM quadsky.decide(OLD.source_a, OLD.id_a, OLD.source_b, OLD.id_b, NEW.is_match);
    END IF;
    RETURN NEW;
END $$;

CREATE OR REPLACE TRIGGER review INSTEAD OF UPDATE ON quadsky.review_queue FOR EACH ROW EXECUTE FUNCTION quadsky._review();
