"""Settings and rights as managed services have them."""

import time
from contextlib import closing

import psycopg
import pytest
from helpers import groups, link, make_table, one, place, quadsky, sql

from quadsky_db import InputError, ServerError, connect
from quadsky_db.server.cluster import Cluster

INNS = {"a": [place(1, "Wrenfield Arms"), place(2, "Wrenfield Arms", 1)]}


def test_a_writer_who_may_not_use_postgis_is_told_and_an_install_mends_it(managed, new_role):
    admin = "postgresql://postgres@" + managed.partition("@")[2]
    sql(admin, "DO $$ BEGIN CREATE ROLE quadsky_writer; EXCEPTION WHEN duplicate_object THEN END $$")
    writer = new_role("IN ROLE quadsky_writer")[1](admin)
    with pytest.raises(ServerError, match='GRANT USAGE ON SCHEMA "Geo Tools"'):
        connect(writer)
    for url in (writer, managed):
        assert 'GRANT USAGE ON SCHEMA "Geo Tools"' in quadsky("doctor", "--dsn", url, code=2).stdout
    quadsky("db", "install", "--dsn", admin)
    with connect(writer) as client:
        link(client, INNS)
    assert groups(admin) == {"a1 a2"}


def test_default_privileges_do_not_open_the_styles(client, new_role):
    anon, _ = new_role()
    sql(client, f"ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO {anon}, PUBLIC")
    sql(client, f"ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON SEQUENCES TO {anon}")
    assert "styles" not in quadsky("db", "install").stderr
    assert not one(client, "SELECT has_table_privilege(%s, 'layer_styles', 'INSERT, UPDATE, DELETE, TRUNCATE')", anon)
    sql(client, f"GRANT ALL ON layer_styles TO {anon}")  # as an earlier version left it
    assert f"REVOKE ALL ON public.layer_styles FROM {anon}" in quadsky("doctor").stdout


def test_a_run_outlasts_the_servers_time_limits_but_not_the_sessions_own(client):
    name = one(client, "SELECT current_database()")
    sql(client, f"ALTER DATABASE {name} SET idle_in_transaction_session_timeout = '200ms'")
    sql(client, f"ALTER DATABASE {name} SET statement_timeout = '200ms'")

    def slowly(stage, share):
        time.sleep(0.4 * (stage == "rank"))

    with connect(client.url) as limited:
        link(limited, INNS, compute="client", progress=slowly)
        with limited.db.transaction():
            limited.db.execute("SELECT pg_sleep(0.3)")
    assert groups(client) == {"a1 a2"}
    with (
        connect(client.url + "&options=-cidle_in_transaction_session_timeout%3D200") as limited,
        pytest.raises(ServerError, match="idle_in_transaction_session_timeout"),
    ):
        link(limited, INNS, compute="client", progress=slowly, full=True)


def test_a_membership_with_no_rights_passes_no_guard(own_home, newer_programs, monkeypatch):
    monkeypatch.setenv("QUADSKY_PG_BIN", newer_programs)
    with closing(Cluster().connect()) as db:
        url = db.dsn
    make_table(url, "inns", INNS["a"])
    sql(
        url,
        """CREATE ROLE boss LOGIN IN ROLE quadsky_writer; CREATE ROLE clerk LOGIN CREATEROLE IN ROLE quadsky_writer;
                GRANT boss TO clerk WITH SET FALSE, INHERIT FALSE;
                CREATE VIEW seen AS TABLE inns; GRANT SELECT ON seen TO boss, clerk""",
    )
    boss, clerk = (url.replace("//postgres@", f"//{name}@") for name in ("boss", "clerk"))
    sql(clerk, "SELECT quadsky.add_source('seen', 'seen')")
    with pytest.raises(psycopg.errors.InsufficientPrivilege, match="your own name"):
        sql(clerk, "UPDATE quadsky.source SET registered_by = 'boss'")
    with connect(boss) as client, pytest.raises(InputError, match="runs their code"):
        client.link("seen")
    assert "WITH ADMIN OPTION" in quadsky("doctor", "--dsn", clerk).stdout
