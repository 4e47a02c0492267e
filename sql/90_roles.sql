-- Readers query results. Writers also load, link, schedule and decide. Everyone else has no use of the schema.

DO $$
DECLARE
    role text;
    postgis regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'postgis');
BEGIN
    FOREACH role IN ARRAY '{quadsky_reader,quadsky_writer}'::text[] LOOP
        BEGIN
            IF to_regrole(role) IS NULL THEN
                EXECUTE format('CREATE ROLE %I', role);
            END IF;
            EXECUTE format('GRANT USAGE ON SCHEMA quadsky TO %I', role);
            EXECUTE format('GRANT SELECT ON ALL TABLES IN SCHEMA quadsky TO %I', role);
        EXCEPTION WHEN insufficient_privilege OR unique_violation THEN
            RAISE WARNING 'The role % was not made. Once an administrator has made it, install again.', role;
        END;
        IF to_regrole(role) IS NULL OR has_schema_privilege(role, postgis, 'USAGE') THEN
            CONTINUE;
        ELSIF has_schema_privilege(postgis, 'USAGE WITH GRANT OPTION') THEN
            EXECUTE format('GRANT USAGE ON SCHEMA %s TO %I', postgis, role);
        ELSE
            RAISE WARNING '% may not use PostGIS. Ask the owner of its schema to run: GRANT USAGE ON SCHEMA % TO %', role, postgis, role;
        END IF;
    END LOOP;
    IF to_regrole('quadsky_writer') IS NOT NULL THEN
        GRANT INSERT, UPDATE, DELETE ON
            quadsky.source, quadsky.entity, quadsky.set_aside, quadsky.decision, quadsky.linkage, quadsky.label,
            quadsky.schedule, quadsky.run, quadsky.block, quadsky.pair, quadsky.tile_pair, quadsky.pair_line,
            quadsky.member, quadsky.place, quadsky.place_history, quadsky.model, quadsky.former_place,
            quadsky.former_record, quadsky.key_bucket, quadsky.change, quadsky.decisions
        TO quadsky_writer;
        GRANT UPDATE ON quadsky.review_queue TO quadsky_writer;
        GRANT USAGE ON ALL SEQUENCES IN SCHEMA quadsky TO quadsky_writer;
    END IF;
END $$;
