"""Stricter or looser, columns that must agree or count, and one partner each."""

import itertools
import json
import random

import pandas
import pytest
from helpers import groups, groups_of, in_memory, link, one, place, quadsky, read_csv, result, save, town

import quadsky_db
from quadsky_db import InputError
from quadsky_db.jobs import Job

pytestmark = pytest.mark.filterwarnings("ignore")


def joined(left, right, **options):
    frame = quadsky_db.join(save("a.csv", left), save("b.csv", right), **options)
    return {ours: theirs for ours, theirs in zip(frame["id"], frame["id_right"], strict=True) if pandas.notna(theirs)}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
def test_higher_thresholds_give_fewer_and_surer_links(data):
    files = data / "pittsburgh-yelp/osm.csv", data / "pittsburgh-yelp/yelp.csv"
    found = {p: quadsky_db.join(*files, how="inner", threshold=p)["match_probability"] for p in (0.2, 0.5, 0.95)}
    assert len(found[0.2]) > len(found[0.5]) > len(found[0.95]) > 0
    assert all(probabilities.min() >= threshold for threshold, probabilities in found.items())


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"threshold": 90}, "from 0.01 to 0.999"),
        ({"threshold": 0.9, "preset": "paper"}, "links by skyline level"),
        (
            {"must_agree": "ownr"},
            "no source has. a has: id, name, lon, lat, owner. b has: id, name, lon, lat, operator",
        ),
        ({"must_agree": "owner"}, "only a has.*LEFT=RIGHT.*b has: id, name, lon, lat, operator"),
        ({"evidence": "owner=operater"}, "'operater', which no source has"),
        ({"evidence": "owner=operator", "ignore": "Owner"}, "both name 'Owner'"),
        ({"one_to_one": "yes"}, "true or false"),
    ],
)
def test_a_wrong_choice_is_refused_with_the_right_ones(settings, message):
    with pytest.raises(InputError, match=message):
        joined([place("1", "Heron Bakery", owner="x")], [place("2", "Heron Bakery", operator="x")], **settings)


def test_a_forbidden_pair_frees_its_rival_and_a_missing_value_forbids_nothing():
    left = [place("1", "Heron Bakery", owner="A. Finch"), place("2", "Larkspur Inn", 900, owner="N/A")]
    right = [
        place("near", "Heron Bakery", 2, operator="Wren"),
        place("far", "Heron Bakery", 40, operator="a finch"),
        place("inn", "Larkspur Inn", 905, operator="Wren"),
    ]
    assert joined(left, right)["1"] == "near"
    assert joined(left, right, must_agree="owner=operator") == {"1": "far", "2": "inn"}
    assert joined(left, right, must_agree="owner=operator", preset="paper", level=99)["1"] == "far"


def test_left_and_right_are_in_the_order_given_where_both_have_both_columns():
    save("z.csv", [place("1", "Heron Bakery", old="p", new="q")])
    save("a.csv", [place("2", "Heron Bakery", old="q", new="r")])
    assert len(quadsky_db.join("z.csv", "a.csv", how="inner", must_agree="new=old")) == 1
    assert len(quadsky_db.join("z.csv", "a.csv", how="inner", must_agree="old=new")) == 0


@pytest.mark.parametrize(
    ("field", "ours", "theirs", "other"),
    [
        ("phone", "+44 20 7946 0001", "(020) 7946-0001", "020 7946 0002"),
        ("website", "https://www.heron.example/", "heron.example", "wren.example"),
    ],
)
def test_a_contact_agrees_however_it_is_written(field, ours, theirs, other):
    left = [place("1", "Heron Bakery", **{field: ours})]
    assert joined(left, [place("2", "Heron Bakery", **{field: theirs})], must_agree=field) == {"1": "2"}
    assert joined(left, [place("2", "Heron Bakery", **{field: other})], must_agree=field) == {}


@pytest.mark.parametrize(
    ("ours", "theirs", "agree"),
    [
        ("2024-03-04", "2024-04-03", False),
        ("2024-03-04", "04.03.2024", True),
        ("2024-03-14", "03/14/2024", True),
        ("1-12", "11-2", False),
        ("A+", "A-", False),
        ("AB-007", "ab 7", True),
        ("12.0", "12", True),
    ],
)
def test_must_agree_cleans_values_without_confusing_them(ours, theirs, agree):
    left, right = [place("1", "Heron Bakery", mark=ours)], [place("2", "Heron Bakery", mark=theirs)]
    assert bool(joined(left, right, must_agree="mark")) == agree


def test_a_person_outranks_must_agree(tmp_path):
    (tmp_path / "yes.csv").write_text("source_a,id_a,source_b,id_b,match\na,1,b,2,1\n")
    left, right = [place("1", "Heron Bakery", owner="x")], [place("2", "Heron Bakery", owner="y")]
    assert joined(left, right, must_agree="owner") == {}
    assert joined(left, right, must_agree="owner", decisions="yes.csv") == {"1": "2"}


def crowded(seed):
    """Namesakes and repeated rows on a few spots, with owners that are often missing."""
    chance = random.Random(seed)
    names = "Heron Bakery", "The Heron Bakery", "Heron Bakery Ltd"
    return {
        source: [
            place(
                f"{source}{n}",
                chance.choice(names),
                chance.choice([0, 3, 2000]),
                owner=chance.choice(["x", "y", "", ""]),
            )
            for n in range(7)
        ]
        for source in "abc"[: 1 + seed % 3]
    }


@pytest.mark.parametrize("seed", range(9))
def test_no_place_holds_two_values_that_must_agree(seed):
    merged = quadsky_db.merge(
        {name: pandas.DataFrame(rows) for name, rows in crowded(seed).items()}, must_agree="owner"
    )
    owner = {row["id"]: row["owner"] for rows in crowded(seed).values() for row in rows}
    places = [";".join(ids.dropna()).split(";") for _, ids in merged.filter(regex="^._id$").iterrows()]
    assert max(map(len, places)) > 1
    assert [members for members in places if {owner[key] for key in members} >= {"x", "y"}] == []


@pytest.mark.parametrize("seed", range(9))
def test_one_to_one_leaves_no_record_two_partners_in_a_source(seed):
    places = [members.split() for members in groups_of(*in_memory(crowded(seed), one_to_one=True))]
    assert max(map(len, places)) > 1
    for members in places:
        for record in members:
            partners = [other[0] for other in members if other != record]
            assert len(partners) == len(set(partners))


def test_one_of_two_duplicates_keeps_the_partner():
    left = [place("1", "Heron Bakery"), place("2", "Heron Bakery"), place("3", "The Heron Bakery", 9)]
    right = [place("x", "Heron Bakery", 2)]
    assert joined(left, right) == {"1": "x", "2": "x", "3": "x"}
    assert joined(left, right, one_to_one=True) == {"1": "x"}


def test_evidence_decides_where_a_file_is_too_small_to_learn_from():
    left = [place("1", "Quarry Station", fuel="gas")]
    right = [place("coal", "Quarry Station", 20, burns="coal"), place("gas", "Quarry Station", -30, burns="Gas")]
    assert joined(left, right).get("1") != "gas"
    assert joined(left, right, evidence="fuel=burns") == {"1": "gas"}
    said = quadsky("join", "a.csv", "b.csv", "--out", "out.csv", "--evidence", "fuel=burns", "--explain").stdout
    assert "agreeing in fuel and burns counts" in said
    assert "they agree in fuel and burns" in read_csv("out.csv")[0]["match_reason"]


@pytest.mark.slow
def test_the_rules_hold_on_real_rows(data):
    files = data / "new-york/locu.csv", data / "new-york/foursquare.csv"
    plain = quadsky_db.join(*files, how="inner").dropna(subset=["website", "website_right"])
    ruled = quadsky_db.join(*files, how="inner", must_agree="website", one_to_one=True, evidence="address")
    assert ruled["id_right"].is_unique
    assert 0 < len(ruled.dropna(subset=["website", "website_right"])) < len(plain)


def test_a_stored_linkage_follows_changed_rules_at_once(client):
    sources = town(120)
    for n, row in enumerate(itertools.chain(*sources.values())):
        row["owner"] = ["x", "y", ""][n % 3]
    sources["a"] += [place("p", "Heron Bakery", -3000, owner="x")]
    sources["b"] += [place("q", "Heron Bakery", -3002, owner="y")]
    link(client, sources)
    before = groups(client)
    for settings in ({"threshold": 0.99}, {"one_to_one": True}, {"evidence": "owner"}, {"must_agree": "owner"}):
        client.link("a", "b", **settings)
        changed = result(client)
        client.link(full=True)
        assert result(client) == changed
    assert groups(client) != before
    assert "differ in owner, which must agree" in one(client, "SELECT quadsky.explain('a', 'p', 'b', 'q')")
    client.link("a", "b", threshold=0.9)
    assert "A link takes 90%." in one(client, "SELECT quadsky.explain('a', 'p', 'b', 'q')")
    client.link("a", "b")
    assert groups(client) == before


def test_answering_the_doubtful_pairs_leaves_fewer(data, tmp_path):
    left, right = sorted(file for file in (data / "seoul-centres").glob("*.csv") if file.stem != "truth")

    def doubtful(**options):
        Job("join", [left, right], {}, {"panel_data": tmp_path / "lists.json", **options}).run()
        return json.loads((tmp_path / "lists.json").read_text("utf-8"))["doubtful"]

    before = doubtful()
    answers = [
        {"source_a": a[0], "id_a": a[4], "source_b": b[0], "id_b": b[4], "match": int(pair["linked"])}
        for pair in before["rows"][:50]
        for a, b in [pair["ends"]]
    ]
    pandas.DataFrame(answers).to_csv(tmp_path / "decisions.csv", index=False)
    assert doubtful(decisions=tmp_path / "decisions.csv")["total"] <= before["total"] - len(answers) < before["total"]
