"""Recognising a record under a new id: the same row of one source, perhaps edited a little."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, best_of
from quadsky_db.core.matching.name_likeness import name_likeness
from quadsky_db.core.space import earth
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.neighbours import nearest
from quadsky_db.core.text.addresses import parse_address
from quadsky_db.core.text.lexicon import default_lexicon
from quadsky_db.core.text.words import fold, split

FARTHEST, NEAR, SAME_SPOT = 250.0, 30.0, 2.0  # metres
EDITED = 0.65  # the least likeness of a name with a word added or misspelt. One with a word replaced has less
MOST_ON_A_SPOT = 200  # records that are tried for one that stood there
CLEARLY_BEST = 1.15  # times the runner-up's fit
_NUMBER = re.compile(r"\d+")


class Sighting(NamedTuple):
    name: str | None
    lon: float | None  # None, like `lat`, for a record with no position
    lat: float | None
    address: str | None = None
    part: str | None = None  # its platform, floor or flat
    phone: str | None = None

    def is_other_part(self, other: "Sighting") -> bool:
        """By a column, or by the flat in its address."""
        if self.part and other.part and self.part != other.part:
            return True
        if not self.address or not other.address or self.address == other.address:
            return False
        ours, theirs = (parse_address(address, default_lexicon()).unit for address in (self.address, other.address))
        return bool(ours and theirs and ours != theirs)

    def has_other_door(self, other: "Sighting") -> bool:
        """Whether it has another platform or flat, or each address has a number that the other lacks."""
        ours, theirs = (set(_NUMBER.findall(each.address or "")) for each in (self, other))
        return self.is_other_part(other) or bool(ours - theirs and theirs - ours)

    def metres_to(self, other: "Sighting") -> float | None:
        if self.lon is None or self.lat is None or other.lon is None or other.lat is None:
            return None
        return earth.metres_between(self.lon, self.lat, other.lon, other.lat)


def recognise(old: Sequence[Sighting], new: Sequence[Sighting]) -> Array:
    """For each old record, the position of the one new record that it clearly is, or -1."""
    found = np.full(len(old), -1)
    old_placed = np.flatnonzero([each.lon is not None for each in old])
    new_placed = np.flatnonzero([each.lon is not None for each in new])
    by_position = _by_position([old[n] for n in old_placed.tolist()], [new[n] for n in new_placed.tolist()])
    found[old_placed] = np.append(new_placed, -1)[by_position]
    if len(old_placed) < len(old) or len(new_placed) < len(new):
        _add_by_name(found, old, new)
    return found


def _add_by_name(found: Array, old: Sequence[Sighting], new: Sequence[Sighting]) -> None:
    """Where either has no position, a record is known only by a name that no other one left over has."""
    namesakes: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for n in np.flatnonzero(found < 0).tolist():
        namesakes[_plain(old[n].name)][0].append(n)
    for n in np.setdiff1d(np.arange(len(new)), found).tolist():
        namesakes[_plain(new[n].name)][1].append(n)
    for name, (before, now) in namesakes.items():
        if name and len(before) == len(now) == 1:
            then, today = old[before[0]], new[now[0]]
            if then.metres_to(today) is None and not then.has_other_door(today):
                found[before[0]] = now[0]


def _by_position(old: Sequence[Sighting], new: Sequence[Sighting]) -> Array:
    found = np.full(len(old), -1)
    waiting: dict[tuple[str, float, float], list[int]] = {}
    for n in reversed(range(len(new))):
        waiting.setdefault(_exactly(new[n]), []).append(n)
    for n, each in enumerate(old):
        twins = waiting.get(_exactly(each), [])
        if twins and not each.has_other_door(new[twins[-1]]):
            found[n] = twins.pop()
    asking = np.flatnonzero(found < 0)
    among = len(old) + np.setdiff1d(np.arange(len(new)), found)
    if not len(asking) or not len(among):
        return found

    every = [*old, *new]
    locations = Locations(*np.array([(each.lon, each.lat, 0) for each in every], float).T)
    near = nearest(locations, asking, among, FARTHEST)
    ends = list(zip(near.asking.tolist(), near.found.tolist(), strict=True))
    # A mall's shops share a point, and so have no nearest.
    spots: dict[tuple[float, float], list[int]] = {}
    for row in among.tolist():
        spots.setdefault(_exactly(every[row])[1:], []).append(row)
    ends = sorted(
        {*ends, *((n, row) for n in asking.tolist() for row in spots.get(_exactly(old[n])[1:], ())[:MOST_ON_A_SPOT])}
    )
    a, b = np.array(ends, np.int64).reshape(-1, 2).T
    metres = locations.between_points(a, b)
    score = fit([every[i] for i, _ in ends], [every[j] for _, j in ends], metres)
    a = a[score > 0]
    b = b[score > 0]
    score = score[score > 0]
    clear = _clear_best(a, score) & _clear_best(b, score)
    found[a[clear]] = b[clear] - len(old)
    return found


def fit(old: Sequence[Sighting], new: Sequence[Sighting], metres: Array) -> Array:
    """0 where two sightings are not of one record. Beyond a few steps, the name must not have changed."""
    alike = name_likeness([each.name for each in old], [each.name for each in new])
    for n, (then, now) in enumerate(zip(old, new, strict=True)):
        if then.has_other_door(now):
            alike[n] = 0
        elif then.name == now.name and (then.name or metres[n] <= NEAR):
            alike[n] = 1
    least = np.select([metres <= NEAR, metres <= FARTHEST], [EDITED, 1], np.inf)
    return np.where(alike >= least, alike / (1 + metres / NEAR), 0)


def keep_their_names(old: Sequence[str | None], new: Sequence[str | None]) -> Array:
    """Whether each name is still much the same. One that is missing says nothing against that."""
    unchanged = [not then or not now or then == now for then, now in zip(old, new, strict=True)]
    found = np.array(unchanged, bool)
    changed = np.flatnonzero(~found).tolist()
    found[changed] = name_likeness([old[n] for n in changed], [new[n] for n in changed]) >= EDITED
    return found


def _clear_best(record: Array, score: Array) -> Array:
    best = np.zeros(len(score), bool)
    best[best_of(record, score)] = True
    second = np.zeros(int(record.max(initial=0)) + 1)
    np.maximum.at(second, record[~best], score[~best])
    return best & (score > CLEARLY_BEST * second[record])


def _exactly(each: Sighting) -> tuple[str, float, float]:
    return _plain(each.name), round(each.lon or 0, 6), round(each.lat or 0, 6)


def _plain(name: str | None) -> str:
    return " ".join(split(fold(name or "")))
