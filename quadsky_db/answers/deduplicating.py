"""Each row with its place, and whether it is the one to keep."""

import numpy as np

from quadsky_db.answers.answer import Answer
from quadsky_db.answers.linked import Linked
from quadsky_db.core.arrays import best_of
from quadsky_db.wording import counted


def dedupe(linked: Linked, drop: bool = False, which: int = 0) -> Answer:
    """A place keeps its fullest row, or else its first. A row that could not be linked is always kept."""
    own, place = linked.inputs[which], linked.places_of(which)
    keep = place == 0
    keep[best_of(place, own.fullness())] = True
    rows = np.flatnonzero(keep | (not drop))
    answer = Answer("deduplicated", linked, which, np.full(len(rows), which), rows)
    answer.add_own(own, rows)
    answer.add("place_id", [number or None for number in place[rows].tolist()])
    answer.add("keep", keep[rows].tolist())
    answer.add_reasons()
    doubtful = sum(row["to_review"] for row in linked.matched if row["source"] == row["other_source"] == own.name)
    kept, review = int(keep.sum()), f"; {counted(doubtful, 'pair')} to review" * bool(doubtful)
    found = f"{counted(len(own) - kept, 'duplicate')} among {counted(len(own), 'row')}"
    answer.summary.append(f"{own.name}: {found}, so {kept:,} to keep{review}.")
    return answer
