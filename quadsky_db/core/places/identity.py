"""Which of a source's rows are the records that it had before, whatever their ids are now.

An id is only a hint. It may be a row number, a serial that is new at each load, or one that is given out again.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.name_likeness import are_neighbours, name_likeness
from quadsky_db.core.places.sightings import FARTHEST, NEAR, SAME_SPOT, Sighting, fit, recognise
from quadsky_db.core.text.words import fold, squash

CORRECTED = 1000.0  # metres. A namesake that lies farther off under the same id may be another branch
FEWEST_SHIFTED = 2  # names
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


class Source(NamedTuple):
    size: int
    shared_names: Container[str | None]  # those that several of its records have, as a chain's


class Identities(NamedTuple):
    """For each arrival."""

    former: Array  # its position among the former ones, or -1
    by_id_alone: Array  # it no longer looks as it did, so it may be damaged and be mended later


def identify(formers: Sequence[Former], arrivals: Sequence[Arrival], source: Source) -> Identities:
    """Of the rows that a load has added or altered, among the records that it has removed, altered or missed before."""
    pairing = _Pairing(formers, arrivals)
    pairing.pair_equal(lambda seen: (*_exactly(seen), seen.phone))
    pairing.pair_equal(_exactly)
    ids_have_shifted = pairing.ids_have_shifted()
    if not ids_have_shifted:
        pairing.pair_by_id(lambda old, new: _still_fit(old, new, source.shared_names))
    pairing.pair_alike()
    looks_the_same = pairing.found >= 0
    if not ids_have_shifted:
        pairing.pair_by_id(lambda old, new: _may_be_damaged(old, new, source.size))
    return Identities(pairing.found, (pairing.found >= 0) & ~looks_the_same)


class _Pairing:
    def __init__(self, formers: Sequence[Former], arrivals: Sequence[Arrival]) -> None:
        self.formers = formers
        self.arrivals = arrivals
        self.found = np.full(len(arrivals), -1)
        self._taken: set[int] = set()  # records

    def pair_equal(self, key: Callable[[Sighting], Hashable]) -> None:
        """Twins keep their own ids if as many are left as there were. Otherwise the oldest stay."""
        groups: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for old in sorted(self._free_formers(), key=lambda n: (not self.formers[n].was_there, self.formers[n].record)):
            groups[key(self.formers[old].seen)][0].append(old)
        for new in self._free_arrivals():
            groups[key(self.arrivals[new].seen)][1].append(new)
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
        if any(arrival.id != former.id and arrival.id in had for former, arrival in paired):
            return True
        # Where every row was also edited a little, it shows in names that have gone from one id to another.
        names = {each.id: each.seen.name for each in self.formers if each.was_there}
        renamed = [each for each in self.arrivals if each.id in names and each.seen.name != names[each.id]]
        given_up = {names[each.id] for each in renamed} - {None}
        return sum(each.seen.name in given_up for each in renamed) >= FEWEST_SHIFTED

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


def _still_fit(formers: list[Former], arrivals: list[Arrival], shared_names: Container[str | None]) -> Array:
    """Under its own id, a record may have been edited a little and moved down the road at once."""
    old = [each.seen for each in formers]
    new = [each.seen for each in arrivals]
    farthest = np.array([_farthest_move(then, now, shared_names) for then, now in zip(old, new, strict=True)])
    is_near = np.nan_to_num(_metres(formers, arrivals)) <= farthest
    return is_near & (fit(old, new, np.zeros(len(old))) > 0)


def _farthest_move(then: Sighting, now: Sighting, shared_names: Container[str | None]) -> float:
    if not then.name:
        return NEAR
    has_new_address = then.address and now.address and squash(then.address) != squash(now.address)
    return FARTHEST if has_new_address or now.name in shared_names else CORRECTED


def _may_be_damaged(formers: list[Former], arrivals: list[Arrival], source_size: int) -> Array:
    """An id that never left outlives a wholly new name or a wrong position, but not both."""
    pairs = [(former.seen, arrival.seen) for former, arrival in zip(formers, arrivals, strict=True)]
    names = [then.name for then, _ in pairs], [now.name for _, now in pairs]

    def each_pair(test: Callable[[Sighting, Sighting], bool]) -> Array:
        return np.array(list(starmap(test, pairs)), bool)

    may_be = np.array([each.was_there for each in formers], bool) & ~each_pair(Sighting.is_other_part)
    same_name = (name_likeness(*names) == 1) | each_pair(lambda then, now: then.name == now.name)
    same_house = each_pair(_have_one_house)
    metres = _metres(formers, arrivals)
    has_stayed = (metres <= SAME_SPOT) | (np.isnan(metres) & same_house)
    all_have_moved = (may_be & same_name & ~has_stayed).sum() >= max(MANY_MOVED * source_size, FEWEST_MOVED)

    is_renamed = has_stayed & ~are_neighbours(*names) & ~each_pair(Sighting.has_other_door)
    return may_be & (is_renamed | (same_name & (has_stayed | same_house | all_have_moved)))


def _have_one_house(then: Sighting, now: Sighting) -> bool:
    """A street's name alone may be in any town."""
    address = squash(then.address or "")
    return any(map(str.isdigit, address)) and address == squash(now.address or "")
