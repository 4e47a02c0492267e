-- How each schedule fares, and giving pg_cron its jobs again after a move.

-- What pg_cron knows of a schedule. `fault` is NULL also where this role may not see the job.
CREATE OR REPLACE FUNCTION quadsky._cron_state(s quadsky.schedule, OUT fault text, OUT failed_at timestamptz, OUT error text)
STABLE LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    job record;
BEGIN
    IF s.runner <> 'pg_cron' THEN
        RETURN;
    ELSIF to_regnamespace('cron') IS NULL THEN
        fault := 'pg_cron is not in this database';
    ELSIF s.scheduled_in <> quadsky._here() THEN
        fault := format('its pg_cron job was made for %s', s.scheduled_in);
    ELSIF quadsky._has_cron() AND (s.scheduled_by = current_user OR NOT row_security_active('cron.job')) THEN
        SELECT * INTO job FROM cron.job WHERE jobname::text = quadsky._cron_name(s.linkage) AND database = current_database();
        IF NOT FOUND THEN
            fault := 'its pg_cron job is gone';
        ELSIF NOT job.active THEN
            failed_at := now();
            error := 'Its job is inactive in cron.job. Schedule it again, or unschedule it.';
        ELSIF job.command ^@ 'CALL quadsky.link' AND current_setting('is_superuser')::boolean AND NOT quadsky._cron_is_in_gmt() THEN
            failed_at := now();
            error := 'cron.timezone is no longer GMT, so it runs at other times. Run `quadsky db install`.';
        ELSE
            SELECT coalesce(end_time, start_time, now()), btrim(return_message, E'\n') INTO failed_at, error FROM cron.job_run_details
            WHERE jobid = job.jobid AND status = 'failed'
              AND runid > ALL (SELECT runid FROM cron.job_run_details WHERE jobid = job.jobid AND status = 'succeeded' AND command ^@ 'CALL quadsky.link')
            ORDER BY runid DESC LIMIT 1;
            IF error ~ '^connection' THEN
                error := format('pg_cron says "%s": it cannot log in. Set cron.use_background_workers = on, and restart.', error);
            END IF;
        END IF;
    END IF;
END $$;

-- Why a linkage's next run must fail, where that can be seen beforehand.
CREATE OR REPLACE FUNCTION quadsky._obstacle(name text) RETURNS text
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT CASE WHEN s.source IS NULL THEN format('There is no source %L. Load it, or link other sources.', wanted)
                WHEN c.oid IS NULL THEN format('The table %I.%I of the source %L is gone. Call quadsky.add_source again.', table_schema, table_name, wanted)
                ELSE format('The table %I.%I has lost a column of the source %L. Call quadsky.add_source again.', table_schema, table_name, wanted) END
    FROM quadsky.linkage, unnest(coalesce(sources, ARRAY(SELECT source FROM quadsky.source))) AS wanted
    LEFT JOIN quadsky.source AS s ON s.source = wanted
    LEFT JOIN (pg_class AS c JOIN pg_namespace AS n ON n.oid = c.relnamespace) ON (nspname, relname) = (table_schema, table_name)
    WHERE linkage = name AND (s.source IS NULL OR table_name IS NOT NULL AND (c.oid IS NULL OR EXISTS (
        SELECT jsonb_array_elements_text(jsonb_path_query_array(mapping, '$.*[*]'))
        EXCEPT SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid
    )))
    ORDER BY wanted LIMIT 1
$$;

-- A run's own rows show only when it ends. Locks show at once and to every role, so one of them carries its linkage,
-- and its start in seconds since 2024.
CREATE OR REPLACE FUNCTION quadsky._show_as_running(name text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT pg_advisory_xact_lock_shared(hashtext('quadsky since ' || name), extract(epoch FROM clock_timestamp() - '2024-01-01 UTC')::integer)
$$;

-- The linkage's run that has gone on longest, if any. It is stuck if it is far past what its finished runs took.
CREATE OR REPLACE FUNCTION quadsky._running(name text, OUT since timestamptz, OUT waits_for text, OUT is_stuck boolean)
LANGUAGE sql SET search_path FROM CURRENT AS $$
    WITH locks AS MATERIALIZED (SELECT * FROM pg_locks), usual AS (
        SELECT max(finished_at - started_at) AS longest, percentile_disc(0.5) WITHIN GROUP (ORDER BY finished_at - started_at) AS median
        FROM quadsky.run WHERE linkage = name AND status = 'finished'
    )
    SELECT started.at, (
               SELECT format('a lock on %s, held by process %s',
                             CASE waiting.locktype WHEN 'relation' THEN (pg_identify_object('pg_class'::regclass, waiting.relation, 0)).identity ELSE 'its linkage or a source' END,
                             array_to_string(pg_blocking_pids(run.pid), ', '))
               WHERE waiting.pid IS NOT NULL),
           (longest IS NOT NULL AND clock_timestamp() - started.at > greatest(3 * longest, '1 minute')
               OR clock_timestamp() - waiting.waitstart > greatest(3 * median, '1 minute')) IS TRUE
    FROM locks AS run JOIN pg_database AS d ON d.oid = run.database AND datname = current_database()
    CROSS JOIN LATERAL (SELECT '2024-01-01 UTC'::timestamptz + run.objid::bigint * interval '1 second') AS started (at)
    LEFT JOIN locks AS waiting ON waiting.pid = run.pid AND NOT waiting.granted
    CROSS JOIN usual
    WHERE run.locktype = 'advisory' AND (run.classid, run.objsubid) = (hashtext('quadsky since ' || name)::oid, 2)
    ORDER BY started.at LIMIT 1
$$;

CREATE OR REPLACE VIEW quadsky.schedules AS
SELECT s.linkage, s.cron, CASE WHEN job.fault IS NULL THEN s.runner ELSE 'worker' END AS runner,
       coalesce(verdict.outcome, CASE WHEN usual.status IS NULL THEN 'waiting' ELSE 'finished' END) AS outcome, verdict.detail,
       last.finished_at AS last_run_at, quadsky._last_turn(s.cron, now()) AS last_due_at, s.scheduled_by,
       running.since AS running_since, running.waits_for, coalesce(usual.alerts, '{}') AS alerts
FROM quadsky.schedule AS s
CROSS JOIN LATERAL quadsky._cron_state(s) AS job
CROSS JOIN LATERAL quadsky._running(s.linkage) AS running
LEFT JOIN LATERAL (SELECT * FROM quadsky.run WHERE linkage = s.linkage ORDER BY run_id DESC LIMIT 1) AS last ON true
-- A run by hand that failed with other sources or settings says nothing about the schedule.
LEFT JOIN LATERAL (
    SELECT r.status, r.error, r.alerts FROM quadsky.run AS r LEFT JOIN quadsky.linkage AS l USING (linkage)
    WHERE linkage = s.linkage AND (r.status <> 'failed' OR (r.sources, r.settings) IS NOT DISTINCT FROM (l.sources, l.settings))
    ORDER BY r.run_id DESC LIMIT 1
) AS usual ON true
LEFT JOIN LATERAL (
    SELECT outcome, detail FROM (VALUES
        (1, CASE WHEN running.is_stuck THEN 'overdue' ELSE 'running' END, concat(
             'Running since ', to_char(running.since AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS'), ' GMT',
             CASE WHEN running.is_stuck THEN ', which is far longer than usual' END, '.', ' It waits for ' || running.waits_for || '.'),
         running.since IS NOT NULL),
        (2, 'failed', quadsky._obstacle(s.linkage), quadsky._obstacle(s.linkage) IS NOT NULL),
        (3, 'failed', usual.error, usual.status = 'failed'),
        -- A run by hand does not show that pg_cron can log in.
        (4, 'failed', job.error, job.failed_at > coalesce(last.finished_at, '-infinity') OR job.error ^@ 'pg_cron says'),
        (5, 'failed', format('Only `quadsky worker` would run it, since %s. Run `quadsky db install`.', job.fault),
         job.fault IS NOT NULL AND s.claimed_at IS NULL),
        (6, 'failed', 'The worker that took its last turn was stopped. Start `quadsky worker` again.',
         s.claimed_at > coalesce(last.finished_at, '-infinity') AND s.claimed_at < now() - interval '1 minute'),
        (7, 'overdue', CASE WHEN s.runner = 'worker' OR job.fault IS NOT NULL THEN 'Nothing took its last turn. Start `quadsky worker`.'
                            ELSE 'pg_cron missed its last turn. Was the server down?' END,
         quadsky._last_turn(s.cron, now() - interval '10 minutes')
             > greatest(s.checked_at, CASE WHEN s.runner = 'pg_cron' AND job.fault IS NULL THEN last.finished_at END)),
        (8, 'waiting', 'It names no day that exists, so it never runs.', quadsky._last_turn(s.cron, now()) IS NULL),
        (9, 'finished', array_to_string(usual.alerts, ' '), usual.alerts <> '{}')
    ) AS checks (n, outcome, detail, applies)
    WHERE applies ORDER BY n LIMIT 1
) AS verdict ON true;
COMMENT ON VIEW quadsky.schedules IS 'Each schedule and its last outcome: waiting, running, finished, failed or overdue.';
DROP FUNCTION IF EXISTS quadsky._is_running(text);

-- Make a schedule again under its maker's name, if this role may. Its job is dropped, or made for this database.
CREATE OR REPLACE FUNCTION quadsky._reschedule(s quadsky.schedule, name text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF quadsky.schedule(name, s.cron) = 'pg_cron' AND s.scheduled_by <> current_user THEN
        IF EXISTS (SELECT FROM pg_roles WHERE rolname = s.scheduled_by AND rolcanlogin) AND current_setting('is_superuser')::boolean THEN
            PERFORM cron.alter_job(jobid, username => s.scheduled_by) FROM cron.job WHERE jobname::text = quadsky._cron_name(name);
            UPDATE quadsky.schedule SET scheduled_by = s.scheduled_by WHERE linkage = name;
        ELSE  -- a job must not gain this role's rights unasked
            PERFORM quadsky.unschedule(name);
            INSERT INTO quadsky.schedule (linkage, cron, runner, scheduled_by) VALUES (name, s.cron, 'worker', s.scheduled_by);
            RAISE WARNING '% was scheduled by %, so `quadsky worker` runs it until it is scheduled again.', name, s.scheduled_by;
        END IF;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION quadsky._mend_schedules(moved boolean) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT quadsky._reschedule(s, s.linkage) FROM quadsky.schedule AS s, quadsky._cron_state(s) AS job
    WHERE moved OR job.fault IS NOT NULL OR job.error ^@ 'cron.timezone'
$$;
