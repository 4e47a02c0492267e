import json
import sys
from pathlib import Path

import pytest
from helpers import link, quadsky, save, save_truth, town

pytestmark = pytest.mark.slow


def as_json(*arguments):
    return json.loads(quadsky(*arguments, "--json").stdout)


def test_compare_runs_every_method_and_agrees_with_evaluate(client):
    sources = town(700)
    link(client, sources, preset="paper")
    found = as_json("compare", save_truth("truth.csv", sources), "--plots", "plots")
    methods = {row["method"]: row for row in found["methods"]}
    assert len(methods) == 23
    assert methods["SkyEx-D"]["f1"] == client.evaluate("truth.csv")["f1"] <= methods["SkyEx-F"]["f1"]
    assert {name for name, row in methods.items() if not row["saw_labels"]} == {
        *("SkyEx-D", "Automatic cut", "Berjawi V1", "Berjawi V2", "Karam", "k-means", "k-medoids", "Hierarchical")
    }
    widest = next(row for row in found["sweeps"] if (row["radius"], row["density"]) == (100, None))
    assert (widest["pairs"], widest["f1"]) == (found["pairs"], methods["SkyEx-F"]["f1"])
    assert {file.name for file in Path("plots").iterdir()} == {"methods.png", "radius.png", "density.png"}


def test_compare_takes_a_bare_table(data):
    methods = {
        row["method"]: row["f1"]
        for row in as_json("compare", data / "paper-sample.csv", "--dsn", "host=/nowhere")["methods"]
    }
    assert [round(methods[name], 2) for name in ("SkyEx-D", "SkyEx-FES, first drop", "k-means", "k-medoids")] == [
        0.85,
        0.70,
        0.74,
        0.74,
    ]


def test_bench_blocking_shows_coverage_and_plans(client):
    rows = {
        row["method"]: row
        for row in as_json("bench", "blocking", "--size", 1200, "--repeats", 1, "--plots", ".")["blocking"]
    }
    assert len({row["pairs"] for name, row in rows.items() if name != "Quadtree"}) == 1
    assert rows["Quadtree"]["coverage"] < rows["QuadFlex"]["coverage"] == 1
    assert [rows[name]["plan"].split()[-1] for name in ("FNN GiST", "FNN SP-GiST", "No index")] == [
        "quadsky_bench_gist",
        "quadsky_bench_spgist",
        "Scan",
    ]
    client.load(save("a.csv", town(300)["a"]))
    assert "cKDTree" in quadsky("bench", "blocking", "a", "--repeats", 1).stdout


def test_bench_ranking_and_link_report_their_ratios(client):
    assert as_json("bench", "ranking", "--size", 3000, "--repeats", 1)["agreement"][0]["same_labels"] > 0.9
    found = as_json("bench", "link", "--size", 1500)
    assert found["scaling"][0]["entities"] > 1400
    assert found["scaling"][0]["links"] > 300
    assert 0 < found["incremental"][0]["compared_again"] < 150
    assert client.sources() == []


def test_quality_and_fit_run_on_any_labelled_folders(client):
    for seed, name in enumerate(("north", "south")):
        Path(name).mkdir()
        sources = town(500, seed)
        for source, rows in sources.items():
            save(f"{name}/{source}.csv", rows)
        save_truth(f"{name}/truth.csv", sources)
    copy = "import shutil, sys; shutil.copy(sys.argv[1] + '/truth.csv', sys.argv[2])"
    for row in as_json("bench", "quality", "north", "south", "--peer", f'{sys.executable} -c "{copy}"')["quality"]:
        assert row["paper"] < row["f1"] <= row["after_200_answers"] <= row["peer"] == 1
        assert row["city_left_out"] > 0.8
    assert '"acronym": (2.5, "fixed")' in quadsky("fit", "north").stdout
