-- Why two records are or are not linked. It reads only what the last run stored, so it works on every server.

-- The parts of a pair's match weight, each with the sentences of its evidence. Version 0.1.0 stored no parts.
CREATE OR REPLACE FUNCTION quadsky._evidence(p quadsky.pair, weighed boolean) RETURNS text
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    WITH said AS (
        SELECT part, string_agg(CASE WHEN weighed THEN repeat(' ', 9) ELSE '' END || says, E'\n' ORDER BY says LIKE 'Against%', "bit") AS lines
        FROM quadsky.linkage AS l, jsonb_to_recordset(l.sentences) AS ("bit" integer, part integer, says text)
        WHERE l.linkage = p.linkage AND CASE WHEN "bit" < 64 THEN p.findings >> "bit" ELSE p.more_findings >> ("bit" - 64) END & 1 = 1
        GROUP BY part
    ), parts AS (
        SELECT part, weight, to_char(weight / 100.0, 'S990.00') || '  ' || title AS heading
        FROM unnest(p.weights, ARRAY[
            'Names', 'What tells neighbours apart', 'Kinds of place', 'Contacts, brands, codes and other columns', 'Addresses and shapes',
            'Distance, against how far apart matches lie and how crowded it is here',
            'How often records of these sources have a partner', 'The two records'' other candidates, and past decisions'
        ]) WITH ORDINALITY AS u (weight, title, part) WHERE weighed
    )
    SELECT string_agg(concat_ws(E'\n', heading, lines), E'\n' ORDER BY part)
    FROM said FULL JOIN parts USING (part) WHERE weight <> 0 OR lines IS NOT NULL
$$;

CREATE OR REPLACE FUNCTION quadsky._why_compared(p quadsky.pair, run quadsky.run, decided boolean) RETURNS text
STABLE LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    chosen boolean := run.settings -> 'compare' <> 'null';
    by_level boolean := run.settings ->> 'cut' <> 'auto';
    weighed boolean := p.findings & 3 = 0 AND NOT (chosen AND by_level);
    total numeric := (SELECT sum(weight) / 100.0 FROM unnest(p.weights) AS weight);
    threshold numeric := coalesce((run.settings ->> 'threshold')::numeric, 0.5);
    likely boolean := coalesce(round(1 / (1 + exp(-total)), 3) >= threshold, p.probability >= 0.5);
    chance double precision := coalesce(1 / (1 + exp(-total)), p.probability);
    -- Rounded so as to stay on the verdict's side of the threshold, and short of certainty.
    percent integer := greatest(least(round(chance * 100), CASE WHEN likely THEN 99 ELSE ceil(threshold * 100) - 1 END), 1);
BEGIN
    RETURN concat_ws(E'\n',
        CASE WHEN p.findings & 2 = 2 THEN 'The pair is stored only because of a person''s decision.'
             WHEN p.findings & 1 = 1 AND NOT by_level THEN 'The names have too little in common for the pair to be given a probability.' END,
        CASE WHEN weighed OR p.weights IS NULL THEN quadsky._evidence(p, total IS NOT NULL) END,
        CASE WHEN weighed THEN concat(
            to_char(total, 'S990.00') || E'  In all, as log-odds\n',
            format('%s they are one place is %s%s%%.',
                   CASE WHEN decided THEN 'By the evidence alone, the probability that' ELSE 'The probability that' END,
                   CASE WHEN chance > 0.99 THEN 'over ' WHEN chance < 0.01 THEN 'under ' ELSE '' END, percent),
            CASE WHEN NOT by_level AND NOT decided AND total IS NOT NULL THEN format(' A link takes %s%%.', (threshold * 100)::float) END) END,
        (SELECT 'Similarities: ' || string_agg(regexp_replace(attribute, '=\w+$', '') || ' ' || round(p.similarities[n]::numeric, 2), ', ') || '.'
         FROM jsonb_array_elements_text(nullif(run.settings -> 'compare', 'null')) WITH ORDINALITY AS u (attribute, n)),
        format('The pair is on skyline level %s%s.', p.level, CASE
            WHEN NOT by_level THEN '' WHEN run.k = 0 THEN ', and the cut takes no level'
            ELSE ', and the cut takes the levels up to ' || run.k END),
        CASE WHEN NOT decided AND NOT p.is_match AND CASE WHEN by_level THEN p.level <= run.k ELSE likely END
             THEN CASE WHEN run.settings -> 'one_to_one' = 'true'
                       THEN 'The link was refused, because no record may have two partners in one source.'
                       ELSE 'The link was refused, because it would join two places whose other records do not agree.' END END);
END $$;

-- For a pair that was not kept. A profile starts with "role/name words/branch words".
CREATE OR REPLACE FUNCTION quadsky._how_names_differ(profile_a text, profile_b text) RETURNS text
IMMUTABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT CASE
        WHEN a = '{}' OR b = '{}' THEN 'Against: a name is missing.'
        WHEN a @> b AND b @> a THEN 'The names are the same, which is not enough here.'
        WHEN EXISTS (SELECT FROM unnest(a) AS word WHERE word ~ '^.$|\d' AND word <> ALL (b))
         AND EXISTS (SELECT FROM unnest(b) AS word WHERE word ~ '^.$|\d' AND word <> ALL (a))
            THEN 'Against: the names hold different numbers or letters.'
        WHEN a && b THEN 'Against: the names agree only in part.'
        ELSE 'Against: the names have no word in common.'
    END
    FROM string_to_array(split_part(profile_a, '/', 2), ' ') AS a, string_to_array(split_part(profile_b, '/', 2), ' ') AS b
$$;

CREATE OR REPLACE FUNCTION quadsky._why_not_compared(one_source text, metres double precision, settings jsonb) RETURNS text
IMMUTABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT CASE
        WHEN metres > (settings -> 'radius')::float
            THEN format('They were never compared, because the search radius is %s m.', (settings -> 'radius')::float)
                || CASE WHEN settings -> 'compare' = 'null' THEN ' Beyond a learnt radius, it takes a rare name, address or contact to link them.' ELSE '' END
        WHEN settings -> 'no_duplicates' ? one_source
            THEN format('They were never compared, because %s is declared free of duplicates.', one_source)
        WHEN metres IS NULL AND settings -> 'compare' <> 'null'
            THEN 'They were never compared, because this linkage compares only records that have a position.'
        WHEN metres IS NULL
            THEN 'They share no name, address or contact that is rare enough, so their probability is under 1%.'
        WHEN settings -> 'compare' <> 'null'
            THEN 'They were never compared, because the density limit put them in different blocks.'
        ELSE 'They have too little in common for this distance, so their probability is under 1%.'
            || CASE WHEN settings -> 'density' <> 'null' THEN ' The density limit may also have parted them.' ELSE '' END
    END
$$;

CREATE OR REPLACE FUNCTION quadsky.explain(source_a text, id_a text, source_b text, id_b text, linkage text DEFAULT NULL)
RETURNS text STABLE LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    a quadsky.member;
    b quadsky.member;
    p quadsky.pair;
    run quadsky.run;
    word quadsky.decision;
    metres double precision;
    are_repeats boolean;
BEGIN
    PERFORM quadsky._check_record(source_a, id_a), quadsky._check_record(source_b, id_b);
    linkage := quadsky._finished(coalesce(linkage, (
        SELECT m.linkage FROM quadsky.member AS m JOIN quadsky.linkage AS l ON l.linkage = m.linkage
        WHERE (m.source, m.source_id) IN ((source_a, id_a), (source_b, id_b))
        GROUP BY m.linkage ORDER BY count(*) DESC, m.linkage = 'default' DESC, max(l.run_id) DESC LIMIT 1)));
    SELECT r.* INTO run FROM quadsky.linkage AS l JOIN quadsky.run AS r USING (run_id) WHERE l.linkage = explain.linkage;
    SELECT * INTO a FROM quadsky.member AS m WHERE (m.source_id, m.source, m.linkage) = (id_a, source_a, explain.linkage);
    SELECT * INTO b FROM quadsky.member AS m WHERE (m.source_id, m.source, m.linkage) = (id_b, source_b, explain.linkage);
    IF a.fid IS NULL OR b.fid IS NULL THEN
        RETURN format('Not linked. They were never compared, because %s was not in the last run of the linkage %L.',
            CASE WHEN a.fid IS NULL THEN source_a || ' ' || id_a ELSE source_b || ' ' || id_b END, linkage);
    ELSIF a.fid = b.fid THEN
        RETURN format('These are one and the same record, in place %s.', a.place_id);
    END IF;
    SELECT * INTO p FROM quadsky.pair AS stored
    WHERE (entity_a, entity_b) IN ((a.entity_id, b.entity_id), (b.entity_id, a.entity_id)) AND stored.linkage = explain.linkage;
    SELECT * INTO word FROM quadsky.decision AS d WHERE (d.source_a, d.id_a, d.source_b, d.id_b) IN (
        (a.source, a.source_id, b.source, b.source_id), (b.source, b.source_id, a.source, a.source_id));
    metres := coalesce(p.distance, ST_Distance(coalesce(a.shape, a.geom)::geography, coalesce(b.shape, b.geom)::geography));
    -- A repeat has no pair of its own with another repeat.
    are_repeats := p.level IS NULL AND a.place_id = b.place_id AND EXISTS (
        SELECT FROM quadsky.member AS m
        WHERE m.place_id = a.place_id AND m.linkage = explain.linkage AND (
            m.fid <> a.fid AND (m.source, m.profile, m.geom) IS NOT DISTINCT FROM (a.source, a.profile, a.geom)
            OR m.fid <> b.fid AND (m.source, m.profile, m.geom) IS NOT DISTINCT FROM (b.source, b.profile, b.geom)));

    RETURN concat_ws(E'\n',
        CASE
            WHEN p.is_match AND a.place_id = b.place_id THEN format('Linked: both are in place %s.', a.place_id)
            WHEN p.is_match THEN 'Linked as a pair, but kept in two places, whose other records do not agree.'
            WHEN a.place_id = b.place_id THEN format('Not linked directly, but other links put both in place %s.', a.place_id)
            ELSE format('Not linked: they are in places %s and %s.', a.place_id, b.place_id)
        END,
        format('%s %s: %s', a.source, a.source_id, concat_ws(', ', coalesce(a.name, '(no name)'), a.address)),
        format('%s %s: %s', b.source, b.source_id, concat_ws(', ', coalesce(b.name, '(no name)'), b.address)),
        coalesce('They are ' || round(metres) || ' m apart.', 'At least one has no position, so the rest must decide.'),
        CASE WHEN word.is_match IS NOT NULL THEN format('A person (%s) decided that they are %s.%s',
            word.decided_by, CASE WHEN word.is_match THEN 'one place' ELSE 'different places' END,
            CASE WHEN word.is_match = coalesce(p.is_match, word.is_match AND a.place_id = b.place_id) THEN ''
                 WHEN word.decided_at > run.started_at THEN ' The next run will follow that.'
                 ELSE ' That contradicts another decision, which keeps them apart.' END) END,
        CASE WHEN p.level IS NULL AND NOT are_repeats
             THEN quadsky._how_names_differ(split_part(a.profile, E'\t', 1), split_part(b.profile, E'\t', 1)) END,
        CASE WHEN p.level IS NULL AND are_repeats THEN 'One of them repeats a row in every field, and is linked as that row is.'
             WHEN p.level IS NULL THEN quadsky._why_not_compared(CASE a.source WHEN b.source THEN a.source END, metres, run.settings || coalesce((
                 SELECT jsonb_build_object('radius', radius) FROM jsonb_to_recordset(run.matched) AS m (source text, other_source text, radius float)
                 WHERE (m.source, m.other_source) IN ((a.source, b.source), (b.source, a.source))), '{}'))
             ELSE quadsky._why_compared(p, run, word.is_match IS NOT NULL) END);
END $$;
COMMENT ON FUNCTION quadsky.explain IS 'Why two records are or are not linked, in plain words.';
