"""Recognising a record under a new id: the same row of one source, perhaps edited a little."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array, best_of
from quadsky_db.core.matching.name_likeness import name_likeness
from quadsky_db.core.space import earth
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.neighbours import nearest
from quadsky_db.core.text.words import fold, split

FARTHEST, NEAR, SAME_SPOT = 250.0, 30.0, 2.0  # metres
REWRITTEN, EDITED = 0.3, 0.7  # the least likeness of names: with a word replaced, and with one added or misspelt


class Sighting(NamedTuple):
    name: str | None
    lon: float | None  # None, like `lat`, for a record with no position
    lat: float | None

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
        if name and len(before) == len(now) == 1 and old[before[0]].metres_to(new[now[0]]) is None:
            found[before[0]] = now[0]


def _by_position(old: Sequence[Sighting], new: Sequence[Sighting]) -> Array:
    found = np.full(len(old), -1)
    waiting: dict[tuple[str, float, float], list[int]] = {}
    for n in reversed(range(len(new))):
        waiting.setdefault(_exactly(new[n]), []).append(n)
    for n, each in enumerate(old):
        if twins := waiting.get(_exactly(each)):
            found[n] = twins.pop()
    asking, among = np.flatnonzero(found < 0), len(old) + np.setdiff1d(np.arange(len(new)), found)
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
    ends = sorted({*ends, *((n, row) for n in asking.tolist() for row in spots.get(_exactly(old[n])[1:], ())[:200])})
    a, b = np.array(ends, np.int64).reshape(-1, 2).T
    metres = locations.between_points(a, b)
    score = _fit([every[i] for i, _ in ends], [every[j] for _, j in ends], metres)
    a, b, score = a[score > 0], b[score > 0], score[score > 0]
    clear = _clear_best(a, score) & _clear_best(b, score)
    found[a[clear]] = b[clear] - len(old)
    return found


def _fit(old: Sequence[Sighting], new: Sequence[Sighting], metres: Array) -> Array:
    """0 where two sightings are not of one record. The farther apart, the less the name may have changed."""
    alike = name_likeness([each.name for each in old], [each.name for each in new])
    are_nameless = np.array([not (x.name or y.name) for x, y in zip(old, new, strict=True)], bool)
    alike[are_nameless & (metres <= NEAR)] = 1
    least = np.select([metres <= SAME_SPOT, metres <= NEAR, metres <= FARTHEST], [REWRITTEN, EDITED, 1], np.inf)
    return np.where(alike >= least, alike / (1 + metres / NEAR), 0)


def still_fits(then: Sighting | None, now: Sighting) -> bool:
    """Whether an id still names the record that it did. A real id outlives a new name or a move, but seldom both."""
    if then is None:
        return True
    metres = then.metres_to(now)
    return (metres is not None and metres <= NEAR) or bool(_fit([then], [now], np.array([NEAR]))[0])


def _clear_best(record: Array, score: Array) -> Array:
    best = np.zeros(len(score), bool)
    best[best_of(record, score)] = True
    second = np.zeros(int(record.max(initial=0)) + 1)
    np.maximum.at(second, record[~best], score[~best])
    return best & (score > 1.15 * second[record])


def _exactly(each: Sighting) -> tuple[str, float, float]:
    return _plain(each.name), round(each.lon or 0, 6), round(each.lat or 0, 6)


def _plain(name: str | None) -> str:
    return " ".join(split(fold(name or "")))
