"""What a run found and what it learnt, in the user's terms."""

from typing import Any

import numpy as np

from quadsky_db.core.arrays import Array, distinct
from quadsky_db.core.matching.model import Calibration, Model, of_sources
from quadsky_db.core.stages.gathering import Linkage, Shown
from quadsky_db.settings import Settings
from quadsky_db.wording import counted, metres


def matched(found: Linkage, pairs: Shown, settings: Settings) -> list[dict[str, Any]]:
    """For each two sources that have pairs, the smaller first, and for each source with itself."""
    records = found.prepared.records
    sizes = np.bincount(records.source, minlength=len(records.sources))
    order, probability = np.argsort(sizes, kind="stable").tolist(), pairs.probability
    radii = {frozenset(two): learnt.radius for *two, learnt in found.model.between(records.sources)}
    rows = []
    for first, second in [*((x, y) for n, x in enumerate(order) for y in order[n + 1 :]), *((x, x) for x in order)]:
        at = of_sources(records.source, pairs.a, pairs.b, first, second)
        if not len(at) and (first == second or len(order) > 2):
            continue
        links = at[pairs.is_match[at]]
        ends = distinct(np.concatenate([pairs.a[links], pairs.b[links]]))
        rows.append(
            {
                "source": records.sources[first],
                "other_source": records.sources[second],
                "records": int(sizes[first]),
                "matched": int((records.source[ends] == first).sum()),
                "links": len(links),
                "typical_distance": typical_distance(pairs.distance[links]),
                "to_review": int((pairs.doubt[at] > 0).sum()),
                "wrong_links": None if settings.compare else round(float((1 - probability[links]).sum()), 1),
                "radius": settings.radius or radii.get(frozenset((first, second)), settings.word_radius),
            }
        )
    return rows


def typical_distance(metres: Array) -> float | None:
    known = metres[~np.isnan(metres)]
    return round(float(np.median(known)), 1) if len(known) else None


def learnt(model: Model) -> list[str]:
    """The model in plain words."""
    said = [f"{each.source} and {each.other}: {'; '.join(_lessons(each))}." for each in model.calibrations]
    return said + ["Decisions have moved the probabilities of similar pairs."] * any(model.taught)


def _lessons(each: Calibration) -> list[str]:
    if each.matches < 3:
        return ["too few matches to learn from, so the built-in weights decide"]
    said = [
        f"matches lie about {metres(each.typical)} apart" if each.typical >= 0.5 else "most matches lie on one spot"
    ]
    if any(each.shift):
        east, north = each.shift
        said[0] += (
            f", once {each.other} is moved {metres(abs(east))} {'west' if east > 0 else 'east'} "
            f"and {metres(abs(north))} {'south' if north > 0 else 'north'}"
        )
    if each.names_agree is not None:
        said.append(f"names agree in {each.names_agree:.0%} of them")
    said.append(
        "position can decide where names do not" if each.trust >= 0.5 else "it takes more than position to match"
    )
    said.append("a record has one partner" if each.one_to_one else "a record may have several partners")
    if each.namesakes_differ:
        said.append("alike neighbours in one source are different places")
    if each.together:
        said.append(f"{counted(len(each.together), 'pair')} of related categories")
    return said + [f"{ours or 'the id'} and {theirs or 'the id'} hold the same codes" for ours, theirs, _ in each.codes]
