import json
from pathlib import Path

import pandas
import pytest
from forms import FORMS
from helpers import groups, link, links, one, place, result, save, save_truth, sql, town

from quadsky_db import InputError, connect, skyex_f, skyrank
from quadsky_db.core.stages import workers

TOWN = town(600)
INN = {"a": [place(1, "Wrenfield Arms")], "b": [place(1, "Wrenfield Arms", 9)]}


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize("cut", ["auto", "skyex-d", "skyex-f", "skyex-fes"])
@pytest.mark.slow
def test_every_cut_works_under_either_preset(client, preset, cut):
    truth = save_truth("truth.csv", TOWN)
    summary = link(client, TOWN, preset=preset, cut=cut, labels=truth if "-f" in cut else None)
    assert client.evaluate(truth)["f1"] > (0.5 if cut == "skyex-d" else 0.8)
    rows = sql(client, "SELECT similarities, level, is_match FROM quadsky.pair")
    assert skyrank([row[0] for row in rows]).tolist() == [row[1] for row in rows]
    assert cut == "auto" or all(is_match == (level <= summary["k"]) for _, level, is_match in rows)
    counts = [
        one(client, f"SELECT count(*) FROM quadsky.{name}") for name in ("linked_entities", "pair", "links", "places")
    ]
    assert counts == [summary[key] for key in ("entities", "pairs", "links", "places")]


def test_the_papers_preset_stores_every_pair_in_the_radius_with_the_sql_similarities(client):
    link(client, TOWN, preset="paper", level=2)
    sql(client, "CREATE INDEX ON quadsky.entity USING gist (geom); ANALYZE; SET jit = off")
    stored, expected, wrong = sql(
        client,
        """SELECT count(p.level), count(*) FILTER (WHERE ST_DWithin(a.geom::geography, b.geom::geography, 100)),
                  count(*) FILTER (WHERE similarities <> ARRAY[quadsky.text_sim(a.name, b.name),
                                                               quadsky.address_sim(a.address, b.address), 0]::real[]
                                   OR is_match <> (level <= 2))
           FROM quadsky.entity AS a
           JOIN quadsky.entity AS b ON a.entity_id < b.entity_id AND ST_DWithin(a.geom, b.geom, 0.002)
           LEFT JOIN quadsky.pair AS p
               ON (least(entity_a, entity_b), greatest(entity_a, entity_b)) = (a.entity_id, b.entity_id)
           """,
    )[0]
    assert (stored, wrong) == (expected, 0)
    shared = "SELECT FROM quadsky.block WHERE entity_ids @> ARRAY[entity_a, entity_b]"
    assert one(client, f"SELECT count(*) FROM quadsky.pair WHERE NOT EXISTS ({shared})") == 0


@pytest.mark.parametrize("options", [{}, {"preset": "paper"}, {"preset": "paper", "density": 0.5}, {"density": 0.05}])
@pytest.mark.slow
def test_regions_and_blockers_change_nothing(client, monkeypatch, options):
    link(client, TOWN, **options)
    for blocker in ("fnn-gist", "fnn-spgist"):
        client.link("a", "b", name=blocker, blocker=blocker, **options)
        assert result(client, blocker) == result(client)
    monkeypatch.setattr(workers, "REGION_RECORDS", 40)
    client.link("a", "b", name="tiled", compute="client", **options)
    assert result(client, "tiled") == result(client)


@pytest.mark.parametrize("options", [{}, {"preset": "paper"}, {"cut": "skyex-f"}, {"level": 3}])
def test_no_records_and_no_pairs_are_valid_results(client, options):
    assert link(client, {"a": []}, **options)["places"] == 0
    summary = link(client, {"a": [place(1, "Fox"), place(2, "Swan", 5000)]}, **options)
    assert [summary[key] for key in ("pairs", "levels", "links", "places")] == [0, 0, 0, 2]


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_one_pair_is_a_valid_result(client, preset):
    assert link(client, INN, preset=preset)["links"] == 1


def test_chosen_attributes_are_the_dimensions(client):
    a = [place(1, "Fox", Seats="1.200", opened="2024-03-09", hours="Mo-Fr 9-17", kind="bistro")]
    b = [place(1, "Fix", 5, seats="1,2", opened="9 March 2024", hours="Mo-Sa 9-17", kind="bistro")]
    link(client, {"a": a, "b": b}, compare=["name", "seats=number", "opened=date", "hours=hours", "kind=semantic"])
    assert one(client, "SELECT similarities FROM quadsky.pair") == pytest.approx([2 / 3, 1, 1, 0, 1])
    with pytest.raises(InputError, match="No source has a column 'colour'"):
        client.link(compare=["colour"])


def test_phones_give_automatic_labels(client):
    phoned = {name: [row | {"phone": f"+44 20 7946 {row['id']:04}"} for row in rows] for name, rows in TOWN.items()}
    k = link(client, phoned, preset="paper", cut="skyex-f")["k"]
    rows = sql(
        client,
        """SELECT similarities, a.source_id = b.source_id FROM quadsky.pair
           JOIN quadsky.entity AS a ON a.entity_id = entity_a JOIN quadsky.entity AS b ON b.entity_id = entity_b""",
    )
    assert k == skyex_f(*zip(*rows, strict=True)).k


def test_labels_reach_only_the_runs_that_asked_for_them(client):
    link(client, TOWN, labels=save_truth("truth.csv", TOWN))
    assert client.link(full=True)["settings"]["cut"] == "skyex-f"
    assert link(client, TOWN)["settings"]["cut"] == "auto"
    assert one(client, "SELECT count(*) FROM quadsky.label") == 0


def test_a_source_can_be_declared_free_of_duplicates(client):
    sources = {"a": [place(1, "Wrenfield Arms"), place(2, "Wrenfield Arms", 3)], "b": [place(1, "Wrenfield Arms", -2)]}
    link(client, sources)
    assert groups(client) == {"a1 a2 b1"}
    link(client, sources, no_duplicates=["a"])
    assert (groups(client), len(links(client))) == ({"a1 b1", "a2"}, 1)
    assert "declared free of duplicates" in client.explain("a", "1", "a", "2")


def test_a_place_takes_the_best_of_its_records(client):
    link(
        client,
        {
            "a": [place(1, "CAFE LYGTEN", 0, address="Havnegade 4, Klitvig")],
            "b": [place(1, "Café Lygten", 20)],
            "c": [place(1, "cafe lygten (closed Mondays)", 9, address="Havnegade")],
        },
    )
    found = sql(client, "SELECT name, name_source, address, address_source, point_source, sources FROM quadsky.places")
    assert found == [("Café Lygten", "b", "Havnegade 4, Klitvig", "a", "c", ["a", "b", "c"])]


def test_loading_again_makes_the_source_equal_to_the_file(client):
    client.load(save("a.csv", [place(n, f"Shop {n}") for n in range(5)]))
    loaded = client.load(save("a.csv", [place(5, "New"), place(1, "Renamed"), place(2, "Shop 2")]))
    assert [loaded[key] for key in ("entities", "added", "changed", "removed")] == [3, 1, 1, 3]
    assert dict(sql(client, "SELECT source_id, name FROM quadsky.entity")) == {
        "5": "New",
        "1": "Renamed",
        "2": "Shop 2",
    }
    with pytest.raises(InputError, match="would empty"):
        client.load(save("a.csv", []))


def test_equal_rows_without_ids_are_all_kept_in_any_order(client):
    rows = ["Fox,10,50"] * 3 + [f"Inn {n},10,51" for n in range(4500)] + ["Fox,10,50"] * 2
    for order, added in ((rows, 4505), (sorted(rows), 0)):
        Path("a.csv").write_text("\n".join(["name,lon,lat", *order]))
        loaded = client.load("a.csv")
        assert [loaded[key] for key in ("entities", "added", "changed", "removed")] == [4505, added, 0, 0]


def test_a_repeated_id_is_found_however_far_apart(client):
    with pytest.raises(InputError, match="row 5002: the id '7' is repeated"):
        client.load(save("a.csv", [place(n, "Inn") for n in [*range(5000), 7]]))
    assert client.sources() == []


def test_data_frames_are_sources(client):
    assert client.link({name: pandas.DataFrame(rows) for name, rows in INN.items()})["links"] == 1
    with pytest.raises(InputError, match="needs a source name"):
        client.load(pandas.DataFrame(INN["a"]))


@pytest.mark.slow
def test_every_form_of_a_table_gives_the_same_links(client, tmp_path):
    link(client, TOWN | {"b": [row | {"id": f"b{row['id']}"} for row in TOWN["b"]]})  # one id in both would be a code
    expected = {(a, b) for source_a, a, source_b, b in links(client) if source_a != source_b}
    for form, write in FORMS.items():
        (tmp_path / form).mkdir()
        client.link(
            {"a": write([row | {"address": row["address"] or None} for row in TOWN["a"]], tmp_path / form)}, "b"
        )
        assert {(a.removeprefix("node/"), b) for s, a, t, b in links(client) if s != t} == expected, form


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"radius": -1}, "radius must be"),
        ({"radius": float("nan")}, "radius must be"),
        ({"preset": "best"}, "preset must be one of"),
        ({"cut": "auto", "level": 3}, "Give one of them"),
        ({"raduis": 5}, "no setting 'raduis'"),
        ({"compare": ["name=os.system"]}, "cannot be compared by"),
        ({"no_duplicates": ["c"]}, "not among the sources"),
    ],
)
def test_bad_settings_leave_the_database_as_it_was(client, settings, message):
    with pytest.raises(InputError, match=message):
        link(client, INN, **settings)
    assert client.sources() == []


def test_too_many_pairs_are_refused_before_any_is_made(client):
    with pytest.raises(InputError, match="smaller --radius"):
        link(client, town(20_000), preset="paper", radius=900)


def test_a_server_without_plpython_gives_the_same_result(client, managed):
    assert link(client, TOWN)["computed_by"] == "server"
    with connect(managed) as cloud:
        assert link(cloud, TOWN)["computed_by"] == "client"
        assert result(cloud) == result(client)
        first = min(links(cloud))
        assert cloud.explain(*first).startswith("Linked")
        row = next(row for row in TOWN["a"] if str(row["id"]) == first[1])
        assert cloud.lookup(row["name"].upper(), row["lon"], row["lat"])[0]["score"] > 0.9
        for file in ("out.gpkg", "out.csv"):
            assert cloud.export(file) == len(links(cloud))
        cloud.report("report.html")


def test_copied_rows_equal_those_written_one_by_one(client, tmp_path):
    odd = ['a\\N\tb "c"\n{d},\\', "\\N", 'x","\\u0000","y', "NULL"]
    rows = [{"id": text, "name": text, "alias": text, "category": text, "note": [text, {"k": None}]} for text in odd]
    shapes = [
        {"type": "Point", "coordinates": [1e-3, 50]},
        {"type": "LineString", "coordinates": [[10, 50], [10.1, 50]]},
    ]
    features = [{"type": "Feature", "properties": row, "geometry": shapes[n % 2]} for n, row in enumerate(rows)]
    (tmp_path / "odd.json").write_text(json.dumps(features))
    client.load("odd.json", "back\\slash")
    client.db.can_copy = False
    client.load("odd.json", "written")
    columns = "source_id, name, alt_names, categories, attributes::text, geom::text, lon, lat, reach, digest"
    found = sql(client, f"SELECT {columns}, count(*) FROM quadsky.entity GROUP BY {columns}")
    assert sorted((row[0], row[-1]) for row in found) == sorted((text, 2) for text in odd)
