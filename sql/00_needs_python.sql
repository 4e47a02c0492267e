-- What a PL/Python function says on a server that cannot run it.

CREATE OR REPLACE FUNCTION quadsky._needs_python() RETURNS void
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RAISE feature_not_supported USING MESSAGE = format(
        'This needs PL/Python with quadsky-db %s inside the server. `quadsky doctor` says how to add it. '
        'Without it, `quadsky link` and `quadsky worker` do the computing on the client.', quadsky._installed() ->> 'version');
END $$;
