-- Cron times, read as pg_cron and `quadsky worker` both do, in GMT.

-- The five fields that both runners read alike, or an error.
CREATE OR REPLACE FUNCTION quadsky._checked_cron(cron text) RETURNS text
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    plain text := btrim(regexp_replace(lower(cron), '\s+', ' ', 'g'));
    fields text[];
    item text;
    ends integer[];
    names text[] := ARRAY['', '', '', 'jan feb mar apr may jun jul aug sep oct nov dec', 'sun mon tue wed thu fri sat'];
    low integer[] := '{0,0,1,1,0}';
    high integer[] := '{59,23,31,12,7}';
    good boolean;
BEGIN
    plain := coalesce('{"@hourly": "0 * * * *", "@daily": "0 0 * * *", "@weekly": "0 0 * * 0", "@monthly": "0 0 1 * *",
                        "@yearly": "0 0 1 1 *"}'::jsonb ->> plain, plain);
    fields := string_to_array(plain, ' ');
    good := cardinality(fields) = 5;
    FOR n IN 1..5 LOOP
        EXIT WHEN good IS NOT TRUE;
        FOR at IN 1..cardinality(string_to_array(names[n], ' ')) LOOP
            fields[n] := regexp_replace(fields[n], '\m' || split_part(names[n], ' ', at) || '\M', (at - 1 + low[n])::text, 'g');
        END LOOP;
        FOREACH item IN ARRAY string_to_array(fields[n], ',') LOOP
            ends := regexp_match(item, '^(\d\d?)(?:-(\d\d?))?')::integer[];
            good := good AND item ~ '^(\d\d?|(\*|\d\d?-\d\d?)(/[1-9]\d?)?)$'
                AND (ends IS NULL OR (ends[1] >= low[n] AND coalesce(ends[2], ends[1]) BETWEEN ends[1] AND high[n]));
        END LOOP;
        -- A step past the field's range names its first value alone. From 1.6.5, pg_cron refuses such a step.
        -- But a star in day or weekday is what makes both hold, so the last one stays.
        CONTINUE WHEN n IN (3, 5) AND fields[n] ^@ '*' AND NOT fields[8 - n] ^@ '*';
        SELECT string_agg(CASE WHEN substring(part FROM '/(\d\d?)$')::integer > high[n] - low[n]
                               THEN coalesce(substring(part FROM '^\d+'), low[n]::text) ELSE part END, ',')
        INTO item FROM string_to_table(fields[n], ',') AS part;
        fields[n] := item;
    END LOOP;
    IF good IS NOT TRUE THEN
        PERFORM quadsky._refuse(format(
            '%L is not a cron schedule. Give minute, hour, day, month and weekday, in GMT, as in ''30 3 * * *''.', cron));
    END IF;
    RETURN array_to_string(fields, ' ');
END $$;

CREATE OR REPLACE FUNCTION quadsky._cron_values(field text, low integer, high integer) RETURNS integer[]
IMMUTABLE LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT array_agg(value)
    FROM string_to_table(field, ',') AS item, regexp_match(item, '^(?:\*|(\d+)(?:-(\d+))?)(?:/(\d+))?$') AS part,
         generate_series(coalesce(part[1]::integer, low), coalesce(part[2]::integer, part[1]::integer, high), coalesce(part[3]::integer, 1)) AS value
$$;

-- The last time up to a moment that a schedule names; NULL for one such as the 30th of February.
CREATE OR REPLACE FUNCTION quadsky._last_turn(cron text, moment timestamptz) RETURNS timestamptz
STABLE LANGUAGE plpgsql SET search_path FROM CURRENT SET TimeZone = 'UTC' AS $$
DECLARE
    fields text[] := string_to_array(cron, ' ');
    days integer[] := quadsky._cron_values(fields[3], 1, 31);
    months integer[] := quadsky._cron_values(fields[4], 1, 12);
    weekdays integer[] := quadsky._cron_values(fields[5], 0, 7);
    needed integer := CASE WHEN fields[3] ^@ '*' OR fields[5] ^@ '*' THEN 2 ELSE 1 END;  -- of day and weekday
    day date;
    turn timestamptz;
BEGIN
    FOR back IN 0..366 * 8 LOOP
        day := moment::date - back;
        CONTINUE WHEN extract(month FROM day) <> ALL (months) OR (extract(day FROM day) = ANY (days))::integer
            + (ARRAY[extract(dow FROM day), extract(isodow FROM day)]::integer[] && weekdays)::integer < needed;
        SELECT max(day + make_time(hour, minute, 0)) INTO turn
        FROM unnest(quadsky._cron_values(fields[2], 0, 23)) AS hour, unnest(quadsky._cron_values(fields[1], 0, 59)) AS minute
        WHERE day + make_time(hour, minute, 0) <= moment;
        EXIT WHEN turn IS NOT NULL;
    END LOOP;
    RETURN turn;
END $$;
