-- Schedules. pg_cron runs them where it can; `quadsky worker` runs the rest.

CREATE OR REPLACE FUNCTION quadsky._has_cron() RETURNS boolean
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT EXISTS (
        SELECT FROM pg_extension, pg_namespace AS n
        WHERE extname = 'pg_cron' AND n.nspname = 'cron' AND has_schema_privilege(n.oid, 'USAGE')
    )
$$;

-- Whether pg_cron reads times in GMT. From 1.5 it has a setting for that, which not every role may see.
CREATE OR REPLACE FUNCTION quadsky._cron_is_in_gmt() RETURNS boolean
STABLE LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN coalesce(current_setting('cron.timezone', true), '') ~* '^(etc/)?(gmt|utc|)$';
EXCEPTION WHEN insufficient_privilege THEN
    RETURN false;
END $$;

-- In another time zone the job wakes at every minute that can be the right one in GMT, and asks whether it is.
CREATE OR REPLACE FUNCTION quadsky._cron_job(linkage text, cron text, OUT times text, OUT command text)
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT CASE WHEN in_gmt THEN cron ELSE (
               SELECT string_agg(DISTINCT ((minute + shift) % 60)::text, ',') || ' * * * *'
               FROM unnest(quadsky._cron_values(split_part(cron, ' ', 1), 0, 59)) AS minute, generate_series(0, 45, 15) AS shift
           ) END,
           format('CALL quadsky.%s(%L)', CASE WHEN in_gmt THEN 'link' ELSE '_link_if_due' END, linkage)
    FROM quadsky._cron_is_in_gmt() AS in_gmt
$$;

CREATE OR REPLACE FUNCTION quadsky._cron_commands(linkage text) RETURNS text[]
IMMUTABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT ARRAY[format('CALL quadsky.link(%L)', linkage), format('CALL quadsky._link_if_due(%L)', linkage)]
$$;

-- A job names its database and port, so it does not survive a restore elsewhere.
CREATE OR REPLACE FUNCTION quadsky._here() RETURNS text
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$ SELECT current_database() || ':' || current_setting('port') $$;

CREATE OR REPLACE PROCEDURE quadsky._link_if_due(linkage text)
LANGUAGE plpgsql AS $$
BEGIN
    IF quadsky._is_due(linkage) THEN
        CALL quadsky.link(linkage);
    END IF;
END $$;

CREATE OR REPLACE FUNCTION quadsky._is_due(name text) RETURNS boolean
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT quadsky._last_turn(cron, now()) > greatest(checked_at, (SELECT max(started_at) FROM quadsky.run WHERE linkage = name))
    FROM quadsky.schedule WHERE linkage = name
$$;

-- Why pg_cron may be unable to log in, as far as this role can see.
CREATE OR REPLACE FUNCTION quadsky._cron_login_doubt() RETURNS text
STABLE LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF (SELECT setting FROM pg_settings WHERE name = 'cron.use_background_workers') = 'on'
        OR (SELECT status = 'succeeded' FROM cron.job_run_details WHERE end_time IS NOT NULL ORDER BY runid DESC LIMIT 1) THEN
        RETURN NULL;
    END IF;
    IF current_setting('is_superuser')::boolean THEN
        IF (SELECT auth_method = 'trust' FROM pg_hba_file_rules
            WHERE (type = 'local') = (current_setting('cron.host') ~ '^(/|$)')
              AND database && ARRAY['all', current_database()::text] AND user_name && ARRAY['all', current_user::text]
            ORDER BY line_number LIMIT 1) THEN
            RETURN NULL;
        END IF;
    END IF;
    RETURN 'pg_cron may have to log in with a password, which it has only from the server''s .pgpass. '
           'To be safe, set cron.use_background_workers = on and restart.';
END $$;

-- Job names are cut at 63 bytes, and are shared by all databases.
CREATE OR REPLACE FUNCTION quadsky._cron_name(linkage text) RETURNS text
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT format('quadsky %s %s', left(regexp_replace(linkage, '[^ -~]', '', 'g'), 40),
                  left(encode(sha256(convert_to(current_database() || '/' || linkage, 'UTF8')), 'hex'), 12))
$$;

CREATE OR REPLACE FUNCTION quadsky.unschedule(linkage text) RETURNS boolean
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    old quadsky.schedule;
    jobs bigint := 0;
BEGIN
    DELETE FROM quadsky.schedule AS s WHERE s.linkage = unschedule.linkage RETURNING * INTO old;
    IF quadsky._has_cron() THEN
        SELECT count(cron.unschedule(jobid)) INTO jobs FROM cron.job  -- also one that a restore has brought along
        WHERE jobname::text ~ '^quadsky .* [0-9a-f]{12}$' AND command = ANY (quadsky._cron_commands(linkage));
    END IF;
    -- pg_cron hides one role's jobs from another.
    IF old.runner = 'pg_cron' AND jobs = 0 AND old.scheduled_by <> current_user AND old.scheduled_in = quadsky._here()
        AND to_regnamespace('cron') IS NOT NULL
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
    INSERT INTO quadsky.schedule (linkage, cron, runner, scheduled_in) VALUES (linkage, times, runner, quadsky._here());
    IF runner = 'pg_cron' THEN
        PERFORM cron.schedule(quadsky._cron_name(linkage), job.times, job.command) FROM quadsky._cron_job(linkage, times) AS job;
        IF quadsky._cron_login_doubt() IS NOT NULL THEN
            RAISE WARNING '% The view quadsky.schedules shows how each turn ends.', quadsky._cron_login_doubt();
        END IF;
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
