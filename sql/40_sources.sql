-- Users' tables as sources.

-- A geometry that cannot be put into degrees gives a byte that is no WKB, so that only its own row is set aside.
CREATE OR REPLACE FUNCTION quadsky._as_wkb(geom geometry) RETURNS bytea
STABLE STRICT LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN ST_AsBinary(ST_CurveToLine(ST_Force2D(CASE WHEN ST_SRID(geom) IN (0, 4326) THEN geom ELSE ST_Transform(geom, 4326) END)));
EXCEPTION WHEN internal_error THEN
    RETURN '\xff';
END $$;

-- NULL unless the table still has all of its columns.
CREATE OR REPLACE FUNCTION quadsky._mapping_if_it_fits(mapping jsonb, relation regclass) RETURNS jsonb
STABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT mapping WHERE NOT EXISTS (
        SELECT lower(wanted) FROM jsonb_array_elements_text(jsonb_path_query_array(mapping, '$.*[*]')) AS wanted WHERE wanted <> ''
        EXCEPT SELECT lower(attname::text COLLATE "default") FROM pg_attribute WHERE attrelid = relation AND NOT attisdropped)
$$;

CREATE OR REPLACE FUNCTION quadsky.add_source(
    source text, relation regclass, columns jsonb DEFAULT NULL, replace boolean DEFAULT false
) RETURNS void LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_column
BEGIN
    PERFORM quadsky._check_name('source', add_source.source), quadsky._check_postgis();
    IF NOT EXISTS (SELECT FROM pg_class WHERE oid = relation AND relkind IN ('r', 'p', 'v', 'm', 'f')) THEN
        PERFORM quadsky._refuse(format('%L is not a table or a view.', relation));
    ELSIF NOT has_any_column_privilege(relation, 'SELECT') THEN
        RAISE insufficient_privilege USING MESSAGE = format('permission denied for table %s', relation);
    ELSIF jsonb_typeof(add_source.columns) NOT IN ('object', 'null') THEN
        PERFORM quadsky._refuse('columns must pair fields with columns, as in {"name": "title"}.');
    END IF;
    PERFORM quadsky._refuse(format('%s has no column %L. Its columns are: %s.', relation, wanted, string_agg(attname, ', ' ORDER BY attnum)))
    FROM jsonb_array_elements_text(jsonb_path_query_array(add_source.columns, '$.*[*]')) AS wanted, pg_attribute
    WHERE attrelid = relation AND attnum > 0 AND NOT attisdropped AND wanted <> ''
    GROUP BY wanted HAVING NOT bool_or(lower(attname) = lower(wanted));

    -- Runs lock their linkage before its sources, and a run may follow in this transaction.
    PERFORM FROM quadsky.linkage WHERE sources IS NULL OR add_source.source = ANY (sources) ORDER BY linkage FOR NO KEY UPDATE;
    INSERT INTO quadsky.source AS old (source, table_schema, table_name, given_mapping, may_replace)
    SELECT add_source.source, nspname, relname, add_source.columns, replace IS TRUE
    FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace WHERE pg_class.oid = relation
    ON CONFLICT (source) DO UPDATE
    SET (file, table_schema, table_name, given_mapping, mapping, registered_by, may_replace) =
        (NULL, excluded.table_schema, excluded.table_name,
         coalesce(excluded.given_mapping, quadsky._mapping_if_it_fits(old.given_mapping, relation)),
         -- A table that has been emptied has no values by which its columns could be recognised again.
         CASE WHEN excluded.given_mapping IS NULL AND excluded.may_replace AND (old.table_schema, old.table_name) = (excluded.table_schema, excluded.table_name)
              THEN quadsky._mapping_if_it_fits(old.mapping, relation) END,
         current_user, excluded.may_replace);
    IF quadsky._has_python() THEN
        PERFORM quadsky._read_source(add_source.source);
    END IF;
EXCEPTION WHEN OTHERS THEN
    RAISE EXCEPTION USING MESSAGE = quadsky._plain(SQLERRM), ERRCODE = SQLSTATE;
END $$;
COMMENT ON FUNCTION quadsky.add_source IS
    'Make a table or view a source, read again at each run. columns maps fields to columns: {"name": "title"}. NULL keeps that.';

CREATE OR REPLACE FUNCTION quadsky.drop_source(source text) RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
#variable_conflict use_column
BEGIN
    DELETE FROM quadsky.source WHERE source = drop_source.source;
    IF NOT FOUND THEN
        PERFORM quadsky._refuse(format('There is no source %L.', drop_source.source));
    END IF;
    PERFORM quadsky._refuse(format('The linkage %L uses %L. Link it with other sources, or drop it, first.', linkage, drop_source.source))
    FROM quadsky.linkage WHERE drop_source.source = ANY (sources);
    DELETE FROM quadsky.former_place WHERE source = drop_source.source;
    DELETE FROM quadsky.former_record WHERE source = drop_source.source;
    -- Until the next run, a source that is added again finds its places.
    INSERT INTO quadsky.former_record (source, entity_id, source_id, name, lon, lat, address)
    SELECT DISTINCT ON (entity_id) source, entity_id, source_id, name, ST_X(geom), ST_Y(geom), address
    FROM quadsky.member WHERE source = drop_source.source;
    DELETE FROM quadsky.entity WHERE source = drop_source.source;
    DELETE FROM quadsky.set_aside WHERE source = drop_source.source;
    DELETE FROM quadsky.decision WHERE drop_source.source IN (source_a, source_b);
END $$;
COMMENT ON FUNCTION quadsky.drop_source IS 'Forget a source, its entities and the decisions about them. The user''s table stays.';

-- A run reads a table only if its registrar may, so nobody may register in another's name.
CREATE OR REPLACE FUNCTION quadsky._check_registrar() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF NEW.table_name IS NOT NULL AND NOT EXISTS (
        SELECT FROM pg_roles
        WHERE (rolname = NEW.registered_by AND quadsky._can_act_as(quote_ident(current_user)::regrole, oid)) OR (rolname = current_user AND rolsuper)
    ) THEN
        RAISE insufficient_privilege USING MESSAGE = 'A table is registered in your own name. Call quadsky.add_source.';
    END IF;
    RETURN NEW;
END $$;

CREATE OR REPLACE TRIGGER registrar BEFORE INSERT OR UPDATE OF table_schema, table_name, registered_by ON quadsky.source
FOR EACH ROW EXECUTE FUNCTION quadsky._check_registrar();
