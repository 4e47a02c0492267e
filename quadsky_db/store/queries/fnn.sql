-- name: fnn_table
-- Earth-centred points, so that plain distance is ground distance at any latitude.
CREATE TEMPORARY TABLE quadsky_fnn (n integer, geom geometry, within float, active boolean)

-- name: fnn_fill
INSERT INTO pg_temp.quadsky_fnn SELECT n - 1, ST_MakePoint(x, y, z), within, active
FROM unnest($1::float[], $2::float[], $3::float[], $4::float[], $5::boolean[]) WITH ORDINALITY AS u (x, y, z, within, active, n)

-- name: fnn_index
CREATE INDEX quadsky_fnn_{method} ON pg_temp.quadsky_fnn USING {method} (geom {method}_geometry_ops_nd)

-- name: fnn_pairs
-- Of two records, the one with the larger shape looks for the other.
SELECT string_agg(int4send(a.n), '') AS a, string_agg(int4send(b.n), '') AS b
FROM pg_temp.quadsky_fnn AS a, LATERAL (
    SELECT * FROM pg_temp.quadsky_fnn AS b WHERE b.geom &&& ST_Expand(a.geom, a.within) OFFSET 0
) AS b
WHERE (a.within, a.n) > (b.within, b.n) AND (a.active OR b.active) AND ST_3DDistance(a.geom, b.geom) <= a.within
GROUP BY a.n >> 10

-- name: fnn_drop
DROP TABLE pg_temp.quadsky_fnn
