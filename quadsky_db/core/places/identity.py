"""Which of a source's rows are the records that it had before, whatever their ids are now.

An id is only a hint. It may be a row number, a serial that is new at each load, or one that is given out again.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.name_likeness import are_neighbours, name_likeness
from quadsky_db.core.places.recognition import NEAR, SAME_SPOT, Sighting, fit, recognise
from quadsky_db.core.text.words import fold, squash

CORRECTED = 1000.0  # metres. A namesake that lies farther off under the same id may be another branch
MANY_MOVED, FEWEST_MOVED = 0.05, 5  # a share of the source, and a count: then its positions have gone wrong as a whole


class Former(NamedTuple):
    """How a record looked before. One record may be known in several ways."""

    record: int  # the lower, the older
    id: str
    seen: Sighting
    was_there: bool  # until this load


class Arrival(NamedTuple):
    id: str
    seen: Sighting


class Identities(NamedTuple):
    """For each arrival."""

    former: Array  # its position among the former ones, or -1
    by_id_alone: Array  # it no longer looks as it did, so it may be damaged and be mended later


def identify(formers: Sequence[Former], arrivals: Sequence[Arrival], source_size: int) -> Identities:
    """Of the rows that a load has added or altered, among the records that it has removed, altered or missed before."""
    pairing = _Pairing(formers, arrivals)
    pairing.pair_equal()
    ids_have_shifted = pairing.ids_have_shifted()
    if not ids_have_shifted:
        pairing.pair_by_id(_still_fit)
    pairing.pair_alike()
    looks_the_same = pairing.found >= 0
    if not ids_have_shifted:
        pairing.pair_by_id(lambda old, new: _may_be_damaged(old, new, source_size))
    return Identities(pairing.found, (pairing.found >= 0) & ~looks_the_same)


class _Pairing:
    def __init__(self, formers: Sequence[Former], arrivals: Sequence[Arrival]) -> None:
        self.formers, self.arrivals = formers, arrivals
        self.found = np.full(len(arrivals), -1)
        self._taken: set[int] = set()  # records

    def pair_equal(self) -> None:
        """Twins keep their own ids if as many are left as there were. Otherwise the oldest stay."""
        groups: dict[tuple[object, ...], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for old in sorted(range(len(self.formers)), key=lambda n: self.formers[n].record):
            groups[_exactly(self.formers[old].seen)][0].append(old)
        for new, arrival in enumerate(self.arrivals):
            groups[_exactly(arrival.seen)][1].append(new)
        for before, now in groups.values():
            by_id = {self.arrivals[new].id: new for new in now}
            if by_id.keys() == {self.formers[old].id for old in before}:
                for old in before:
                    self._pair(old, by_id[self.formers[old].id])
            waiting = [new for new in reversed(now) if self.found[new] < 0]
            for old in before:
                if waiting and self._pair(old, waiting[-1]):
                    waiting.pop()

    def ids_have_shifted(self) -> bool:
        """Whether some record is now under an id that another had, as with row numbers."""
        had = {each.id for each in self.formers if each.was_there}
        paired = ((self.formers[old], self.arrivals[new]) for new, old in enumerate(self.found.tolist()) if old >= 0)
        return any(arrival.id != former.id and arrival.id in had for former, arrival in paired)

    def pair_by_id(self, test: Callable[[list[Former], list[Arrival]], Array]) -> None:
        by_id = {self.arrivals[new].id: new for new in self._free_arrivals()}
        olds = [old for old in self._free_formers() if self.formers[old].id in by_id]
        olds.sort(key=lambda old: not self.formers[old].was_there)
        news = [by_id[self.formers[old].id] for old in olds]
        holds = test([self.formers[old] for old in olds], [self.arrivals[new] for new in news])
        for n in np.flatnonzero(holds).tolist():
            self._pair(olds[n], news[n])

    def pair_alike(self) -> None:
        """Those that were there come first, so that one which left long ago is no rival of theirs."""
        for was_there in (True, False):
            olds = [old for old in self._free_formers() if self.formers[old].was_there == was_there]
            news = self._free_arrivals()
            if olds and news:
                found = recognise([self.formers[old].seen for old in olds], [self.arrivals[new].seen for new in news])
                for n in np.flatnonzero(found >= 0).tolist():
                    self._pair(olds[n], news[found[n]])

    def _pair(self, old: int, new: int) -> bool:
        record = self.formers[old].record
        if record in self._taken or self.found[new] >= 0:
            return False
        self._taken.add(record)
        self.found[new] = old
        return True

    def _free_formers(self) -> list[int]:
        return [old for old, each in enumerate(self.formers) if each.record not in self._taken]

    def _free_arrivals(self) -> list[int]:
        return np.flatnonzero(self.found < 0).tolist()


def _exactly(seen: Sighting) -> tuple[object, ...]:
    position = None if seen.lon is None or seen.lat is None else (round(seen.lon, 6), round(seen.lat, 6))
    return fold(seen.name or ""), position, fold(seen.address or ""), seen.part


def _metres(formers: Sequence[Former], arrivals: Sequence[Arrival]) -> Array:
    """NaN where one has no position."""
    return np.array([old.seen.metres_to(new.seen) for old, new in zip(formers, arrivals, strict=True)], float)


def _still_fit(formers: list[Former], arrivals: list[Arrival]) -> Array:
    """Under its own id, a record may have been edited a little and moved down the road at once."""
    metres = np.nan_to_num(_metres(formers, arrivals))
    as_if = np.where(metres <= CORRECTED, np.minimum(metres, NEAR), np.inf)
    have_names = np.array([bool(each.seen.name) for each in formers], bool)
    return (
        fit([each.seen for each in formers], [each.seen for each in arrivals], np.where(have_names, as_if, metres)) > 0
    )


def _may_be_damaged(formers: list[Former], arrivals: list[Arrival], source_size: int) -> Array:
    """An id that never left outlives a wholly new name or a wrong position, but not both."""
    old, new = [each.seen for each in formers], [each.seen for each in arrivals]
    names = [each.name for each in old], [each.name for each in new]
    metres, pairs = _metres(formers, arrivals), list(zip(old, new, strict=True))
    same_address = np.array(
        [bool(x.address) and squash(x.address or "") == squash(y.address or "") for x, y in pairs], bool
    )
    same_name = (name_likeness(*names) == 1) | np.array([x.name == y.name for x, y in pairs], bool)
    may_be = np.array(
        [each.was_there and not x.is_other_part(y) for each, (x, y) in zip(formers, pairs, strict=True)], bool
    )

    has_stayed = (metres <= SAME_SPOT) | (np.isnan(metres) & same_address)
    all_have_moved = (may_be & same_name & ~has_stayed).sum() >= max(MANY_MOVED * source_size, FEWEST_MOVED)
    is_renamed = has_stayed & ~are_neighbours(*names)
    return may_be & (is_renamed | (same_name & (same_address | all_have_moved)))
