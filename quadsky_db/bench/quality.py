"""F1 on labelled data sets: the default preset beside the paper's and a peer."""

import csv
import tempfile
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np

from quadsky_db import truth
from quadsky_db.bench.fit import fit
from quadsky_db.bench.labelled import Labelled
from quadsky_db.bench.scratch import run_peer, scratch
from quadsky_db.bench.timing import Figures
from quadsky_db.client import Client
from quadsky_db.core.link import link
from quadsky_db.core.records import RecordLists
from quadsky_db.settings import parse

ANSWERS = 200
BANDS = (0.02, 0.2, 0.4, 0.6, 0.75, 0.85, 0.95, 0.99, 1.1)


def tables(dsn: str, sets: Sequence[Labelled], peer: str | None) -> dict[str, list[Figures]]:
    cities = {each.city for each in sets if each.truth}
    fitted = {each.city for each in sets if not each.is_calibrated} or cities
    without = {city: fit([each for each in sets if each.city != city]) for city in fitted if len(cities) > 1}
    rows: list[Figures] = []
    for each in sets:
        with scratch(dsn) as client:
            client.link(each.files, preset="paper")
            paper = _stored_score(client, each)["f1"]
            client.link(each.files)
            default = _stored_score(client, each)
            _review(client, each)
            left_out = each.score(each.links(without.get(each.city, {})))["f1"] if len(cities) > 1 else None
            rows.append(
                {
                    "data": each.folder.name,
                    **default,
                    "city_left_out": left_out,
                    f"after_{ANSWERS}_answers": _stored_score(client, each)["f1"],
                    "paper": paper,
                    "peer": _peer_score(peer, each) if peer else None,
                    "unrelated_linked": unrelated_share(each.records),
                }
            )
    return {"quality": rows, "probabilities": reliability(sets)}


def reliability(sets: Sequence[Labelled]) -> list[Figures]:
    """How often the scored pairs of each band of probability are matches."""
    parts = []
    for each in sets:
        found = each.linked({})
        parts.append(np.stack([found.whole.ranking.probability, each.labels(found.whole.pairs.a, found.whole.pairs.b)]))
    probability, label = np.concatenate(parts, axis=1)
    bands = {two: ~np.isnan(label) & (probability >= two[0]) & (probability < two[1]) for two in pairwise(BANDS)}
    return [
        {
            "probability": f"{low:g} to {min(high, 1):g}",
            "pairs": int(band.sum()),
            "mean": round(float(probability[band].mean()), 3),
            "matches": round(float(label[band].mean()), 3),
        }
        for (low, high), band in bands.items()
        if band.any()
    ]


def unrelated_share(records: RecordLists) -> float:
    """The share of records that link across two sources after the second is moved 2 km north.

    Its names are shuffled, and so are its addresses, which would link at any distance.
    """
    first, second = (
        [e for e, source in zip(records.entities, records.source, strict=True) if source == n] for n in (0, 1)
    )
    names = Random(0).sample([entity.name for entity in second], len(second))
    streets = Random(1).sample([entity.address for entity in second], len(second))
    moved = [
        entity._replace(name=name, address=street, lat=entity.lat and entity.lat + 2000 / 111_200, shape=None)
        for entity, name, street in zip(second, names, streets, strict=True)
    ]
    unrelated = RecordLists({"first": first, "second": moved})
    found = link(unrelated, parse(None))
    across = found.whole.pairs.take(
        found.whole.classes.is_match & (unrelated.source[found.whole.pairs.a] != unrelated.source[found.whole.pairs.b])
    )
    return round(len(np.union1d(across.a, across.b)) / len(unrelated), 4)


def _stored_score(client: Client, each: Labelled) -> dict[str, float]:
    return each.score([truth.pair(*row.values()) for row in client.db.run("link_keys", "default")])


def _review(client: Client, each: Labelled) -> None:
    """Answer the head of the queue from the truth. A pair that is not scored is skipped, but takes its turn."""
    for row in client.review_queue(ANSWERS):
        ends = row["source_a"], row["id_a"], row["source_b"], row["id_b"]
        answer = each.truth.get(
            truth.pair(*ends),
            None if each.judged or each.scoring == "known" or row["source_a"] == row["source_b"] else False,
        )
        client.decide(*ends, is_match=answer)
    client.link()


def _peer_score(peer: str, each: Labelled) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run_peer(peer, each.folder, Path(folder, "links.csv"))
        with Path(folder, "links.csv").open(encoding="utf-8-sig", newline="") as file:
            links = {truth.pair(*(row[key] for key in truth.COLUMNS[:4])) for row in csv.DictReader(file)}
    return each.score(links)["f1"]
