"""Why each row of a join has its match or none, and which rows came next."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from quadsky_db.answers.answer import Answer
from quadsky_db.answers.linked import Linked
from quadsky_db.answers.weighed_pairs import NEAREST_WITHIN, Weighed
from quadsky_db.core.arrays import firsts, or_none, pack
from quadsky_db.errors import InputError
from quadsky_db.outputs.formats.table import Table
from quadsky_db.settings import DEFAULT_THRESHOLD
from quadsky_db.wording import metres

DEFAULT_TOP = 5


def checked_choices(kind: str, explain: bool, candidates: object, top: object) -> int:
    """Returns how many candidates to list."""
    if kind not in ("join", "joined") and (explain or candidates):
        raise InputError(f"explain and candidates are for join, not for {kind}.")
    if top is None:
        return DEFAULT_TOP
    if candidates is None:
        raise InputError("--top says how many rows --candidates FILE lists. Give that too.")
    if isinstance(top, bool) or not isinstance(top, int) or top < 1:
        raise InputError(f"top must be a whole number from 1 on, not {top!r}.")
    return top


class Explanation:
    """Of the join of a linkage's two inputs. A left row's candidates start with its match."""

    def __init__(self, linked: Linked, weighed: Weighed) -> None:
        self.left, self.right = linked.inputs
        best = linked.best(0, 1)
        pairs = weighed.pairs
        is_best = np.isin(pack(pairs.a, pairs.b), pack(best.a, best.b))
        order = np.lexsort((pairs.b, pairs.distance, -pairs.probability, ~pairs.is_linked, ~is_best, pairs.a))
        self.pairs = pairs.take(order)
        self.weighed = Weighed(self.pairs, weighed.reasons, weighed.threshold)
        self.holder = dict(zip(best.b.tolist(), best.a.tolist(), strict=True))  # of each right row that is matched

    @cached_property
    def _first(self) -> dict[int, int]:
        """Where each left row's candidates start."""
        starts = np.flatnonzero(firsts(self.pairs.a))
        return dict(zip(self.pairs.a[starts].tolist(), starts.tolist(), strict=True))

    def add_to(self, answer: Answer) -> None:
        reasons = []
        runners_up = []
        for owner, row in zip(answer.owner.tolist(), answer.row.tolist(), strict=True):
            is_left = owner == 0
            reasons.append(self.left_reason(row) if is_left else self._right_reason(row))
            runners_up.append(self._runner_up(row) if is_left else None)
        answer.add("match_reason", reasons)
        names = self.right.row_names()
        answer.add("runner_up_id", [None if n is None else names[self.pairs.b[n]] for n in runners_up])
        probability = self.pairs.probability.tolist()
        answer.add("runner_up_probability", [None if n is None else probability[n] for n in runners_up])

    def candidates(self, top: int) -> Table:
        """The ids are those that a file of decisions takes."""
        every = self.pairs
        rank = np.arange(len(every.a)) - np.searchsorted(every.a, every.a) + 1
        shown = np.flatnonzero(rank <= top)
        pairs = every.take(shown)
        columns: dict[str, Sequence[object]] = {
            "source_a": [self.left.name] * len(shown),
            "id_a": self.left.ids(pairs.a.tolist()),
            "source_b": [self.right.name] * len(shown),
            "id_b": self.right.ids(pairs.b.tolist()),
            "rank": rank[shown].tolist(),
            "probability": pairs.probability.tolist(),
            "distance": or_none(pairs.distance.astype(float).round(1)),
            "linked": pairs.is_linked.tolist(),
            "reasons": [self.weighed.all_reasons(n) for n in shown.tolist()],
        }
        kinds = dict.fromkeys(columns, "string")
        kinds |= {"rank": "int64", "probability": "float64", "distance": "float64", "linked": "bool"}
        return Table("candidates", kinds, "Unknown", iter([(columns, [None] * len(shown))]))

    def candidates_of(self, row: int) -> range:
        """The positions in `pairs` of a left row's, the best first."""
        return range(*np.searchsorted(self.pairs.a, [row, row + 1]).tolist())

    def _runner_up(self, row: int) -> int | None:
        """The likeliest candidate that is not the row's match."""
        first = self._first.get(row)
        if first is None:
            return None
        n = first + int(self.pairs.is_linked[first])
        is_own = n < len(self.pairs.a) and self.pairs.a[n] == row
        return n if is_own and self.pairs.probability[n] > 0 else None

    def left_reason(self, row: int) -> str:
        entity = self.left.entities[row]
        n = self._first.get(row)
        if entity is None:
            return f"Not compared: {self.left.reasons[row]}."
        if n is None:
            near = f"lies within {metres(NEAREST_WITHIN)} and is at all alike, or " if entity.point else ""
            return f"No match: no row of {self.right.name} {near}shares a rare name, address or contact."
        if self.pairs.decided[n] == 1 and self.pairs.is_linked[n]:
            return "Matched by a person's decision."
        if self.pairs.is_linked[n]:
            reasons = [*self.weighed.chiefly(n, True), *self._how_far(n, "apart")]
            doubts = "".join(f", though {each}" for each in self.weighed.said(n, False)[:1])
            return f"Matched: {'; '.join(reasons) or 'no other row fits as well'}{doubts}."
        return f"No match. {self._introduced(n)}: {'; '.join(self._why_not(n))}."

    def _right_reason(self, row: int) -> str:
        if self.right.entities[row] is None:
            return f"Not compared: {self.right.reasons[row]}."
        return f"No row of {self.left.name} has this as its best match."

    def _introduced(self, n: int) -> str:
        entity = self.right.entities[self.pairs.b[n]]
        probability = self.pairs.probability[n]
        name = f"“{entity.name}”" if entity and entity.name else "a row with no name"
        chance = f"at {probability:.0%}" if probability >= 0.01 else "under 1%"
        return f"The best candidate is {', '.join([name, *self._how_far(n, 'away'), chance])}"

    def _how_far(self, n: int, word: str) -> list[str]:
        distance = float(self.pairs.distance[n])
        return [] if np.isnan(distance) else [f"{metres(distance)} {word}"]

    def _why_not(self, n: int) -> list[str]:
        if self.pairs.decided[n] == 0:
            return ["a person decided against it"]
        threshold = self.weighed.threshold
        probability = self.pairs.probability[n]
        reasons = self.weighed.chiefly(n, False)
        holder = self.holder.get(int(self.pairs.b[n]))
        if holder is not None and probability > 0:
            reasons.append(f"it is the match of {self._left_names[holder]}")
        if threshold is None:
            return reasons or ["its skyline level is beyond the cut"]
        if probability >= threshold and holder is None:
            return ["the link would join records that are known to differ"]
        if not reasons and probability == 0:
            return ["they have too little in common"]
        if not reasons or threshold > probability >= DEFAULT_THRESHOLD:
            reasons.append(f"that is too unsure, since a link takes {threshold * 100:g}%")
        return reasons

    @cached_property
    def _left_names(self) -> list[str]:
        return self.left.row_names()
