"""F1 on labelled data sets: the default preset beside the paper's and a peer."""

import csv
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from quadsky_db import truth
from quadsky_db.bench.fit import fit
from quadsky_db.bench.labelled import Labelled
from quadsky_db.bench.scratch import run_peer, scratch
from quadsky_db.client import Client

ANSWERS = 200


def table(dsn: str, sets: Sequence[Labelled], peer: str | None) -> list[dict[str, Any]]:
    cities = {each.city for each in sets if each.truth}
    without = {city: fit([each for each in sets if each.city != city]) for city in cities} if len(cities) > 1 else {}
    rows = []
    for each in sets:
        with scratch(dsn) as client:

            def score(each: Labelled = each, client: Client = client) -> dict[str, Any]:
                return client.evaluate(each.folder / "truth.csv", judged=each.judged)

            client.link(each.files, preset="paper")
            paper = score()["f1"]
            client.link(each.files)
            default = score()
            _review(client, each)
            rows.append(
                {
                    "data": each.folder.name,
                    **{key: default[key] for key in ("precision", "recall", "f1")},
                    "city_left_out": truth.score(each.links(without[each.city]), each.truth, each.judged)["f1"]
                    if without
                    else None,
                    f"after_{ANSWERS}_answers": score()["f1"],
                    "paper": paper,
                    "peer": _peer_score(peer, each) if peer else None,
                }
            )
    return rows


def _review(client: Client, each: Labelled) -> None:
    """Answer the head of the queue from the truth. A pair that is not scored is skipped, but takes its turn."""
    for row in client.review_queue(ANSWERS):
        ends = row["source_a"], row["id_a"], row["source_b"], row["id_b"]
        answer = each.truth.get(truth.pair(*ends), None if each.judged or row["source_a"] == row["source_b"] else False)
        client.decide(*ends, is_match=answer)
    client.link()


def _peer_score(peer: str, each: Labelled) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run_peer(peer, each.folder, Path(folder, "links.csv"))
        with Path(folder, "links.csv").open(encoding="utf-8-sig", newline="") as file:
            links = {truth.pair(*(row[key] for key in truth.COLUMNS[:4])) for row in csv.DictReader(file)}
    return truth.score(links, each.truth, each.judged)["f1"]
