-- Why two records are or are not linked. It reads only what the last run stored, so it works on every server.

CREATE OR REPLACE FUNCTION quadsky._why_compared(p quadsky.pair, run quadsky.run, decided boolean) RETURNS text
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT concat_ws(E'\n',
        CASE p.findings & 3 WHEN 1 THEN 'The names have too little in common for the pair to be given a probability.'
                            WHEN 2 THEN 'The pair is stored only because of a person''s decision.' END,
        (SELECT string_agg(says, E'\n' ORDER BY says LIKE 'Against%', "bit")
         FROM quadsky.linkage AS l, jsonb_to_recordset(l.sentences) AS ("bit" integer, says text)
         WHERE l.linkage = p.linkage AND p.findings >> "bit" & 1 = 1),
        (SELECT 'Similarities: ' || string_agg(regexp_replace(attribute, '=\w+$', '') || ' ' || round(p.similarities[n]::numeric, 2), ', ') || '.'
         FROM jsonb_array_elements_text(nullif(run.settings -> 'compare', 'null')) WITH ORDINALITY AS chosen (attribute, n)),
        CASE WHEN p.findings & 3 = 0 THEN format('The probability that they are one place is %s%%.', round(p.probability * 100)) END,
        CASE WHEN p.findings & 3 = 0 AND p.what_score + p.where_score > 0 AND p.probability < 0.5
             THEN 'Against: one of them has a better match, or several look-alikes, nearby.' END,
        format('The pair is on skyline level %s, and the cut takes %s.', p.level,
               CASE run.k WHEN 0 THEN 'no level' ELSE 'the levels up to ' || run.k END),
        CASE
            WHEN decided THEN NULL
            WHEN NOT p.is_match AND CASE run.settings ->> 'cut' WHEN 'auto' THEN p.probability >= 0.5 ELSE p.level <= run.k END
                THEN 'The link was refused, because it would join two places whose other records do not agree.'
            WHEN p.is_match <> (p.level <= run.k) THEN 'Near the cut, the probability settles it.'
        END)
$$;

-- For a pair that was not kept. A profile starts with "role/name words/branch words".
CREATE OR REPLACE FUNCTION quadsky._how_names_differ(profile_a text, profile_b text) RETURNS text
IMMUTABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT CASE
        WHEN a = '{}' OR b = '{}' THEN 'Against: a name is missing.'
        WHEN a @> b AND b @> a THEN 'For: the names are the same.'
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
        WHEN settings -> 'no_duplicates' ? one_source
            THEN format('They were never compared, because %s is declared free of duplicates.', one_source)
        WHEN settings -> 'compare' <> 'null'
            THEN 'They were never compared, because the density limit put them in different blocks.'
        ELSE 'They have too little in common for this distance, so they were never compared in full or were dropped as hopeless.'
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

    RETURN concat_ws(E'\n',
        CASE
            WHEN p.is_match AND a.place_id = b.place_id THEN format('Linked: both are in place %s.', a.place_id)
            WHEN p.is_match THEN 'Linked as a pair, but kept in two places, whose other records do not agree.'
            WHEN a.place_id = b.place_id THEN format('Not linked directly, but other links put both in place %s.', a.place_id)
            ELSE format('Not linked: they are in places %s and %s.', a.place_id, b.place_id)
        END,
        format('%s %s: %s', a.source, a.source_id, concat_ws(', ', coalesce(a.name, '(no name)'), a.address)),
        format('%s %s: %s', b.source, b.source_id, concat_ws(', ', coalesce(b.name, '(no name)'), b.address)),
        format('They are %s m apart.', round(metres)),
        CASE WHEN word.is_match IS NOT NULL THEN format('A person (%s) decided that they are %s.%s',
            word.decided_by, CASE WHEN word.is_match THEN 'one place' ELSE 'different places' END,
            CASE WHEN word.is_match = coalesce(p.is_match, false) THEN ''
                 WHEN word.decided_at > run.started_at THEN ' The next run will follow that.'
                 ELSE ' That contradicts another decision, which keeps them apart.' END) END,
        CASE WHEN p.level IS NULL THEN quadsky._how_names_differ(split_part(a.profile, E'\t', 1), split_part(b.profile, E'\t', 1)) END,
        CASE WHEN p.level IS NULL THEN quadsky._why_not_compared(CASE a.source WHEN b.source THEN a.source END, metres, run.settings)
             ELSE quadsky._why_compared(p, run, word.is_match IS NOT NULL) END);
END $$;
COMMENT ON FUNCTION quadsky.explain IS 'Why two records are or are not linked, in plain words.';
