"""Kinds of neighbour that people have reported. Each holds alone, and among the rows of another set."""

from pathlib import Path

import pytest
from helpers import in_memory, links_of, place, read_csv, town

FIELDS = "name", "category", "brand", "address", "phone"
APART = 8000  # metres between two cases, so that they do not meet


def own_cases():
    """Whether they are one place, the metres between them, and the two records."""
    lines = Path(__file__).with_name("neighbours.txt").read_text("utf-8").splitlines()
    cells = [[cell.strip() for cell in line.split("|")] for line in lines if line and not line.startswith("#")]
    return [(verdict == "same", float(metres), record(a), record(b)) for verdict, metres, a, b in cells]


def record(text):
    name, *more = map(str.strip, text.split(";"))
    return dict.fromkeys(FIELDS, "") | {"name": name} | dict(each.split("=") for each in more)


def shared_cases(file):
    return [
        (row["same"] == "1", float(row["metres"]), *({key: row[f"{key}_{side}"] for key in FIELDS} for side in "ab"))
        for row in read_csv(file)
    ]


def wrong_among(cases, others, origin=(10.01, 50.01)):
    sources = {name: list(rows) for name, rows in others.items()}
    for n, (_, metres, a, b) in enumerate(cases):
        east, north = APART * (n % 10), APART * (n // 10 + 3)
        sources["a"].append(place(f"z{n}", east=east, north=north, origin=origin, **a))
        sources["b"].append(place(f"z{n}", east=east + metres, north=north, origin=origin, **b))
    found = links_of(*in_memory(sources))
    return [case for n, case in enumerate(cases) if (("a", f"z{n}", "b", f"z{n}") in found) != case[0]]


@pytest.mark.parametrize("case", own_cases(), ids=lambda case: f"{case[2]['name']}|{case[3]['name']}")
def test_alone(case):
    assert wrong_among([case], {"a": [], "b": []}) == []


def test_among_the_rows_of_a_town():
    assert wrong_among(own_cases(), town(6000)) == []


@pytest.mark.slow
@pytest.mark.parametrize("file", ["pairs.csv", "neighbours.csv"])
def test_the_shared_cases_alone_and_among_real_rows(data, file):
    cases = shared_cases(data.parent / "cases" / file)
    real = {name: read_csv(data / "pittsburgh-yelp" / f"{each}.csv") for name, each in (("a", "osm"), ("b", "yelp"))}
    assert [case for case in cases if wrong_among([case], {"a": [], "b": []})] == []
    # Several cases have one record in common, and would be each other's rivals.
    unlike = list({tuple(case[2].values()): case for case in reversed(cases)}.values())
    for some in (unlike, [case for case in cases if case not in unlike]):
        assert wrong_among(some, real, (-80, 40.4)) == []
