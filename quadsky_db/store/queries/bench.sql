-- name: bench_buffers
-- A temporary table is cached in 8 MB unless told otherwise, which would slow PostGIS unfairly from about 100,000 points.
SELECT set_config('temp_buffers', '512MB', false)

-- name: bench_table
CREATE TEMPORARY TABLE quadsky_bench (n integer, geom geometry(Point))

-- name: bench_fill
INSERT INTO pg_temp.quadsky_bench SELECT n - 1, ST_MakePoint(x, y) FROM unnest($1::float[], $2::float[]) WITH ORDINALITY AS u (x, y, n)

-- name: bench_analyze
ANALYZE pg_temp.quadsky_bench

-- name: bench_index
CREATE INDEX quadsky_bench_{method} ON pg_temp.quadsky_bench USING {method} (geom)

-- name: bench_drop_index
DROP INDEX pg_temp.quadsky_bench_{method}

-- name: bench_count
SELECT count(*) FROM pg_temp.quadsky_bench AS a JOIN pg_temp.quadsky_bench AS b ON a.n < b.n AND ST_DWithin(a.geom, b.geom, $1::float)
WHERE a.n >= $2::integer AND a.n < $3::integer

-- name: bench_fetch
SELECT string_agg(int8send(a.n::bigint << 32 | b.n), '') AS key
FROM pg_temp.quadsky_bench AS a JOIN pg_temp.quadsky_bench AS b ON a.n < b.n AND ST_DWithin(a.geom, b.geom, $1::float)
WHERE a.n >= $2::integer AND a.n < $3::integer

-- name: bench_drop
DROP TABLE pg_temp.quadsky_bench, pg_temp.quadsky_bench_degrees

-- name: bench_backends
SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'

-- name: bench_own_table
-- A user's table with the rows of a loaded source.
CREATE TABLE public.{table} AS SELECT source_id::integer AS id, name, address, geom FROM quadsky.entity WHERE source = $1

-- name: bench_edit
-- One row in a hundred: a third renamed and moved, a third removed, and a third added.
WITH renamed AS (UPDATE public.{table} SET name = name || ' Two', geom = ST_Translate(geom, 0.0001, 0) WHERE id % 300 = $1::integer),
     removed AS (DELETE FROM public.{table} WHERE id % 300 = $1::integer + 100)
INSERT INTO public.{table} SELECT id + 10000000 * ($1::integer + 1), 'New ' || name, address, ST_Translate(geom, 0, 0.0002)
FROM public.{table} WHERE id % 300 = $1::integer + 200

-- name: bench_bare_table
CREATE TABLE public.bare AS SELECT entity_id, name, geom::geography AS geog FROM quadsky.entity;
CREATE INDEX ON public.bare USING gist (geog);
ANALYZE public.bare

-- name: bench_probes
SELECT name, lon, lat FROM quadsky.entity ORDER BY hashint4(entity_id) LIMIT 300

-- name: bench_bare
SELECT entity_id, name FROM public.bare WHERE ST_DWithin(geog, ST_MakePoint($2::float, $3::float)::geography, 250) AND $1::text IS NOT NULL

-- name: bench_lookup
SELECT * FROM quadsky.lookup($1, ST_MakePoint($2::float, $3::float))

-- name: bench_database_mb
SELECT pg_database_size(current_database()) / 1000000

-- name: bench_match_record
SELECT * FROM quadsky.match_record($1, $2::jsonb)

-- name: bench_degrees_table
CREATE TEMPORARY TABLE quadsky_bench_degrees (id bigint, geom geometry(Point, 4326))

-- name: bench_degrees_fill
INSERT INTO pg_temp.quadsky_bench_degrees
SELECT n, ST_SetSRID(ST_MakePoint(lon, lat), 4326) FROM unnest($1::float[], $2::float[]) WITH ORDINALITY AS u (lon, lat, n)

-- name: bench_quadflex_pairs
SELECT count(*) FROM quadsky.quadflex_pairs('SELECT id, geom FROM pg_temp.quadsky_bench_degrees', $1::float, $2::float)
