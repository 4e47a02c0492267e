"""Bad data upstream is warned of, or held back. It never spoils the model."""

import threading

import psycopg
import pytest
from helpers import eventually, link, links, make_table, one, place, place_ids, quadsky, save, sql, town

from quadsky_db import InputError, QuadskyError

pytestmark = pytest.mark.slow

TOWN = town(600)
VIEWS = "links", "linked_entities", "places", "review_queue", "blocks", "matches", "changes", "decisions"
MEND = "TRUNCATE a; INSERT INTO a TABLE whole"
FAULTS = {
    "cut short": ("DELETE FROM a WHERE id % 7 > 0", "of the [\\d,]+ records of a are gone"),
    "between two batches": ("DELETE FROM a WHERE id % 4 = 0", "records of a are gone"),
    "loaded twice": ("INSERT INTO a SELECT id + 9000, name, address, lon, lat FROM a", "loaded twice"),
    "no names": ("UPDATE a SET name = NULL", "100% of the records of a have lost their name"),
    "a placeholder": ("UPDATE a SET name = '[object Object]'", "have a wholly other name"),
    "no positions": ("UPDATE a SET lon = NULL, lat = NULL", "have lost their position"),
    "another system": ("UPDATE a SET lon = lon / 1e3 + 3, lat = lat / 1e3 + 1", "SRID"),
    "whole numbers": ("UPDATE a SET lon = lon::integer, lat = lat::integer", "been rounded"),
    "swapped axes": ("UPDATE a SET lon = lat, lat = lon WHERE id % 3 = 0", "latitude are swapped"),
}


def published(client):
    return [sorted(map(repr, sql(client, f"TABLE quadsky.{view}"))) for view in VIEWS]


@pytest.fixture
def linked(client):
    for name, rows in TOWN.items():
        make_table(client, name, rows)
        client.add_source(name, name)
    sql(client, "CREATE TABLE whole AS TABLE a")
    client.link()
    client.decide(*min(links(client)), False)
    client.link()
    client.schedule("default", "@yearly")
    return client


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_night_is_told_of_until_it_is_mended_and_leaves_no_trace(linked, fault):
    change, says = FAULTS[fault]
    before = (
        links(linked),
        place_ids(linked),
        sql(linked, "TABLE quadsky.model"),
        sql(linked, "TABLE quadsky.decisions"),
    )
    sql(linked, change)
    for _ in range(2):
        summary = linked.link()
        assert one(linked, "SELECT detail ~ %s FROM quadsky.schedules", says)
        assert summary["alerts"] == summary["warnings"][: len(summary["alerts"])]
        sql(linked, "UPDATE b SET name = name || ' ' WHERE id = (SELECT min(id) FROM b)")
    sql(linked, MEND)
    assert linked.link()["warnings"] == []
    after = links(linked), place_ids(linked), sql(linked, "TABLE quadsky.model"), sql(linked, "TABLE quadsky.decisions")
    assert after == before


@pytest.mark.parametrize("fault", FAULTS)
def test_max_change_holds_a_bad_night_back(linked, fault):
    linked.link(max_change=0.1)
    before = published(linked)
    sql(linked, FAULTS[fault][0])
    with pytest.raises(psycopg.Error, match=r"max_change, 0\.1, allows, so nothing was published"):
        sql(linked, "CALL quadsky.link()")
    assert (published(linked), one(linked, "SELECT outcome FROM quadsky.schedules")) == (before, "failed")
    sql(linked, MEND)
    assert linked.link()["alerts"] == []


@pytest.mark.parametrize("fault", ["no names", "another system", "whole numbers"])
def test_damage_under_new_ids_is_not_taken_for_a_new_data_set(linked, fault):
    def state():
        return sql(linked, "SELECT place_id, name, geom::text FROM quadsky.linked_entities ORDER BY 1, 2, 3")

    before = state(), sql(linked, "TABLE quadsky.model")
    sql(linked, f"{FAULTS[fault][0]}; UPDATE a SET id = id + 10000")
    assert linked.link()["alerts"]
    sql(linked, f"{MEND}; UPDATE a SET id = id + 20000")
    assert (linked.link()["alerts"], (state(), sql(linked, "TABLE quadsky.model"))) == ([], before)


def test_a_double_load_may_be_mended_by_deleting_the_first(linked):
    before = sql(linked, "SELECT place_id FROM quadsky.places ORDER BY 1")
    for change in (FAULTS["loaded twice"][0], "DELETE FROM a WHERE id < 9000"):
        sql(linked, change)
        summary = linked.link()
    assert (summary["alerts"], sql(linked, "SELECT orphaned FROM quadsky.decisions")) == ([], [(False,)])
    assert sql(linked, "SELECT place_id FROM quadsky.places ORDER BY 1") == before


def test_a_change_that_is_accepted_late_is_learnt(linked):
    sql(linked, "DELETE FROM a WHERE id % 2 = 0")
    assert linked.link()["learnt_because"] is None
    assert linked.link(accept_change=True)["learnt_because"] == "a large change was accepted"


def test_a_real_change_is_accepted_for_one_run(linked):
    linked.link(max_change=0.1)
    sql(linked, "DELETE FROM a WHERE id % 2 = 0")
    assert "--accept-change" in quadsky("link", code=2).stderr
    quadsky("link", "--accept-change")
    sql(linked, "UPDATE a SET name = name || ' Ltd' WHERE id % 50 = 1")
    assert linked.link()["alerts"] == []
    sql(linked, "DELETE FROM a WHERE id % 4 = 1")
    with pytest.raises(InputError, match="max_change"):
        linked.link()
    sql(linked, """CALL quadsky.link(settings => '{"accept_change": true}')""")
    assert one(linked, "SELECT settings FROM quadsky.linkage") == {"max_change": 0.1}


def test_max_change_counts_the_links_too(linked):
    linked.link(max_change=0.01)
    for each in sorted(links(linked))[:20]:
        linked.decide(*each, False)
    with pytest.raises(InputError, match="of the links are gone"):
        linked.link()


def test_doctor_tells_of_a_bad_night_and_a_table_of_swapped_axes(linked):
    sql(linked, FAULTS["swapped axes"][0])
    assert "look swapped in 3" in " ".join(linked.link()["warnings"])
    assert "latitude are swapped" in quadsky("doctor").stdout


@pytest.mark.parametrize("compute", ["server", "client", "sql"])
def test_a_dry_run_says_what_would_change_and_stores_nothing(linked, compute):
    def everything():
        return published(linked), [
            sql(linked, f"TABLE quadsky.{each}") for each in ("run", "linkage", "source", "model")
        ]

    sql(linked, "DELETE FROM a WHERE id % 2 = 0")
    before, had = everything(), links(linked)
    if compute == "sql":
        notices = []
        linked.db.raw.add_notice_handler(lambda notice: notices.append(notice.message_primary))
        sql(linked, """CALL quadsky.link(settings => '{"dry_run": true, "max_change": 0.1}')""")
        said = " ".join(notices)
    else:
        done = quadsky(
            "link", "a", save("b.csv", TOWN["b"]), "--replace", "--dry-run", "--max-change", 0.1, "--compute", compute
        )
        said = done.stdout + done.stderr
    assert everything() == before
    linked.link()
    assert (f"{len(had - links(linked))} links dropped" in said, "a real run would fail" in said) == (True, True)


def test_a_load_time_makes_nothing_be_compared_or_written_again(linked):
    versions = "SELECT ARRAY(SELECT xmin::text FROM quadsky.pair UNION SELECT xmin::text FROM quadsky.member "
    versions += "UNION SELECT xmin::text FROM quadsky.place UNION SELECT xmin::text FROM quadsky.pair_line ORDER BY 1)"
    before = one(linked, versions)
    for change in ("ALTER TABLE a ADD loaded timestamptz DEFAULT now()", "UPDATE a SET loaded = clock_timestamp()"):
        sql(linked, change)
        assert (linked.link()["compared"], one(linked, versions)) == (0, before)


@pytest.mark.parametrize("compute", ["server", "client"])
def test_an_error_in_reading_names_its_source(linked, compute):
    sql(linked, "CREATE VIEW cast_up AS SELECT id, name, lon, lat, address::integer FROM whole WHERE false OR id < 0")
    linked.add_source("shops", "cast_up")
    sql(linked, "UPDATE whole SET id = -1, address = 'x' WHERE id = (SELECT min(id) FROM whole)")
    with pytest.raises(QuadskyError, match=r"source 'shops', public\.cast_up: .*invalid input syntax"):
        linked.link(compute=compute)
    with psycopg.connect(linked.url) as reload:
        reload.execute("LOCK b")
        sql(linked, "SET lock_timeout = 200")
        with pytest.raises(QuadskyError, match=r"source 'b', public\.b: .*lock timeout"):
            linked.link(compute=compute)


@pytest.fixture
def stuck(linked):
    """A run of the default linkage waits for a reload of the table a."""
    with psycopg.connect(linked.url) as reload:
        reload.execute("LOCK a")
        run = threading.Thread(target=sql, args=(linked.url, "CALL quadsky.link()"))
        run.start()
        eventually(lambda: one(linked, "SELECT waits_for FROM quadsky.schedules WHERE linkage = 'default'"))
        yield reload.info.backend_pid
    run.join()


def test_a_waiting_run_shows_since_when_and_for_what(linked, stuck):
    [(outcome, detail, is_recent)] = sql(
        linked, "SELECT outcome, detail, now() - running_since < '1 minute' FROM quadsky.schedules"
    )
    assert (outcome, is_recent) == ("running", True)
    assert f"It waits for a lock on public.a, held by process {stuck}." in detail


def test_doctor_fails_for_a_run_that_is_far_past_its_usual_time(linked):
    long_ago = "extract(epoch FROM now() - interval '12 minutes' - '2024-01-01 UTC'::timestamptz)::integer"
    sql(linked, f"SELECT pg_advisory_lock_shared(hashtext('quadsky since default'), {long_ago})")
    assert "far longer than usual" in quadsky("doctor", code=2).stdout


def test_a_stuck_run_holds_up_no_linkage_that_shares_another_source(linked, stuck):
    sql(linked, "SET lock_timeout = '20s'")
    assert linked.link("b", name="other")["entities"] == len(TOWN["b"])


def test_a_stuck_run_does_not_hold_up_the_workers_other_linkages(linked):
    linked.link("b", name="other")
    linked.schedule("other", "@yearly")
    sql(linked, "UPDATE quadsky.schedule SET checked_at = now() - interval '2 years'")
    with psycopg.connect(linked.url) as reload:
        reload.execute("LOCK a")
        worker = threading.Thread(target=quadsky, args=("worker", "--once"))
        worker.start()
        assert eventually(lambda: one(linked, "SELECT count(*) = 2 FROM quadsky.run WHERE linkage = 'other'"))
    worker.join()


@pytest.mark.parametrize("field", ["phone", "website", "postcode", "category"])
def test_the_loss_of_any_field_is_told_of_and_not_learnt(client, field):
    values = {
        "phone": "+44 20 7946 {:04}",
        "website": "https://shop{}.example.org",
        "postcode": "{:05}",
        "category": "cafe",
    }
    full = [row | {field: values[field].format(n + 1)} for n, row in enumerate(TOWN["a"])]
    others = save("b.csv", TOWN["b"])
    client.link(save("a.csv", full), others)
    summary = client.link(save("a.csv", [row | {field: ""} for row in full]), others)
    assert f"100% of the records of a have lost their {field}" in summary["alerts"][0]
    assert summary["learnt_because"] is None


def test_a_night_that_orphans_a_rejection_costs_no_place_its_id(client):
    twins = {"a": [place(1, "Heron Bakery", address="12 Mill Lane")], "b": [place(2, "Heron Bakery", 3)]}
    twins["b"][0]["address"] = "12 Mill Lane"
    link(client, twins)
    client.decide(*min(links(client)), False)
    client.link()
    before = place_ids(client)
    link(client, twins | {"a": [twins["a"][0] | {"name": "N/A"}]})
    assert len(set(place_ids(client).values())) == 1
    link(client, twins)
    assert place_ids(client) == before
    assert [one(client, "SELECT quadsky.resolve_place(%s)", each) for each in before.values()] == [*before.values()]


@pytest.mark.parametrize("in_sql", [True, False])
def test_a_safeguard_is_not_dropped_in_silence(linked, in_sql):
    linked.link(max_change=0.1, one_to_one=True)
    assert linked.link(max_change=0.2, one_to_one=False)["warnings"] == []
    if in_sql:
        sql(linked, """CALL quadsky.link(settings => '{"threshold": 0.6}')""")
        warnings = one(linked, "SELECT warnings FROM quadsky.run ORDER BY run_id DESC LIMIT 1")
    else:
        warnings = linked.link(threshold=0.6)["warnings"]
    assert [warning[:27] for warning in warnings] == ["This run had no max_change,"]
