import psycopg
import pytest
from helpers import eventually, groups, make_table, one, place, quadsky, sql

from quadsky_db import InputError, connect


def test_pg_cron_links_an_inserted_row_and_records_a_failure(cluster, new_role):
    """It waits for the next full minute: pg_cron 1.4 has no shorter schedule."""
    url = cluster.url()
    make_table(url, "cron_inns", [place(1, "Wrenfield Arms")])
    sql(url, "SELECT quadsky.add_source('inns', 'cron_inns'), quadsky.add_linkage('broken', '{absent}')")
    sql(url, "CALL quadsky.link('it''s nightly', '{inns}')")
    sql(url, "INSERT INTO cron_inns VALUES (2, 'WRENFIELD ARMS', NULL, 10.01, 50.01)")
    names = ["it's nightly", "broken"]
    assert [one(url, "SELECT quadsky.schedule(%s, '* * * * *')", name) for name in names] == ["pg_cron"] * 2
    with pytest.raises(psycopg.errors.InsufficientPrivilege, match="scheduled by postgres"):
        sql(new_role("IN ROLE quadsky_writer")[1](url), "SELECT quadsky.drop_linkage('broken')")
    eventually(lambda: groups(url, linkage=names[0]) == {"inns1 inns2"}, 150)
    assert (
        "no source 'absent'"
        in eventually(lambda: sql(url, "SELECT error FROM quadsky.run WHERE linkage = 'broken'"))[0][0]
    )
    assert [one(url, "SELECT quadsky.unschedule(%s)", name) for name in [*names, "broken"]] == [True, True, False]
    assert one(url, "SELECT count(*) FROM cron.job") == 0


def test_the_worker_runs_schedules_where_the_server_cannot(managed):
    make_table(managed, "inns", [place(1, "Wrenfield Arms"), place(2, "Wrenfield Arms", 1)])
    sql(managed, "SELECT quadsky.add_source('inns', 'inns')")
    with pytest.raises(psycopg.errors.FeatureNotSupported, match="quadsky worker"):
        sql(managed, "CALL quadsky.link()")
    assert "quadsky worker" in quadsky("schedule", "@yearly", "--dsn", managed).stdout
    assert quadsky("worker", "--once", "--dsn", managed).stdout == ""
    sql(managed, "UPDATE quadsky.schedule SET checked_at = now() - interval '3 years'")
    assert [quadsky("--dsn", managed, "worker", "--once").stdout.count("1 links") for _ in range(2)] == [1, 0]
    assert groups(managed) == {"inns1 inns2"}
    with connect(managed) as client:
        assert client.unschedule("default")


def test_cron_times_are_checked(client):
    for cron in ("soon", "61 * * * *", "* * * *", "5-1 * * * *", "*/0 * * * *", "* * 0 * *", ""):
        with pytest.raises(InputError, match="not a cron schedule"):
            client.schedule("default", cron)
    with pytest.raises(InputError, match="no linkage 'other'"):
        client.schedule("other", "@daily")
    client.schedule("default", " */15 0,12  1-7 JAN-mar Mon")
    assert one(client, "SELECT cron FROM quadsky.schedule") == "*/15 0,12 1-7 1-3 1"
