-- Schedules. pg_cron runs them where it can; `quadsky worker` runs the rest.

CREATE OR REPLACE FUNCTION quadsky._has_cron() RETURNS boolean
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT EXISTS (
        SELECT FROM pg_extension, pg_namespace AS n
        WHERE extname = 'pg_cron' AND n.nspname = 'cron' AND has_schema_privilege(n.oid, 'USAGE')
    )
$$;

CREATE OR REPLACE FUNCTION quadsky._cron_command(linkage text) RETURNS text
IMMUTABLE LANGUAGE sql SET search_path FROM CURRENT AS $$ SELECT format('CALL quadsky.link(%L)', linkage) $$;

-- Job names are cut at 63 bytes, and are shared by all databases.
CREATE OR REPLACE FUNCTION quadsky._cron_name(linkage text) RETURNS text
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT format('quadsky %s %s', left(regexp_replace(linkage, '[^ -~]', '', 'g'), 40),
                  left(encode(sha256(convert_to(current_database() || '/' || linkage, 'UTF8')), 'hex'), 12))
$$;

-- The five fields that both runners read alike, or an error.
CREATE OR REPLACE FUNCTION quadsky._checked_cron(cron text) RETURNS text
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    plain text := btrim(regexp_replace(lower(cron), '\s+', ' ', 'g'));
    fields text[];
    item text;
    ends integer[];
    names text[] := ARRAY['', '', '', 'jan feb mar apr may jun jul aug sep oct nov dec', 'sun mon tue wed thu fri sat'];
    low integer[] := '{0,0,1,1,0}';
    high integer[] := '{59,23,31,12,7}';
    good boolean;
BEGIN
    plain := coalesce('{"@hourly": "0 * * * *", "@daily": "0 0 * * *", "@weekly": "0 0 * * 0", "@monthly": "0 0 1 * *",
                        "@yearly": "0 0 1 1 *"}'::jsonb ->> plain, plain);
    fields := string_to_array(plain, ' ');
    good := cardinality(fields) = 5;
    FOR n IN 1..5 LOOP
        EXIT WHEN good IS NOT TRUE;
        FOR at IN 1..cardinality(string_to_array(names[n], ' ')) LOOP
            fields[n] := regexp_replace(fields[n], '\m' || split_part(names[n], ' ', at) || '\M', (at - 1 + low[n])::text, 'g');
        END LOOP;
        FOREACH item IN ARRAY string_to_array(fields[n], ',') LOOP
            ends := regexp_match(item, '^(\d\d?)(?:-(\d\d?))?')::integer[];
            good := good AND item ~ '^(\d\d?|(\*|\d\d?-\d\d?)(/[1-9]\d?)?)$'
                AND (ends IS NULL OR (ends[1] >= low[n] AND coalesce(ends[2], ends[1]) BETWEEN ends[1] AND high[n]));
        END LOOP;
    END LOOP;
    IF good IS NOT TRUE THEN
        PERFORM quadsky._refuse(format(
            '%L is not a cron schedule. Give minute, hour, day, month and weekday, in GMT, as in ''30 3 * * *''.', cron));
    END IF;
    RETURN array_to_string(fields, ' ');
END $$;

CREATE OR REPLACE FUNCTION quadsky.unschedule(linkage text) RETURNS boolean
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    old quadsky.schedule;
    jobs bigint := 0;
BEGIN
    DELETE FROM quadsky.schedule AS s WHERE s.linkage = unschedule.linkage RETURNING * INTO old;
    IF quadsky._has_cron() THEN
        SELECT count(cron.unschedule(jobid)) INTO jobs FROM cron.job WHERE jobname::text = quadsky._cron_name(linkage);
    END IF;
    -- pg_cron hides one role's jobs from another.
    IF old.runner = 'pg_cron' AND jobs = 0 AND old.scheduled_by <> current_user AND to_regnamespace('cron') IS NOT NULL
        AND NOT current_setting('is_superuser')::boolean THEN
        RAISE insufficient_privilege USING MESSAGE = format(
            '%L was scheduled by %s. Only that role or a superuser can change its schedule.', linkage, old.scheduled_by);
    END IF;
    RETURN old.linkage IS NOT NULL OR jobs > 0;
END $$;
COMMENT ON FUNCTION quadsky.unschedule IS 'End a linkage''s schedule. Returns whether it had one.';

CREATE OR REPLACE FUNCTION quadsky.schedule(linkage text, cron text) RETURNS text
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    times text := quadsky._checked_cron(cron);
    runner text := CASE WHEN quadsky._has_cron() AND quadsky._has_python() THEN 'pg_cron' ELSE 'worker' END;
BEGIN
    IF linkage = 'default' THEN
        INSERT INTO quadsky.linkage VALUES (schedule.linkage) ON CONFLICT DO NOTHING;
    ELSIF NOT EXISTS (SELECT FROM quadsky.linkage AS l WHERE l.linkage = schedule.linkage) THEN
        PERFORM quadsky._refuse(format('There is no linkage %L. Run it once, or call quadsky.add_linkage, first.', linkage));
    END IF;
    PERFORM quadsky.unschedule(linkage);
    INSERT INTO quadsky.schedule VALUES (linkage, times, runner);
    IF runner = 'pg_cron' THEN
        PERFORM cron.schedule(quadsky._cron_name(linkage), times, quadsky._cron_command(linkage));
    ELSE
        RAISE WARNING 'This schedule runs only while `quadsky worker` does: %.',
            CASE WHEN quadsky._has_python() THEN 'pg_cron is not in this database, or you may not use it'
                 ELSE 'the server cannot compute a linkage itself' END;
    END IF;
    RETURN runner;
END $$;
COMMENT ON FUNCTION quadsky.schedule IS 'Run a linkage at cron times, in GMT. Returns who will: pg_cron or worker.';

CREATE OR REPLACE FUNCTION quadsky.add_linkage(linkage text, sources text[] DEFAULT NULL, settings jsonb DEFAULT NULL)
RETURNS void LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT quadsky._check_name('linkage', linkage);
    INSERT INTO quadsky.linkage AS old (linkage, sources, settings) VALUES (linkage, sources, coalesce(settings, '{}'))
    ON CONFLICT (linkage) DO UPDATE
    SET sources = coalesce(add_linkage.sources, old.sources), settings = coalesce(add_linkage.settings, old.settings);
$$;
COMMENT ON FUNCTION quadsky.add_linkage IS 'Define or change a linkage without running it. Its first run checks the settings.';
