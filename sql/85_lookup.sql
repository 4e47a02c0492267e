-- The places that best match one new record.

CREATE OR REPLACE FUNCTION quadsky._words(name text) RETURNS text[]
IMMUTABLE PARALLEL SAFE LANGUAGE sql
RETURN array_remove(array_remove(regexp_split_to_array(
    regexp_replace(lower(normalize(name, NFKD)), U&'[\0300-\036f'']', '', 'g'), '[[:space:][:punct:]]+'), ''), 'the');

-- For servers without PL/Python: the share of words in common.
CREATE OR REPLACE FUNCTION quadsky._word_scores(name text, names text[]) RETURNS double precision[]
IMMUTABLE STRICT PARALLEL SAFE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT array_agg((
        SELECT least(2.0 * count(*) FILTER (WHERE word = ANY (asked)) / greatest(count(*) + cardinality(asked), 1), 1)
        FROM unnest(quadsky._words(other)) AS word
    )::float ORDER BY n)
    FROM quadsky._words(name) AS asked, unnest(names) WITH ORDINALITY AS each (other, n)
$$;

CREATE OR REPLACE FUNCTION quadsky.lookup(
    name text, geom geometry, linkage text DEFAULT NULL, radius double precision DEFAULT 250, max_results integer DEFAULT 5
) RETURNS TABLE (
    place_id integer, score double precision, distance double precision, place_name text, source text, source_id text, point geometry
) STABLE LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off SET plan_cache_mode = force_generic_plan
SET enable_seqscan = off AS $$
DECLARE
    here geometry := CASE WHEN ST_SRID(geom) IN (0, 4326) THEN ST_SetSRID(geom, 4326) ELSE ST_Transform(geom, 4326) END;
    north double precision := greatest(abs(ST_YMin(here)), abs(ST_YMax(here)));
    chosen text := quadsky._finished(linkage);
    box geometry;
    wrapped geometry;
    rows tid[];
    profiles text[];
    names text[];
    scores double precision[];
BEGIN
    IF name IS NULL OR here IS NULL OR ST_IsEmpty(here) THEN
        RETURN;
    ELSIF north > 90 OR ST_XMin(here) < -180 OR ST_XMax(here) > 180 THEN
        PERFORM quadsky._refuse('The geometry is not in longitude and latitude. Give it its SRID with ST_SetSRID.');
    ELSIF radius IS NULL OR radius NOT BETWEEN 0 AND 10000 THEN
        PERFORM quadsky._refuse('The radius must be from 0 to 10,000 metres.');
    END IF;
    box := ST_Expand(here, least(radius / 111319 / cosd(least(north + radius / 110574, 89.9999)), 360), radius / 110574);
    IF ST_XMin(box) < -180 OR ST_XMax(box) > 180 THEN
        wrapped := ST_Translate(box, CASE WHEN ST_XMin(box) < -180 THEN 360 ELSE -360 END, 0);
    END IF;
    SELECT array_agg(m.ctid), array_agg(split_part(m.profile, E'\t', 1)), array_agg(m.name) INTO rows, profiles, names
    FROM quadsky.member AS m
    WHERE (m.geom && box OR m.shape && box OR m.geom && wrapped OR m.shape && wrapped) AND m.linkage || '' = chosen;
    IF quadsky._has_python() THEN
        SELECT quadsky._name_scores(lookup.name, profiles, coalesce(r.settings ->> 'languages', '["en"]'), coalesce(r.settings ->> 'words', ''))
        INTO scores FROM quadsky.linkage AS l JOIN quadsky.run AS r USING (run_id) WHERE l.linkage = chosen;
    ELSE
        scores := quadsky._word_scores(name, names);
    END IF;

    RETURN QUERY
    SELECT best.place_id, round(best.score::numeric, 3)::float, round(best.metres::numeric, 1)::float,
           p.name, best.source, best.source_id, p.geom::geometry
    FROM (
        SELECT DISTINCT ON (m.place_id) m.place_id, m.source, m.source_id, m.metres,
               near.score / (1 + m.metres / 1000) AS score
        FROM (  -- a profile lacks its source's boilerplate, which the name that is asked for may have
            SELECT row, CASE WHEN lower(written) = lower(name) THEN 1 ELSE likeness END AS score
            FROM unnest(rows, scores, names) AS u (row, likeness, written)
        ) AS near, LATERAL (
            SELECT m.place_id, m.source, m.source_id, ST_Distance(coalesce(m.shape, m.geom)::geography, here::geography) AS metres
            FROM quadsky.member AS m WHERE m.ctid = near.row OFFSET 0
        ) AS m
        WHERE near.score >= 0.5 AND m.metres <= radius
        ORDER BY m.place_id, 5 DESC, m.source, m.source_id
    ) AS best, LATERAL (SELECT p.name, p.geom FROM quadsky.place AS p WHERE p.place_id = best.place_id OFFSET 0) AS p
    ORDER BY best.score DESC, best.place_id LIMIT max_results;
END $$;
COMMENT ON FUNCTION quadsky.lookup IS 'The places within the radius, in metres, that best match a name and a geometry. Best first.';

CREATE OR REPLACE FUNCTION quadsky._match_record(source text, record jsonb, linkage text, max_results integer) RETURNS text
STABLE CALLED ON NULL INPUT PARALLEL UNSAFE SET search_path FROM CURRENT SET jit = off SET enable_seqscan = off
LANGUAGE plpython3u AS $python$
plpy.execute("SELECT quadsky._needs_python() WHERE NOT quadsky._has_python()")
from quadsky_db.server.calls import match_record
return match_record(plpy, source, record, linkage, max_results)
$python$;

CREATE OR REPLACE FUNCTION quadsky.match_record(source text, record jsonb, linkage text DEFAULT NULL, max_results integer DEFAULT 5)
RETURNS TABLE (
    place_id integer, probability double precision, is_match boolean, distance double precision, source text, source_id text, reasons text
) STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT * FROM json_to_recordset(quadsky._match_record($1, $2, $3, $4)::json) AS found (
        place_id integer, probability double precision, is_match boolean, distance double precision, source text, source_id text, reasons text
    )
$$;
COMMENT ON FUNCTION quadsky.match_record IS 'The places that one new row of a source may be, as the next run would weigh them. Best first; nothing is stored.';
