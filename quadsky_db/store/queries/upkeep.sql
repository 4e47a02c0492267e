-- name: count_answers
SELECT (SELECT count(*) FROM quadsky.decision) + (SELECT count(*) FROM quadsky.label)

-- name: is_unused
SELECT NOT EXISTS (SELECT FROM quadsky.source) AND NOT EXISTS (SELECT FROM quadsky.linkage) AND NOT EXISTS (SELECT FROM quadsky.decision)

-- name: dependents
-- Objects outside the schema that would go with it.
SELECT DISTINCT own.identity AS name
FROM pg_depend, pg_identify_object(refclassid, refobjid, 0) AS used, pg_identify_object(classid, objid, objsubid) AS own
WHERE deptype = 'n' AND used.schema = 'quadsky' AND coalesce(own.schema, '') <> 'quadsky' AND own.identity !~ '\m(on|for) quadsky\.'
ORDER BY 1

-- name: uninstall
DO $$ BEGIN
    PERFORM quadsky.unschedule(linkage) FROM quadsky.schedule;
    IF has_table_privilege(to_regclass('public.layer_styles'), 'DELETE') THEN
        DELETE FROM public.layer_styles WHERE (f_table_schema, stylename) = ('quadsky', 'quadsky');
        IF FOUND AND NOT EXISTS (SELECT FROM public.layer_styles)
            AND pg_has_role((SELECT relowner FROM pg_class WHERE oid = 'public.layer_styles'::regclass), 'USAGE') THEN
            DROP TABLE public.layer_styles;
        END IF;
    END IF;
    SET LOCAL client_min_messages = warning;
    DROP EXTENSION IF EXISTS quadsky CASCADE;
    DROP SCHEMA IF EXISTS quadsky CASCADE;
END $$

-- name: restore_facts
SELECT ARRAY(SELECT nspname::text FROM pg_namespace) AS schemas, ARRAY(SELECT rolname::text FROM pg_roles) AS roles,
       to_regclass('public.layer_styles') IS NOT NULL AS has_styles,
       (SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'postgis') AS postgis_schema

-- name: adopt_restored
-- QGIS finds a style by its database's name. A table is read with its registrar's rights, so that role must exist.
DO $$ BEGIN
    IF has_table_privilege(to_regclass('public.layer_styles'), 'UPDATE') THEN
        UPDATE public.layer_styles SET f_table_catalog = current_database() WHERE f_table_catalog NOT IN ('', current_database());
    END IF;
    UPDATE quadsky.source SET registered_by = current_user WHERE NOT current_setting('is_superuser')::boolean;
END $$
