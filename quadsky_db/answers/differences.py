"""What differs between two lists of places."""

from collections import Counter
from collections.abc import Hashable

import numpy as np

from quadsky_db.answers.alignment import aligned, field_of
from quadsky_db.answers.answer import Answer, Change, spread
from quadsky_db.answers.cells import are_different, comparable
from quadsky_db.answers.input_rows import Rows
from quadsky_db.answers.joining import side_by_side
from quadsky_db.answers.linked import Linked, Links
from quadsky_db.answers.shared_ids import Rules, Trust, shared_ids
from quadsky_db.core.places.sightings import NEAR, keep_their_names
from quadsky_db.core.space import earth
from quadsky_db.errors import InputError
from quadsky_db.wording import metres

MOVED = 2.0  # metres; less is rounding
Pair = tuple[int, int, float, float]  # left row, right row, probability, distance


def checked_tolerance(tolerance: object) -> float:
    if tolerance is None:
        return MOVED
    if isinstance(tolerance, bool) or not isinstance(tolerance, int | float) or not tolerance >= 0:
        raise InputError(f"tolerance must be a number of metres from 0 on, not {tolerance!r}.")
    return tolerance


def diff(linked: Linked, first: int = 0, second: int = 1, tolerance: float | None = None) -> Answer:
    """Moves of up to `tolerance` metres are no change."""
    left = linked.inputs[first]
    right = linked.inputs[second]
    allowed_move = checked_tolerance(tolerance)
    alignment = list(aligned([left, right]).values())
    shared = [(own[0], own[1], field_of(left, own[0])) for own in alignment if len(own) == 2]
    ignored = {name.casefold() for name in linked.ignored}
    shared = [(x, y, field) for x, y, field in shared if ignored.isdisjoint((x.casefold(), y.casefold()))]
    ours, theirs = (
        [tuple(comparable(row.get((x, y)[side]), field) for x, y, field in shared) for row in rows.values]
        for side, rows in enumerate((left, right))
    )
    found = _paired(left, right, linked.between(first, second), ours, theirs, linked.rules)
    found += _paired_repeats(linked, first, second, found)

    def change(i: int, j: int) -> Change:
        columns = [
            (column, left.values[i].get(column), right.values[j].get(other))
            for (column, other, field), x, y in zip(shared, ours[i], theirs[j], strict=True)
            if are_different(x, y, field)
        ]
        if _has_moved(left, i, right, j, allowed_move):
            columns.append(("position", *_told_move(left, i, right, j)))
        return Change(i, columns)

    table = np.array(sorted(found), float).reshape(-1, 4)
    pairs = Links(table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2], table[:, 3])
    answer = side_by_side("diff", linked, first, second, pairs, np.arange(len(left)), True)
    changes = list(map(change, pairs.a.tolist(), pairs.b.tolist()))
    differing = [[name for name, _, _ in each.columns] for each in changes]
    status = np.where(answer.owner == first, "only_left", "only_right").astype(object)
    status[pairs.a] = ["changed" if names else "same" for names in differing]
    answer.add("status", status.tolist())
    answer.add("differs", spread(len(answer), pairs.a, [",".join(names) or None for names in differing]))
    answer.add_reasons()
    answer.pairs = linked.numbered(pairs.take(~np.isnan(pairs.probability)), first, second)
    answer.changes = [each for each in changes if each.columns]

    count = Counter(status.tolist())
    columns = Counter(name for names in differing for name in names)
    most = ", ".join(f"{column} in {times:,}" for column, times in columns.most_common(4))
    in_columns = f" ({most})" if most else ""
    answer.summary.append(
        f"{count['same']:,} the same, {count['changed']:,} changed{in_columns}, "
        f"{count['only_left']:,} only in {left.name}, {count['only_right']:,} only in {right.name}."
    )
    for side, rows in enumerate((left, right)):
        if own := [each[side] for each in alignment if each.keys() == {side}]:
            answer.summary.append(f"Columns only in {rows.name}, so not compared: {', '.join(own)}.")
    return answer


def _paired(
    left: Rows, right: Rows, links: Links, ours: list[tuple[str, ...]], theirs: list[tuple[str, ...]], rules: Rules
) -> list[Pair]:
    """One to one: by ids that the two share, then equal rows, then links, and then ids that are less sure."""
    taken: tuple[set[int], set[int]] = set(), set()
    found: list[Pair] = []
    linked = {(i, j): (p, apart) for i, j, p, apart in zip(*(column.tolist() for column in links), strict=True)}
    ids = left.ids(range(len(left))), right.ids(range(len(right)))

    def pair(i: int, j: int) -> None:
        if i not in taken[0] and j not in taken[1]:
            probability = 1.0 if left.entities[i] and right.entities[j] else np.nan  # of a pair that is no link
            found.append((i, j, *linked.get((i, j), (probability, round(_metres(left, i, right, j), 2)))))
            taken[0].add(i)
            taken[1].add(j)

    equal = _equal_rows(left, right, ours, theirs)
    shared = shared_ids(left, right, [*linked, *equal])
    by_id = [(i, j) for i, j in shared.pairs if rules.allow(left, i, right, j)]
    if shared.trust is Trust.ALL:
        for i, j in by_id:
            pair(i, j)
    for i, j in equal:
        if rules.allow(left, i, right, j):
            pair(i, j)
    for i, j in sorted(
        linked,
        key=lambda two: (not (by_id and ids[0][two[0]] == ids[1][two[1]]), -linked[two][0], linked[two][1], two),
    ):
        pair(i, j)
    left_over = [
        (i, j, x.name, y.name)
        for i, j in by_id
        if i not in taken[0] and (x := left.entities[i]) and (y := right.entities[j])
    ]
    same_names = keep_their_names([each[2] for each in left_over], [each[3] for each in left_over])
    for (i, j, *_), same_name in zip(left_over, same_names, strict=True):
        if shared.trust is not Trust.LITTLE or same_name or _metres(left, i, right, j) <= NEAR:
            pair(i, j)
    return found


def _equal_rows(
    left: Rows, right: Rows, ours: list[tuple[str, ...]], theirs: list[tuple[str, ...]]
) -> list[tuple[int, int]]:
    """One to one, and first those that are equal in their id too."""
    ids = left.ids(range(len(left))), right.ids(range(len(right)))
    partner: dict[int, int] = {}
    for with_id in (True, False):
        waiting: dict[Hashable, list[int]] = {}
        for j in sorted(set(range(len(right))).difference(partner.values()), reverse=True):
            if any(theirs[j]):
                waiting.setdefault((theirs[j], _spot(right, j), with_id and ids[1][j]), []).append(j)
        for i in range(len(left)):
            if i not in partner and (twins := waiting.get((ours[i], _spot(left, i), with_id and ids[0][i]))):
                partner[i] = twins.pop()
    return list(partner.items())


def _paired_repeats(linked: Linked, first: int, second: int, found: list[Pair]) -> list[Pair]:
    """Rows that are left over in one place. Two repeats are linked only by way of the rows that they repeat."""
    left, right = linked.inputs[first], linked.inputs[second]
    ours = linked.places_of(first).tolist()
    theirs = linked.places_of(second).tolist()
    probability = {ours[i]: p for i, j, p, _ in found if ours[i] and ours[i] == theirs[j]}  # by place
    waiting: dict[int, list[int]] = {}
    for j in sorted(set(range(len(right))) - {j for _, j, *_ in found}, reverse=True):
        waiting.setdefault(theirs[j], []).append(j)
    more = []
    for i in sorted(set(range(len(left))) - {i for i, *_ in found}):
        if ours[i] in probability and waiting.get(ours[i]):
            j = waiting[ours[i]].pop()
            more.append((i, j, probability[ours[i]], round(_metres(left, i, right, j), 2)))
    return more


def _spot(rows: Rows, row: int) -> tuple[float, float] | None:
    point = _point(rows, row)
    return point and (round(point[0], 6), round(point[1], 6))


def _point(rows: Rows, row: int) -> tuple[float, float] | None:
    entity = rows.entities[row]
    return entity.point if entity else None


def _metres(left: Rows, i: int, right: Rows, j: int) -> float:
    x, y = _point(left, i), _point(right, j)
    return earth.metres_between(*x, *y) if x and y else np.nan


def _told_move(left: Rows, i: int, right: Rows, j: int) -> tuple[str, str]:
    """The old position and the new one, latitude first."""
    old, new = (f"{spot[1]}, {spot[0]}" if spot else "" for spot in (_spot(left, i), _spot(right, j)))
    if old == new:
        return old, "another shape"
    return old, f"{new} ({metres(_metres(left, i, right, j))} away)" if old and new else new


def _has_moved(left: Rows, i: int, right: Rows, j: int, tolerance: float) -> bool:
    """Gaining or losing a position counts too, between inputs that both have room for one."""
    x, y = left.entities[i], right.entities[j]
    if x and y and (x.point is None) != (y.point is None):
        return left.has_room_for_positions and right.has_room_for_positions
    if x and y and (x.shape or y.shape):
        from quadsky_db.geos import shapely

        shapes = [shapely.from_wkb(e.shape) if e.shape else shapely.Point(e.lon, e.lat) for e in (x, y)]
        measure = shapely.hausdorff_distance if x.shape and y.shape else shapely.distance
        return bool(measure(*shapes) * earth.SHORTEST_DEGREE > tolerance)
    return _metres(left, i, right, j) > tolerance
