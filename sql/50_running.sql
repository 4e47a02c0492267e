-- Running a linkage, and the record of runs.

CREATE OR REPLACE FUNCTION quadsky._prune_runs(name text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    DELETE FROM quadsky.run WHERE run_id IN (
        SELECT run_id FROM quadsky.run AS old
        WHERE linkage = name
          AND run_id <= (SELECT run_id FROM quadsky.run WHERE linkage = name ORDER BY run_id DESC OFFSET 100 LIMIT 1)
          AND NOT EXISTS (SELECT FROM quadsky.linkage AS shown WHERE shown.run_id = old.run_id)
        FOR UPDATE SKIP LOCKED
    );
    DELETE FROM quadsky.change WHERE linkage = name AND run_id < (SELECT min(run_id) FROM quadsky.run WHERE linkage = name);
    IF quadsky._has_cron() THEN  -- pg_cron never purges its own history
        DELETE FROM cron.job_run_details
        WHERE command = ANY (quadsky._cron_commands(name)) AND database = current_database() AND end_time < now() - interval '7 days';
    END IF;
END $$;

-- Whether the result tables have never held a row, are this role's, and could be locked at once.
CREATE OR REPLACE FUNCTION quadsky._lock_empty_results() RETURNS boolean
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF (SELECT bool_and(pg_has_role(relowner, 'USAGE') AND pg_relation_size(oid) = 0) AND has_schema_privilege('quadsky', 'CREATE')
        FROM pg_class WHERE oid = ANY ('{quadsky.member,quadsky.place,quadsky.pair_line}'::regclass[])) THEN
        LOCK quadsky.member, quadsky.place, quadsky.pair_line NOWAIT;
        RETURN true;
    END IF;
    RETURN false;
EXCEPTION WHEN lock_not_available THEN
    RETURN false;
END $$;

CREATE OR REPLACE FUNCTION quadsky._record_failure(
    name text, given_sources text[], given_settings jsonb, started timestamptz, message text
) RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    INSERT INTO quadsky.run (linkage, status, started_at, finished_at, sources, settings, error)
    SELECT left(name, 200), 'failed', started, clock_timestamp(),
           coalesce(given_sources, sources), coalesce(given_settings, settings), message
    FROM (SELECT) AS one LEFT JOIN quadsky.linkage ON linkage = name;
    PERFORM quadsky._prune_runs(name);
EXCEPTION WHEN insufficient_privilege OR read_only_sql_transaction OR not_null_violation THEN
    NULL;  -- the caller is about to be told why the run failed, which matters more
END $$;

-- A procedure with a SET clause cannot commit, so this one has none, and spells out every name.
CREATE OR REPLACE PROCEDURE quadsky.link(linkage text DEFAULT 'default', sources text[] DEFAULT NULL, settings jsonb DEFAULT NULL)
LANGUAGE plpgsql AS $$
DECLARE
    nothing_written pg_catalog.bool := pg_catalog.pg_current_xact_id_if_assigned() IS NULL;
    started pg_catalog.timestamptz := pg_catalog.clock_timestamp();
    message pg_catalog.text;
    code pg_catalog.text;
BEGIN
    IF NOT quadsky._has_python() THEN
        PERFORM quadsky._needs_python();
    END IF;
    BEGIN
        PERFORM quadsky._check_postgis();
        PERFORM quadsky._link(linkage, sources, settings, false);
        RETURN;
    EXCEPTION WHEN OTHERS OR query_canceled THEN
        message := quadsky._plain(SQLERRM);
        code := SQLSTATE;
        IF pg_catalog.strpos(message, 'statement timeout') OPERATOR(pg_catalog.>) 0 THEN
            message := pg_catalog.concat(message, '. Run SET statement_timeout = 0 first, or use `quadsky link`.');
        END IF;
    END;
    -- The run has been undone. Its record is committed only where that commits nothing of the caller's.
    PERFORM quadsky._record_failure(linkage, sources, settings, started, message);
    IF nothing_written THEN
        CALL quadsky._commit_if_allowed();
    END IF;
    RAISE EXCEPTION USING MESSAGE = message, ERRCODE = code;
END $$;
COMMENT ON PROCEDURE quadsky.link IS
    'Run a linkage in the caller''s transaction. NULL keeps its sources or settings; a new one starts with all sources.';

CREATE OR REPLACE FUNCTION quadsky.drop_linkage(linkage text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    result text;
BEGIN
    PERFORM FROM quadsky.linkage AS l WHERE l.linkage = drop_linkage.linkage FOR UPDATE;
    IF NOT FOUND THEN
        PERFORM quadsky._refuse(format('There is no linkage %L.', linkage));
    END IF;
    PERFORM quadsky.unschedule(linkage);
    FOREACH result IN ARRAY '{block,pair,pair_line,member,place,place_history,run,linkage}'::text[] LOOP
        EXECUTE format('DELETE FROM quadsky.%I WHERE linkage = $1', result) USING linkage;
    END LOOP;
END $$;
COMMENT ON FUNCTION quadsky.drop_linkage IS 'Forget a linkage with its result, place ids, runs and schedule.';

CREATE OR REPLACE FUNCTION quadsky.resolve_place(place_id bigint) RETURNS integer
STABLE STRICT PARALLEL SAFE LANGUAGE sql SET search_path FROM CURRENT AS $$
    WITH RECURSIVE chain (id) AS (
        SELECT resolve_place.place_id
        UNION
        SELECT h.successor_id::bigint FROM chain, LATERAL (
            SELECT event, successor_id FROM quadsky.place_history AS h
            WHERE h.place_id = chain.id AND event <> 'split' ORDER BY event_id DESC LIMIT 1
        ) AS h WHERE h.event = 'merged'
    )
    SELECT p.place_id FROM chain JOIN quadsky.place AS p ON p.place_id = chain.id
$$;
COMMENT ON FUNCTION quadsky.resolve_place IS 'The id that a place has today, through any merges; NULL if it has no record left.';
