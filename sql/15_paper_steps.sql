-- The paper's steps over any query. These have no search path of their own, so that the query means what it does to its
-- caller. So they spell out every name. PL/Python is slow to return rows, and returns batches of arrays as text instead.

CREATE OR REPLACE FUNCTION quadsky._paper_step(step text, query text, radius double precision, density double precision, cut text)
RETURNS SETOF text[] STABLE CALLED ON NULL INPUT PARALLEL UNSAFE ROWS 10 LANGUAGE plpython3u AS $python$
plpy.execute("SELECT quadsky._needs_python() WHERE NOT quadsky._has_python()")
from quadsky_db.server.calls import paper_step
return paper_step(plpy, step, query, radius, density, cut)
$python$;

CREATE OR REPLACE FUNCTION quadsky._envelope(bounds double precision[]) RETURNS geometry
IMMUTABLE PARALLEL SAFE LANGUAGE sql RETURN ST_MakeEnvelope(bounds[1], bounds[2], bounds[3], bounds[4], 4326);

CREATE OR REPLACE FUNCTION quadsky.quadflex(query text, radius double precision DEFAULT 100, density double precision DEFAULT NULL)
RETURNS TABLE (block integer, ids bigint[], geom geometry) STABLE LANGUAGE sql AS $$
    SELECT n::integer, leaf[1]::bigint[], quadsky._envelope(leaf[2]::double precision[])
    FROM quadsky._paper_step('quadflex', $1, $2, $3, NULL) WITH ORDINALITY AS leaves (leaf, n)
$$;
COMMENT ON FUNCTION quadsky.quadflex IS 'The QuadFlex leaves that hold two points or more, of a query that gives id and geom.';

CREATE OR REPLACE FUNCTION quadsky.quadflex_pairs(query text, radius double precision DEFAULT 100, density double precision DEFAULT NULL)
RETURNS TABLE (id_a bigint, id_b bigint, distance double precision) STABLE LANGUAGE sql AS $$
    SELECT pg_catalog.unnest(batch[1]::bigint[]), pg_catalog.unnest(batch[2]::bigint[]),
           pg_catalog.unnest(batch[3]::bigint[]) OPERATOR(pg_catalog./) 1e4::double precision
    FROM quadsky._paper_step('quadflex_pairs', $1, $2, $3, NULL) AS batch
$$;
COMMENT ON FUNCTION quadsky.quadflex_pairs IS 'The pairs within the radius, in metres, of a query that gives id and geom. id_a is the smaller.';

CREATE OR REPLACE FUNCTION quadsky.skyrank(query text)
RETURNS TABLE (id_a bigint, id_b bigint, level integer) STABLE LANGUAGE sql AS $$
    SELECT pg_catalog.unnest(batch[1]::bigint[]), pg_catalog.unnest(batch[2]::bigint[]), pg_catalog.unnest(batch[3]::integer[])
    FROM quadsky._paper_step('skyrank', $1, NULL, NULL, NULL) AS batch
$$;
COMMENT ON FUNCTION quadsky.skyrank IS 'The skyline level, from 1, of each row of a query that gives id_a, id_b and an array of similarities.';

CREATE OR REPLACE FUNCTION quadsky.skyex(query text, cut text DEFAULT 'skyex-d')
RETURNS TABLE (id_a bigint, id_b bigint, level integer, is_match boolean, k integer) STABLE LANGUAGE sql AS $$
    SELECT id_a, id_b, level, level OPERATOR(pg_catalog.<=) k, k FROM (
        SELECT pg_catalog.unnest(batch[1]::bigint[]), pg_catalog.unnest(batch[2]::bigint[]),
               pg_catalog.unnest(batch[3]::integer[]), batch[4]::integer
        FROM quadsky._paper_step('skyex', $1, NULL, NULL, $2) AS batch
    ) AS ranked (id_a, id_b, level, k)
$$;
COMMENT ON FUNCTION quadsky.skyex IS 'As skyrank, with the last level k of the matches. The cuts skyex-f and skyex-fes need a column label.';
