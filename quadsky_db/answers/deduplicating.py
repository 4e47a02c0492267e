"""Each row with its place, and whether it is the one to keep."""

import numpy as np

from quadsky_db.answers.answer import Answer
from quadsky_db.answers.input_rows import Rows
from quadsky_db.answers.linked import Linked
from quadsky_db.core.arrays import Array, best_of, or_none
from quadsky_db.wording import counted


def dedupe(linked: Linked, drop: bool = False, which: int = 0) -> Answer:
    """A place keeps its fullest row, or else its first. A row that could not be linked is always kept."""
    own = linked.inputs[which]
    place = linked.places_of(which)
    every = np.arange(len(own))
    keeper = np.where(place == 0, every, best_of(place, own.fullness())[np.unique(place, return_inverse=True)[1]])
    keep = keeper == every
    probability = _duplicate_probability(linked, which, keeper)
    rows = np.flatnonzero(keep | (not drop))
    names = own.row_names()

    answer = Answer("deduplicated", linked, which, np.full(len(rows), which), rows)
    answer.add_own(own, rows)
    answer.add("place_id", [number or None for number in place[rows].tolist()])
    answer.add("keep", keep[rows].tolist())
    answer.add_reasons()
    answer.add("duplicate_probability", or_none(probability[rows]))
    if drop:
        dropped: dict[int, list[str]] = {}
        for row in np.flatnonzero(~keep).tolist():
            dropped.setdefault(keeper[row], []).append(names[row])
        answer.add("dropped", [";".join(dropped.get(row, ())) or None for row in rows.tolist()])
    else:
        answer.add("duplicate_of", [None if keep[row] else names[keeper[row]] for row in rows.tolist()])
    answer.summary.append(_summary(linked, own, probability[~keep], drop))
    return answer


def _duplicate_probability(linked: Linked, which: int, keeper: Array) -> Array:
    """That of the weakest link on the best way from each row to its keeper.

    A keeper has that of its surest duplicate, and a row that is alone in its place has NaN.
    """
    links = linked.links
    own = slice(linked.starts[which], linked.starts[which + 1])
    start = np.concatenate([links.a, links.b])
    end = np.concatenate([links.b, links.a])
    strength = np.tile(links.probability, 2)
    reached = np.zeros(max(linked.starts[-1], start.max(initial=0) + 1))
    reached[own][keeper] = 1
    while (is_better := (offered := np.minimum(reached[start], strength)) > reached[end]).any():
        np.maximum.at(reached, end[is_better], offered[is_better])

    goes = keeper != np.arange(len(keeper))
    probability = np.where(goes, reached[own], np.nan)
    np.fmax.at(probability, keeper[goes], probability[goes])
    return probability


def _summary(linked: Linked, own: Rows, dropped: Array, drop: bool) -> str:
    """`dropped` holds the probability of each row that is not kept."""
    outcome = next((row for row in linked.matched if row["source"] == row["other_source"] == own.name), None)
    found = f"{own.name}: {counted(len(dropped), 'duplicate')} among {counted(len(own), 'row')}"
    found += f", so {len(own) - len(dropped):,} to keep"
    if outcome and outcome["to_review"]:
        found += f"; {counted(outcome['to_review'], 'pair')} to review"
    sentences = [found]
    if len(dropped) and not (outcome and outcome["wrong_links"] is None):
        wrong = round(float((1 - dropped).sum()))
        go = "went" if drop else "would go"
        sentences.append(
            f"About {wrong:,} of the rows that {go} may be places of their own"
            if wrong
            else f"Probably none of the rows that {go} is a place of its own"
        )
    if outcome and outcome.get("unplaced_records"):
        sentences.append(
            f"Names, addresses and contacts only for {counted(outcome['unplaced_records'], 'row')} with no position"
        )
    return ". ".join(sentences) + "."
