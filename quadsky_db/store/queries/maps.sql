-- name: literal
SELECT quote_literal($1::text)

-- name: bulk_extent
SELECT percentile_disc('{0.002, 0.998}'::float[]) WITHIN GROUP (ORDER BY ST_X(geom)) AS lon,
       percentile_disc('{0.002, 0.998}'::float[]) WITHIN GROUP (ORDER BY ST_Y(geom)) AS lat
FROM quadsky.places WHERE linkage = $1

-- name: styles_table
-- The table in which QGIS looks for styles, as it would make it.
DO $$
DECLARE
    role text;
BEGIN
    IF to_regclass('public.layer_styles') IS NULL THEN
        CREATE TABLE public.layer_styles (
            id serial PRIMARY KEY, f_table_catalog varchar, f_table_schema varchar, f_table_name varchar,
            f_geometry_column varchar, stylename text, styleqml xml, stylesld xml, useasdefault boolean, description text,
            owner varchar(63) DEFAULT CURRENT_USER, ui xml, update_time timestamp DEFAULT CURRENT_TIMESTAMP, type varchar
        );
        -- Default privileges may open a new table to all, as on Supabase to its anonymous role.
        FOR role IN
            SELECT DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END FROM pg_class, aclexplode(relacl)
            WHERE oid IN ('public.layer_styles'::regclass, pg_get_serial_sequence('public.layer_styles', 'id')::regclass) AND grantee <> relowner
        LOOP
            EXECUTE format('REVOKE ALL ON public.layer_styles, %s FROM %s', pg_get_serial_sequence('public.layer_styles', 'id'), role);
        END LOOP;
        IF to_regrole('quadsky_reader') IS NOT NULL AND to_regrole('quadsky_writer') IS NOT NULL THEN
            GRANT SELECT ON public.layer_styles TO quadsky_reader, quadsky_writer;
        END IF;
    END IF;
END $$

-- name: add_style
-- Only where there is none of this name, and as the default only where the user has chosen none.
WITH others AS (
    SELECT stylename, useasdefault FROM public.layer_styles
    WHERE (f_table_catalog, f_table_schema, f_table_name) = (current_database()::text, 'quadsky', $1)
)
INSERT INTO public.layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, stylename, styleqml, useasdefault, description)
SELECT current_database(), 'quadsky', $1, 'geom', 'quadsky', $2::xml, NOT EXISTS (SELECT FROM others WHERE useasdefault), 'From quadsky-db'
WHERE NOT EXISTS (SELECT FROM others WHERE stylename = 'quadsky')

-- name: overlap
SELECT sources, count(*) AS places, sum(entities) AS entities FROM quadsky.places WHERE linkage = $1
GROUP BY sources ORDER BY 2 DESC, 1

-- name: sample_places
-- About $2 of them, the same each time.
SELECT ST_X(geom) AS lon, ST_Y(geom) AS lat, entities > 1 AS linked FROM quadsky.places
WHERE linkage = $1 AND geom IS NOT NULL AND abs(hashint4(place_id) % $2::integer) = 0

-- name: entities_in_box
SELECT ST_X(geom) AS lon, ST_Y(geom) AS lat, source FROM quadsky.linked_entities
WHERE linkage = $1 AND geom && ST_MakeEnvelope($2::float, $3::float, $4::float, $5::float, 4326) LIMIT 5000

-- name: links_in_box
SELECT ST_X(ST_StartPoint(geom)) AS x1, ST_Y(ST_StartPoint(geom)) AS y1, ST_X(ST_EndPoint(geom)) AS x2, ST_Y(ST_EndPoint(geom)) AS y2, probability
FROM quadsky.links WHERE linkage = $1 AND geom && ST_MakeEnvelope($2::float, $3::float, $4::float, $5::float, 4326) LIMIT 5000

-- name: set_aside_rows
SELECT source, row_number, source_id, reason, (
    SELECT left(string_agg(key || ': ' || value, ', '), 160) FROM jsonb_each_text(attributes) WHERE value <> ''
) AS content
FROM (SELECT * FROM quadsky.set_aside WHERE source = ANY ($1::text[]) ORDER BY source, row_number LIMIT $2::integer) AS shown

-- name: set_aside_reasons
SELECT source, reason, count(*) AS count FROM quadsky.set_aside WHERE source = ANY ($1::text[]) GROUP BY 1, 2 ORDER BY 1, 2
