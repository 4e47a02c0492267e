"""Each left row with its best right row."""

import numpy as np

from quadsky_db.answers.answer import Answer, Positions, spread
from quadsky_db.answers.input_rows import Rows
from quadsky_db.answers.linked import Linked, Links
from quadsky_db.core.arrays import Array
from quadsky_db.core.summary import typical_distance
from quadsky_db.datatypes.summaries import Outcome
from quadsky_db.errors import InputError
from quadsky_db.wording import outcome

HOW = ("left", "inner", "full", "anti")


def checked_how(how: str) -> str:
    if how not in HOW:
        raise InputError(f"how must be one of {', '.join(HOW)}, not {how!r}.")
    return how


def join(linked: Linked, how: str = "left", first: int = 0, second: int = 1) -> Answer:
    left = linked.inputs[first]
    right = linked.inputs[second]
    best = linked.best(first, second)
    every = np.arange(len(left))
    rows = {"inner": best.a, "anti": np.setdiff1d(every, best.a)}.get(checked_how(how), every)
    if how == "anti":
        answer = Answer("joined", linked, first, np.full(len(rows), first), rows)
        answer.add_own(left, rows)
    else:
        answer = side_by_side("joined", linked, first, second, best, rows, how == "full")
    answer.add_reasons()
    answer.pairs = linked.numbered(best, first, second)
    answer.summary.append(outcome(_outcome(linked, left, right, best)))
    return answer


def _outcome(linked: Linked, left: Rows, right: Rows, best: Links) -> Outcome:
    """As the left rows see it: each has one link at most."""
    whole = next(
        (row for row in linked.matched if {row["source"], row["other_source"]} == {left.name, right.name}), None
    )
    has_estimates = whole is not None and whole["wrong_links"] is not None
    missed = whole.get("missed_links") if whole else None
    return {
        "source": left.name,
        "other_source": right.name,
        "records": len(left),
        "matched": len(best.a),
        "links": len(best.a),
        "typical_distance": typical_distance(best.distance),
        "to_review": whole["to_review"] if whole else 0,
        "wrong_links": float((1 - best.probability).sum()) if has_estimates else None,
        "radius": whole["radius"] if whole else 0,
        "missed_links": missed and min(missed, len(left) - len(best.a)),
        "unplaced_records": whole.get("unplaced_records", 0) if whole else 0,
        "unplaced_links": int(np.isnan(best.distance).sum()),
    }


def side_by_side(title: str, linked: Linked, first: int, second: int, pairs: Links, rows: Array, full: bool) -> Answer:
    """Some left rows with their partners in `pairs`, and if `full` then the unmatched right rows."""
    left, right = linked.inputs[first], linked.inputs[second]
    partner = np.full(len(left), -1)
    partner[pairs.a] = pairs.b
    alone = np.setdiff1d(np.arange(len(right) * full), pairs.b)
    owner = np.repeat([first, second], [len(rows), len(alone)])
    answer = Answer(title, linked, first, owner, np.concatenate([rows, alone]))
    answer.add_own(left, np.concatenate([rows, np.full(len(alone), -1)]))
    answer.add_own(right, np.concatenate([partner[rows], alone]), "_right")
    if not left.placed().any() and right.placed().any():
        shown = np.concatenate([partner[rows], alone])
        answer.borrowed = Positions(second, np.where(shown >= 0, second, -1), shown)
    at = np.searchsorted(rows, pairs.a)
    known = ~np.isnan(pairs.distance)
    scored = ~np.isnan(pairs.probability)
    answer.add("match_probability", spread(len(answer), at[scored], pairs.probability[scored]))
    answer.add("match_distance", spread(len(answer), at[known], pairs.distance[known].round(1)))
    return answer
