"""What differs between two lists of places."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from quadsky_db.answers.alignment import aligned, field_of
from quadsky_db.answers.answer import Answer, spread
from quadsky_db.answers.joining import side_by_side
from quadsky_db.answers.linked import Linked, Links
from quadsky_db.answers.rows import Rows
from quadsky_db.core.paper.similarity import plain_words
from quadsky_db.core.places.recognition import NEAR, keep_their_names
from quadsky_db.core.space import earth
from quadsky_db.core.text.contacts import same_phone, website_key
from quadsky_db.readers.values import PLACEHOLDERS, as_typed

MOVED = 2.0  # metres; less is rounding
_DECIMAL = re.compile(r"[-+]?(0|[1-9]\d*)([.,]\d+)?")
Pair = tuple[int, int, float, float]  # left row, right row, probability, distance


def diff(linked: Linked, first: int = 0, second: int = 1) -> Answer:
    left, right = linked.inputs[first], linked.inputs[second]
    shared = [(own[0], own[1], field_of(left, own[0])) for own in aligned([left, right]).values() if len(own) == 2]
    ignored = {name.casefold() for name in linked.ignored}
    shared = [(x, y, field) for x, y, field in shared if ignored.isdisjoint((x.casefold(), y.casefold()))]
    ours, theirs = (
        [tuple(_cleaned(row.get((x, y)[side]), field) for x, y, field in shared) for row in rows.values]
        for side, rows in enumerate((left, right))
    )
    found = _paired(left, right, linked.between(first, second), ours, theirs)
    found += _paired_repeats(linked, first, second, found)

    def differs(i: int, j: int) -> str:
        columns = [
            column
            for (column, _, field), x, y in zip(shared, ours[i], theirs[j], strict=True)
            if x != y and not (field == "phone" and same_phone(x, y))
        ]
        return ",".join(columns + ["position"] * _has_moved(left, i, right, j))

    table = np.array(sorted(found), float).reshape(-1, 4)
    pairs = Links(table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2], table[:, 3])
    answer = side_by_side("diff", linked, first, second, pairs, np.arange(len(left)), True)
    changes = [differs(i, j) for i, j in zip(pairs.a.tolist(), pairs.b.tolist(), strict=True)]
    status = np.where(answer.owner == first, "only_left", "only_right").astype(object)
    status[pairs.a] = ["changed" if each else "same" for each in changes]
    answer.add("status", status.tolist())
    answer.add("differs", spread(len(answer), pairs.a, [each or None for each in changes]))
    answer.add_reasons()
    answer.pairs = linked.numbered(pairs.take(~np.isnan(pairs.probability)), first, second)
    count, columns = Counter(status.tolist()), Counter(column for each in changes if each for column in each.split(","))
    most = ", ".join(f"{column} in {times:,}" for column, times in columns.most_common(4))
    answer.summary.append(
        f"{count['same']:,} the same, {count['changed']:,} changed{f' ({most})' * bool(most)}, "
        f"{count['only_left']:,} only in {left.name}, {count['only_right']:,} only in {right.name}."
    )
    return answer


def _paired(left: Rows, right: Rows, links: Links, ours: list[Any], theirs: list[Any]) -> list[Pair]:
    """One to one: equal rows first, then links, and where the two share their ids, those."""
    taken: tuple[set[int], set[int]] = set(), set()
    found: list[Pair] = []
    linked = {(i, j): (p, metres) for i, j, p, metres in zip(*(column.tolist() for column in links), strict=True)}
    ids = left.ids(range(len(left))), right.ids(range(len(right)))

    def pair(i: int, j: int) -> None:
        if i not in taken[0] and j not in taken[1]:
            probability = 1.0 if left.entities[i] and right.entities[j] else np.nan  # of a pair that is no link
            found.append((i, j, *linked.get((i, j), (probability, round(_metres(left, i, right, j), 2)))))
            taken[0].add(i)
            taken[1].add(j)

    for with_id in (True, False):
        equal: dict[Any, list[int]] = {}
        for j in reversed(range(len(right))):
            if j not in taken[1] and any(theirs[j]):
                equal.setdefault((theirs[j], _spot(right, j), with_id and ids[1][j]), []).append(j)
        for i in range(len(left)):
            if i not in taken[0] and (twins := equal.get((ours[i], _spot(left, i), with_id and ids[0][i]))):
                pair(i, twins.pop())

    agreeing = {i for i, j in [*linked, *(each[:2] for each in found)] if ids[0][i] == ids[1][j]}
    shared_ids = "id" in left.mapping and len(agreeing) >= 0.8 * len({i for i, _ in linked} | taken[0]) > 0
    for i, j in sorted(
        linked,
        key=lambda two: (not (shared_ids and ids[0][two[0]] == ids[1][two[1]]), -linked[two][0], linked[two][1], two),
    ):
        pair(i, j)
    by_id = {key: j for j, key in enumerate(ids[1]) if key and shared_ids}
    left_over = [
        (i, by_id[key], x.name, y.name)
        for i, key in enumerate(ids[0])
        if key in by_id and i not in taken[0] and (x := left.entities[i]) and (y := right.entities[by_id[key]])
    ]
    same_names = keep_their_names([each[2] for each in left_over], [each[3] for each in left_over])
    for (i, j, *_), same_name in zip(left_over, same_names, strict=True):
        if same_name or _metres(left, i, right, j) <= NEAR:  # a real id outlives a new name or a move, but seldom both
            pair(i, j)
    return found


def _paired_repeats(linked: Linked, first: int, second: int, found: list[Pair]) -> list[Pair]:
    """Rows that are left over in one place. Two repeats are linked only by way of the rows that they repeat."""
    left, right = linked.inputs[first], linked.inputs[second]
    ours, theirs = linked.places_of(first).tolist(), linked.places_of(second).tolist()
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


def _cleaned(value: Any, field: str | None) -> str:
    """Without what is only a way of writing: case, spacing, punctuation, a number's form, a website's scheme."""
    text = (
        json.dumps(value, sort_keys=True)
        if isinstance(value, list | dict) and value
        else as_typed(None if value in ([], {}) else value)
    )
    if text.lower() in PLACEHOLDERS and field != "name":
        return ""
    if field == "phone":
        return text
    if _DECIMAL.fullmatch(text):
        text = text.replace(",", ".").lstrip("+")
        return text.rstrip("0").rstrip(".") if "." in text else text
    if field == "website" and (page := website_key(text)):
        return page
    if field:
        return ("" if field == "postcode" else " ").join(plain_words(re.sub("['’]", "", text))) or text
    return " ".join(text.casefold().split())


def _spot(rows: Rows, row: int) -> tuple[float, float] | None:
    point = _point(rows, row)
    return point and (round(point[0], 6), round(point[1], 6))


def _point(rows: Rows, row: int) -> tuple[float, float] | None:
    entity = rows.entities[row]
    return entity.point if entity else None


def _metres(left: Rows, i: int, right: Rows, j: int) -> float:
    x, y = _point(left, i), _point(right, j)
    return earth.metres_between(*x, *y) if x and y else np.nan


def _has_moved(left: Rows, i: int, right: Rows, j: int) -> bool:
    """Gaining or losing a position counts too, between inputs that both have room for one."""
    x, y = left.entities[i], right.entities[j]
    if x and y and (x.point is None) != (y.point is None):
        return left.has_room_for_positions and right.has_room_for_positions
    if x and y and (x.shape or y.shape):
        from quadsky_db.geos import shapely

        shapes = [shapely.from_wkb(e.shape) if e.shape else shapely.Point(e.lon, e.lat) for e in (x, y)]
        measure = shapely.hausdorff_distance if x.shape and y.shape else shapely.distance
        return bool(measure(*shapes) * earth.SHORTEST_DEGREE > MOVED)
    return _metres(left, i, right, j) > MOVED
