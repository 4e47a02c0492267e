-- Small functions that the others share. Every function runs with its caller's rights, and on a fixed search path.

CREATE OR REPLACE FUNCTION quadsky._refuse(message text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RAISE EXCEPTION USING MESSAGE = message, ERRCODE = 'invalid_parameter_value';
END $$;

-- A PL/Python error's message, without the name of its class.
CREATE OR REPLACE FUNCTION quadsky._plain(message text) RETURNS text
IMMUTABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT regexp_replace(message, '^(plpy|spiexceptions)\.\w+: ', '')
$$;

CREATE OR REPLACE FUNCTION quadsky._has_python() RETURNS boolean
STABLE PARALLEL SAFE LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN CASE WHEN quadsky._installed() -> 'plpython' = 'true'
                THEN coalesce(quadsky._server_version() = quadsky._installed() ->> 'version', false) ELSE false END;
END $$;

-- From PostgreSQL 16, a member may have neither a role's rights nor leave to become it.
CREATE OR REPLACE FUNCTION quadsky._can_act_as(member oid, role oid) RETURNS boolean
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT pg_has_role(member, role, 'USAGE')
        OR pg_has_role(member, role, CASE WHEN current_setting('server_version_num')::integer >= 160000 THEN 'SET' ELSE 'MEMBER' END)
$$;

-- A schema that a role may not use drops off its search path, and PostGIS's functions then "do not exist".
CREATE OR REPLACE FUNCTION quadsky._check_postgis() RETURNS void
STABLE LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    home regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'postgis');
BEGIN
    IF NOT has_schema_privilege(home, 'USAGE') THEN
        RAISE feature_not_supported USING MESSAGE = format(
            '%I may not use PostGIS''s schema. Ask its owner to run: GRANT USAGE ON SCHEMA %s TO quadsky_reader, quadsky_writer', current_user, home);
    END IF;
END $$;

CREATE OR REPLACE FUNCTION quadsky._check_name(kind text, name text) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT quadsky._refuse(format('%L cannot name a %s. Use 1 to 200 printable characters.', name, kind))
    WHERE name IS NULL OR btrim(name) = '' OR length(name) > 200 OR name ~ E'[\\x01-\\x1f]'
$$;

-- Once an orphaned decision's id names another record, it is stored with a mark after it.
CREATE OR REPLACE FUNCTION quadsky._unmarked(id text) RETURNS text
IMMUTABLE PARALLEL SAFE LANGUAGE sql RETURN split_part(id, E'\x1f', 1);

-- A record's values in the columns that name a part of something, such as a platform or a flat.
CREATE OR REPLACE FUNCTION quadsky._part(attributes jsonb, headings text[]) RETURNS text
IMMUTABLE PARALLEL SAFE LANGUAGE sql
RETURN CASE WHEN headings <> '{}' THEN (SELECT string_agg(nullif(lower(attributes ->> heading), ''), '|') FROM unnest(headings) AS heading) END;

-- The linkage that a question is about: the one named, else 'default', else the one that ran last.
CREATE OR REPLACE FUNCTION quadsky._finished(wanted text) RETURNS text
STABLE LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    chosen text := (
        SELECT linkage FROM quadsky.linkage
        WHERE run_id IS NOT NULL AND linkage = coalesce(wanted, linkage)
        ORDER BY linkage = 'default' DESC, run_id DESC LIMIT 1
    );
BEGIN
    PERFORM quadsky._check_postgis();
    IF chosen IS NULL THEN
        PERFORM quadsky._refuse(concat(
            'No linkage', ' named ' || quote_literal(wanted), ' has finished a run. ',
            (SELECT 'There are: ' || string_agg(linkage, ', ' ORDER BY linkage) || '. '
             FROM quadsky.linkage WHERE run_id IS NOT NULL),
            'Make one with `quadsky link` or CALL quadsky.link().'));
    END IF;
    RETURN chosen;
END $$;

CREATE OR REPLACE FUNCTION quadsky.same_phone(a text, b text) RETURNS boolean
IMMUTABLE PARALLEL SAFE LANGUAGE sql RETURN quadsky._same('phone', a, b);
COMMENT ON FUNCTION quadsky.same_phone IS 'Whether two phone numbers are equal. One without a country code is read in the country of the other.';

CREATE OR REPLACE FUNCTION quadsky.same_website(a text, b text) RETURNS boolean
IMMUTABLE PARALLEL SAFE LANGUAGE sql RETURN quadsky._same('website', a, b);
COMMENT ON FUNCTION quadsky.same_website IS 'Whether two addresses are one page, apart from scheme, www and tracking.';

CREATE OR REPLACE FUNCTION quadsky.same_number(a text, b text) RETURNS boolean
IMMUTABLE PARALLEL SAFE LANGUAGE sql RETURN quadsky._same('number', a, b);
COMMENT ON FUNCTION quadsky.same_number IS 'Whether two texts are one number, with either decimal mark.';

CREATE OR REPLACE FUNCTION quadsky.same_date(a text, b text) RETURNS boolean
IMMUTABLE PARALLEL SAFE LANGUAGE sql RETURN quadsky._same('date', a, b);
COMMENT ON FUNCTION quadsky.same_date IS 'Whether two texts are one calendar day.';

CREATE OR REPLACE FUNCTION quadsky.same_hours(a text, b text) RETURNS boolean
IMMUTABLE PARALLEL SAFE LANGUAGE sql RETURN quadsky._same('hours', a, b);
COMMENT ON FUNCTION quadsky.same_hours IS 'Whether two texts of opening hours cover the same minutes of the week.';
