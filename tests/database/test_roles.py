import psycopg
import pytest
from helpers import groups, link, make_table, one, place, sql
from psycopg.errors import InsufficientPrivilege

INNS = [place(1, "Wrenfield Arms"), place(2, "Wrenfield Arms", 2)]


@pytest.fixture
def writer(client, new_role):
    name, url = new_role("IN ROLE quadsky_writer")
    sql(client, f"CREATE SCHEMA own AUTHORIZATION {name}")
    return name, url(client.url)


def test_a_reader_only_reads_and_a_stranger_not_even_that(client, new_role):
    link(client, {"a": INNS})
    reader, stranger = new_role("IN ROLE quadsky_reader")[1](client.url), new_role()[1](client.url)
    assert groups(reader) == {"a1 a2"}
    assert one(reader, "SELECT quadsky.explain('a', '1', 'a', '2')").startswith("Linked")
    assert one(reader, "SELECT count(*) FROM quadsky.lookup('Wrenfield Arms', ST_MakePoint(10.01, 50.01))") == 1
    for statement in (
        "CALL quadsky.link()",
        "SELECT quadsky.decide('a', '1', 'a', '2', false)",
        "SELECT quadsky.schedule('default', '@daily')",
    ):
        with pytest.raises(InsufficientPrivilege):
            sql(reader, statement)
    with pytest.raises(InsufficientPrivilege):
        groups(stranger)


def test_a_writer_registers_links_and_decides(writer):
    url = writer[1]
    make_table(url, "own.inns", INNS)
    sql(url, "SELECT quadsky.add_source('a', 'own.inns'), quadsky.decide('a', '1', 'a', '2', false)")
    sql(url, "CALL quadsky.link()")
    assert groups(url) == {"a1", "a2"}


def test_nobody_reads_a_table_through_a_source_that_they_could_not_select(client, writer):
    name, url = writer
    make_table(client, "secret", INNS)
    with pytest.raises(InsufficientPrivilege):
        sql(url, "SELECT quadsky.add_source('s', 'secret')")
    insert = """INSERT INTO quadsky.source (source, table_schema, table_name, registered_by)
                VALUES ('s', 'public', 'secret', %s)"""
    with pytest.raises(InsufficientPrivilege):
        sql(url, insert, "postgres")
    sql(url, insert, name)
    with pytest.raises(psycopg.Error, match="may not read it"):
        sql(client, "CALL quadsky.link()")
    sql(client, f"GRANT SELECT (id, name, lon, lat) ON secret TO {name}; UPDATE secret SET address = 'private'")
    sql(client, "CALL quadsky.link()")
    assert (
        one(client, "SELECT count(*) FILTER (WHERE entity::text ~ 'private') || '/' || count(*) FROM quadsky.entity")
        == "0/2"
    )


def test_a_writers_view_is_not_run_with_an_administrators_rights(client, writer):
    sql(writer[1], "CREATE VIEW own.v AS SELECT 1 AS id, current_user::text AS name, 10 AS lon, 50 AS lat")
    sql(writer[1], "SELECT quadsky.add_source('v', 'own.v')")
    with pytest.raises(psycopg.Error, match="runs their code"):
        sql(client, "CALL quadsky.link()")


def test_a_hostile_search_path_is_ignored(client):
    make_table(client, "inns", INNS)
    trap = "LANGUAGE plpgsql AS $$ BEGIN RAISE 'trap'; END $$"
    sql(
        client,
        f"""CREATE SCHEMA trap;
            CREATE FUNCTION trap.eq(text, text) RETURNS boolean {trap};
            CREATE OPERATOR trap.= (FUNCTION = trap.eq, LEFTARG = text, RIGHTARG = text);
            CREATE FUNCTION trap.st_makepoint(float, float) RETURNS geometry {trap};
            CREATE FUNCTION trap.clock_timestamp() RETURNS timestamptz {trap};
            CREATE FUNCTION trap.btrim(text) RETURNS text {trap};
            CREATE TEMPORARY TABLE pg_class (n int); CREATE TEMPORARY TABLE entity (n int);
            SET search_path = pg_temp, trap, pg_catalog""",
    )
    sql(client, "SELECT quadsky.add_source('a', 'public.inns'), quadsky.decide('a', '1', 'a', '2', true)")
    sql(client, "CALL quadsky.link()")
    assert one(client, "SELECT quadsky.explain('a', '1', 'a', '2')").startswith("Linked")
    assert client.link(full=True, compute="client")["links"] == 1


def test_every_function_runs_as_its_caller_on_a_fixed_path(client):
    loose = """SELECT proname FROM pg_proc JOIN pg_language AS l ON l.oid = prolang
               WHERE pronamespace = 'quadsky'::regnamespace
               AND (prosecdef OR (proconfig IS NULL AND prosqlbody IS NULL AND lanname <> 'plpython3u'))"""
    on_callers_path = ["quadflex", "quadflex_pairs", "skyex", "skyrank"]  # they run the caller's own query
    assert sorted(name for (name,) in sql(client, loose)) == ["_link_if_due", "link", *on_callers_path]
