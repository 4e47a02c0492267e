-- name: prepare_transaction
-- PostGIS may live in any schema. Compiling a bulk statement costs more than it saves. A table's rows are
-- recognised by their text, so values must be written alike in every session.
SELECT pg_catalog.set_config('search_path', pg_catalog.concat_ws(', ', 'pg_catalog', (
           SELECT extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'postgis'
       ), 'pg_temp'), true),
       pg_catalog.set_config('jit', 'off', true), pg_catalog.set_config('work_mem', '64MB', true),
       pg_catalog.set_config('TimeZone', 'UTC', true), pg_catalog.set_config('DateStyle', 'ISO', true),
       pg_catalog.set_config('IntervalStyle', 'postgres', true), pg_catalog.set_config('extra_float_digits', '1', true),
       pg_catalog.set_config('bytea_output', 'hex', true),
-- A run is one long transaction, idle while the client computes. Limits that this session has set itself stay.
       (SELECT pg_catalog.count(pg_catalog.set_config(name, '0', true)) FROM pg_catalog.pg_settings
        WHERE name OPERATOR(pg_catalog.=) ANY ('{statement_timeout,idle_in_transaction_session_timeout,transaction_timeout}')
          AND source OPERATOR(pg_catalog.<>) ALL ('{default,client,session}'))

-- name: check_postgis
SELECT quadsky._check_postgis() IS NULL

-- name: prepare_script
-- Each function keeps the search path under which it is made.
DO $$ BEGIN
    PERFORM pg_catalog.set_config('search_path', pg_catalog.format('pg_catalog, %s, pg_temp', extnamespace::pg_catalog.regnamespace), true)
    FROM pg_catalog.pg_extension WHERE extname OPERATOR(pg_catalog.=) 'postgis';
END $$;

-- name: stamp
CREATE OR REPLACE FUNCTION quadsky._installed() RETURNS jsonb STABLE PARALLEL SAFE LANGUAGE sql RETURN '{stamp}'::jsonb;

-- name: dump_with_extension
-- pg_dump skips the rows of an extension's tables, and its sequences, unless each is registered.
DO $$
DECLARE
    relation oid;
BEGIN
    FOR relation IN
        SELECT c.oid FROM pg_class AS c JOIN pg_depend AS d ON (d.classid, d.objid, d.deptype) = ('pg_class'::regclass, c.oid, 'e')
        WHERE relnamespace = 'quadsky'::regnamespace AND relkind IN ('r', 'S') AND relname NOT IN ('alembic_version', 'tile_pair')
    LOOP
        PERFORM pg_extension_config_dump(relation, '');
    END LOOP;
END $$;

-- name: is_installed
SELECT pg_catalog.to_regprocedure('quadsky._installed()') IS NOT NULL

-- name: installed
SELECT quadsky._installed()::pg_catalog.text

-- name: has_python
SELECT quadsky._has_python()

-- name: get_ready
SELECT quadsky._get_ready() IS NULL WHERE quadsky._has_python()

-- name: lock_install
SELECT pg_advisory_xact_lock(hashtextextended('quadsky install', 0)) IS NULL

-- name: server_facts
SELECT current_setting('server_version_num')::integer AS version,
       current_setting('server_encoding') AS encoding,
       current_setting('is_superuser')::boolean AS superuser,
       current_database()::text AS database, version() AS build,
       to_regnamespace('quadsky') IS NOT NULL AS has_schema,
       ARRAY(SELECT extname::text FROM pg_extension) AS created,
       ARRAY(SELECT name::text FROM pg_available_extensions) AS available,
       EXISTS (SELECT FROM pg_settings WHERE name = 'cron.database_name' AND setting = current_database()) AS cron_lives_here,
       (SELECT setting FROM pg_settings WHERE name = 'cron.database_name') AS cron_database

-- name: role_facts
SELECT r.rolname::text AS role, extnamespace::regnamespace::text AS postgis, has_schema_privilege(r.oid, extnamespace, 'USAGE') AS uses_postgis,
       ARRAY(SELECT rolname::text FROM pg_roles AS m WHERE rolcanlogin AND pg_has_role(m.oid, r.oid, 'USAGE')
             AND NOT has_schema_privilege(m.oid, extnamespace, 'USAGE')) AS shut_out,
       pg_has_role(r.oid, 'MEMBER WITH ADMIN OPTION') OR (current_setting('server_version_num')::integer < 160000
           AND (SELECT rolcreaterole FROM pg_roles WHERE rolname = current_user)) AS may_grant,
       ARRAY(SELECT member::regrole::text FROM pg_auth_members WHERE roleid = r.oid AND admin_option) AS administrators
FROM pg_roles AS r, pg_extension WHERE r.rolname IN ('quadsky_reader', 'quadsky_writer') AND extname = 'postgis' ORDER BY 1

-- name: style_writers
-- Those who may rewrite QGIS's styles only because new tables are open to them by default.
SELECT DISTINCT CASE acl.grantee WHEN 0 THEN 'PUBLIC' ELSE acl.grantee::regrole::text END AS role
FROM pg_class, aclexplode(relacl) AS acl, pg_default_acl, aclexplode(defaclacl) AS usual
WHERE relname = 'layer_styles' AND relnamespace = to_regnamespace('public') AND acl.grantee <> relowner AND acl.privilege_type = 'UPDATE'
  AND (defaclrole, defaclobjtype, usual.grantee, usual.privilege_type) = (relowner, 'r', acl.grantee, 'UPDATE') AND defaclnamespace IN (0, relnamespace)
ORDER BY 1

-- name: has_database
SELECT true FROM pg_database WHERE datname = $1

-- name: share_cron
DO $$ BEGIN
    IF to_regnamespace('cron') IS NOT NULL THEN
        GRANT USAGE ON SCHEMA cron TO quadsky_writer;
    END IF;
END $$

-- name: ask_interpreter
CREATE FUNCTION pg_temp.interpreter() RETURNS text LANGUAGE plpython3u AS $$
import sys
return "%s/bin/python%d.%d" % (sys.base_prefix, *sys.version_info[:2])
$$

-- name: interpreter
SELECT pg_temp.interpreter()

-- name: try_wordnet
SELECT quadsky.semantic_sim('{inn}', '{hotel}')
