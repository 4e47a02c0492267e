import random
import re
from datetime import datetime, timezone

import psycopg
import pytest
from cronsim import CronSim
from helpers import eventually, groups, make_table, one, place, quadsky, sql

from quadsky_db import InputError, connect
from quadsky_db.server.cluster import Cluster


@pytest.mark.slow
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


def test_a_step_past_its_field_becomes_one_value(client):
    client.schedule("default", "*/60 2-5/24,*/6 * * *")
    assert one(client, "SELECT cron FROM quadsky.schedule") == "0 2,*/6 * * *"
    assert one(client, "SELECT quadsky._checked_cron('0 0 */31 * 1')") == "0 0 */31 * 1"


def test_the_last_turn_agrees_with_a_cron_library(client):
    rng = random.Random(1)
    fields = ["* 7 */20 5-50/9", "* 0 3,15 */5", "* * 31 1-7 */10", "* * 2 */4", "* * 0 7 1-5 */2"]
    for _ in range(100):
        cron = " ".join(rng.choice(each.split()) for each in fields)
        moment = datetime.fromtimestamp(rng.randrange(1_700_000_000, 1_900_000_000, 60) + 30, timezone.utc)
        expected = None if " 31 2 " in cron else next(CronSim(cron, moment, reverse=True))
        assert not expected or one(client, "SELECT quadsky._last_turn(%s, %s)", cron, moment) == expected, cron


@pytest.mark.slow
def test_doctor_status_and_a_view_tell_how_each_schedule_fares(client):
    def fares(outcome, detail, code):
        assert one(client, "SELECT outcome FROM quadsky.schedules") == outcome
        assert re.search(f"'nightly'.*{outcome}.*{detail}", quadsky("doctor", code=code).stdout)

    make_table(client, "inns", [place(1, "Wrenfield Arms")])
    sql(client, "SELECT quadsky.add_source('inns', 'inns'), quadsky.add_linkage('nightly')")
    client.schedule("nightly", "@yearly")
    fares("waiting", "", 0)
    sql(client, "UPDATE quadsky.schedule SET checked_at = now() - interval '2 years'")
    fares("overdue", "quadsky worker", 2)
    quadsky("worker", "--once")
    fares("finished", "Last run", 0)
    quadsky("link", "inns", "--name", "nightly", "--no-duplicates", "typo", code=2)
    fares("finished", "Last run", 0)
    client.schedule("nightly", "0 0 30 2 *")
    fares("waiting", "never runs", 0)
    with client.db.transaction():
        client.db.run("show_as_running", "nightly")
        assert one(client.url, "SELECT outcome FROM quadsky.schedules") == "running"
    sql(client, "DROP TABLE inns")
    fares("failed", "inns .* is gone", 2)
    assert "is gone" in quadsky("db", "status").stdout


@pytest.mark.slow
def test_pg_cron_that_cannot_log_in_then_in_another_time_zone(own_home):
    def restart(*settings):
        for setting in settings:
            sql(url, f"ALTER SYSTEM {setting}")
        quadsky("db", "stop")
        quadsky("db", "url")

    url = quadsky("db", "url").stdout.strip()
    make_table(url, "inns", [place(1, "Wrenfield Arms"), place(2, "Wrenfield Arms", 1)])
    sql(url, "SELECT quadsky.add_source('inns', 'inns'); CREATE ROLE clerk LOGIN SUPERUSER")
    rules = Cluster().data / "pg_hba.conf"
    rules.write_text("local all clerk scram-sha-256\n" + rules.read_text())
    restart("SET cron.use_background_workers = off", f"SET cron.host = '{Cluster().home.sockets}'")
    assert "password" in quadsky("schedule", "* * * * *", "--dsn", url + "&options=-crole%3Dclerk").stderr
    eventually(lambda: one(url, "SELECT outcome FROM quadsky.schedules") == "failed", 90)
    assert re.search("'default'.*failed.*use_background_workers", quadsky("doctor", code=2).stdout)

    restart("RESET cron.use_background_workers")
    sql(url, "ALTER DATABASE quadsky SET cron.timezone = 'Asia/Kathmandu'")  # the setting of pg_cron 1.5
    assert "cron.timezone" in quadsky("doctor", code=2).stdout
    quadsky("db", "install")
    assert one(url, "SELECT username FROM cron.job") == "clerk"
    eventually(lambda: groups(url) == {"inns1 inns2"}, 90)
    quadsky("schedule", "30 3 30 2 *")
    assert one(url, "SELECT schedule FROM cron.job") == "0,15,30,45 * * * *"
    assert not one(url, "SELECT quadsky._is_due('default')")

    sql(
        url,
        "UPDATE quadsky.schedule SET scheduled_in = 'old:1'; "
        "UPDATE cron.job SET jobname = 'quadsky default 0123456789ab'",
    )
    assert sql(url, "SELECT runner, outcome FROM quadsky.schedules") == [("worker", "failed")]
    quadsky("db", "install")
    assert sql(url, "SELECT runner, (SELECT count(*) FROM cron.job) FROM quadsky.schedules") == [("pg_cron", 1)]
    sql(url, "UPDATE cron.job SET active = false")
    quadsky("link")
    assert "inactive" in quadsky("doctor", code=2).stdout
