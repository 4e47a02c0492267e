"""One offline page about an answer: a map, the doubtful and the unmatched rows, and buttons that save decisions."""

import json
import sys
from base64 import b64encode
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np

from quadsky_db.answers.answer import Answer
from quadsky_db.answers.cells import are_different, comparable
from quadsky_db.answers.explaining import Explanation
from quadsky_db.answers.input_rows import Rows
from quadsky_db.answers.linked import Doubtful, Linked, Links
from quadsky_db.core.arrays import Array, digest
from quadsky_db.datatypes.arguments import File
from quadsky_db.decisions import End
from quadsky_db.outputs.files import atomic
from quadsky_db.outputs.formats.table import as_text

# The bytes that each list may take. Together they keep the page under 5 MB.
ROOM = {
    "decisions": 900_000,
    "doubtful": 800_000,
    "unmatched": 1_000_000,
    "changes": 300_000,
    "links": 900_000,
    "points": 700_000,
}
# The panel has QGIS for a map, and writes all the decisions again.
PANEL_ROOM = {"decisions": sys.maxsize, "doubtful": ROOM["doubtful"], "unmatched": ROOM["unmatched"]}
MOST_ROWS, MOST_FIELDS, LONGEST = 20_000, 40, 200
SHAPE_DETAIL = 0.01  # the share of its size by which a drawn shape may be off
MOST_PAIRS = 500
MOST_PATHS = 8  # of one shape
MOST_CHOICES = 3  # of an unmatched row
FIELDS = "name", "address", "postcode", "categories", "phone", "website", "brand"
_ESCAPES = {ord(character): f"\\u{ord(character):04x}" for character in "<\u2028\u2029"}


def write(answer: Answer, path: Path, decisions_file: File | None, explanation: Explanation | None) -> None:
    data = _as_json(answer, decisions_file, explanation, ROOM)
    folder = Path(__file__).with_name("page_parts")
    script = "".join((folder / name).read_text("utf-8") for name in ("map.js", "answers.js", "review.js"))
    head, tail = (folder / "page.html").read_text("utf-8").split("@DATA@")
    head = head.replace("@HASH@", b64encode(sha256(script.encode()).digest()).decode())
    with atomic(path) as draft:
        draft.write_bytes(f"{head}{data}{tail.replace('@SCRIPT@', script)}".encode())


def write_for_panel(answer: Answer, path: Path, explanation: Explanation | None) -> None:
    """The page's lists as JSON, for the panel in QGIS."""
    with atomic(path) as draft:
        draft.write_bytes(_as_json(answer, None, explanation, PANEL_ROOM).encode())


def _as_json(
    answer: Answer, decisions_file: File | None, explanation: Explanation | None, room: Mapping[str, int]
) -> str:
    linked = answer.linked
    links = answer.links
    doubtful = answer.linked.doubtful
    assert doubtful is not None
    if answer.pairs is not None:  # duplicates inside one input are not this answer's question
        doubtful = doubtful.take(linked.owner(doubtful.pairs.a) != linked.owner(doubtful.pairs.b))
    alone = np.setdiff1d(np.arange(linked.starts[-1]), np.concatenate(links[:2]))
    unmatched = _unmatched(answer, alone)
    lists = {
        "decisions": (len(linked.decided), ([*_end(a), *_end(b), int(same)] for a, b, same in linked.decided)),
        "doubtful": (len(doubtful.pairs.a), _doubtful(linked, doubtful)),
        "unmatched": (
            len(unmatched),
            (_unmatched_row(own, row, explanation) for own, row in linked.records(unmatched[:MOST_ROWS])),
        ),
        "changes": (len(answer.changes or ()), _changes(answer)),
        "links": (len(links.a), _lines(linked, links.take(_scattered(len(links.a))))),
        "points": (len(alone), (_spot(own, row) for own, row in linked.records(alone[_scattered(len(alone))]))),
    }
    about = {
        "title": f"{', '.join(rows.name for rows in linked.inputs[:8])}: {answer.title}",
        "sources": [rows.name for rows in linked.inputs[:50]],
        "summary": [line[:500] for line in answer.summary],
        "notes": [line[:500] for line in [*linked.warnings[:15], *linked.learnt[:10]]],
        "isDedupe": answer.title == "deduplicated",
        "isDiff": answer.changes is not None,
        "decisionsFile": Path(decisions_file).name if decisions_file else None,
    }
    links_digest = sha256(np.stack(links[:2]).tobytes() + _encoded([about, linked.decided]).encode())
    about["key"] = links_digest.hexdigest()  # under which a browser keeps the answers to this very result
    data = [f'"about":{_encoded(about)}']
    for name, (total, rows) in lists.items():
        data.append(f'"{name}":{{"total":{total},"rows":[{_within(rows, room.get(name, 0))}]}}')
    return f"{{{','.join(data)}}}"


def _unmatched(answer: Answer, alone: Array) -> Array:
    linked = answer.linked
    if answer.title == "deduplicated":  # having no duplicate is no news
        return np.flatnonzero(linked.place == 0)
    return alone[linked.owner(alone) == answer.base] if answer.title == "joined" else alone


def _changes(answer: Answer) -> Iterator[list[object]]:
    def shown(value: object) -> str:
        return "" if value is None else as_text(value)[:LONGEST]

    left = answer.linked.inputs[answer.base]
    for row, columns in answer.changes or ():
        yield [_spot(left, row), [list(map(shown, each)) for each in columns[:MOST_FIELDS]]]


def _scattered(count: int) -> Array:
    """Positions in an order of which any start is spread over the whole."""
    return np.argsort(digest(np.arange(count)))[:MOST_ROWS]


def _encoded(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).translate(_ESCAPES)


def _within(rows: Iterable[object], room: int) -> str:
    kept = []
    for text in map(_encoded, rows):
        if (room := room - len(text.encode()) - 1) < 0:
            break
        kept.append(text)
    return ",".join(kept)


def _end(end: End) -> list[object]:
    return [end.source, end.id, *(end.seen or [None] * 3)]


def _spot(rows: Rows, row: int) -> list[object]:
    """Its source, name, longitude and latitude."""
    if entity := rows.entities[row]:
        point = [round(degrees, 6) for degrees in entity.point] if entity.point else [None, None]
        return [rows.name, (entity.name or "")[:LONGEST], *point]
    name = " ".join(
        as_text(value) for column in rows.mapping.get("name", ()) if (value := rows.values[row].get(column))
    )
    return [rows.name, name[:LONGEST], None, None]


def _named(rows: Rows, row: int) -> list[object]:
    """Its spot, the id by which a decision names it, and its shape."""
    entity = rows.entities[row]
    return [*_spot(rows, row), *rows.ids([row]), _paths(entity.shape) if entity and entity.shape else []]


def _paths(wkb: bytes) -> list[list[list[float]]]:
    """The longest rings or lines of a shape, with no more detail than a small map shows."""
    from quadsky_db.geos import shapely

    shape = shapely.from_wkb(wkb)
    west, south, east, north = shape.bounds
    parts = shapely.get_parts(shape.simplify(max(east - west, north - south) * SHAPE_DETAIL))
    paths = [*shapely.get_rings(parts), *(part for part in parts if part.geom_type == "LineString")]
    longest = sorted(paths, key=lambda path: -path.length)[:MOST_PATHS]
    return [shapely.get_coordinates(path).round(6).tolist() for path in longest]


def _unmatched_row(rows: Rows, row: int, explanation: Explanation | None) -> dict[str, object]:
    reason = rows.reasons[row] and f"Not linked: {rows.reasons[row]}"
    choices = []
    if explanation and rows is explanation.left and not reason:
        reason = explanation.left_reason(row)[: 3 * LONGEST]
        pairs = explanation.pairs
        right = explanation.right
        for n in explanation.candidates_of(row)[:MOST_CHOICES]:
            other = int(pairs.b[n])
            holder = explanation.holder.get(other)
            choices.append(
                {
                    "end": _named(right, other),
                    "details": _details(right, other),
                    "probability": pairs.probability[n],
                    "distance": _whole(float(pairs.distance[n])),
                    "holder": None if holder is None else _spot(rows, holder)[1],
                }
            )
    return {"end": _named(rows, row), "row": row + 1, "details": _details(rows, row), "why": reason, "choices": choices}


def _compared(name: str, ours: str | None, theirs: str | None) -> list[object]:
    """A field of two records, and whether they differ in it."""
    field = name if name in FIELDS else None
    x, y = comparable(ours, field), comparable(theirs, field)
    return [name, ours, theirs, bool(x and y) and are_different(x, y, field)]


def _details(rows: Rows, row: int) -> str:
    entity = rows.entities[row]
    return ", ".join(filter(None, [entity.address, *entity.categories[:2]]))[:LONGEST] if entity else ""


def _lines(linked: Linked, links: Links) -> Iterator[list[object]]:
    for a, b, probability in zip(
        linked.records(links.a), linked.records(links.b), links.probability.tolist(), strict=True
    ):
        yield [_spot(*a), _spot(*b), probability]


class Rival(NamedTuple):
    """Another candidate of one record of a doubtful pair."""

    side: int
    record: list[object]
    probability: float
    metres: int | None
    is_linked: bool


def _doubtful(linked: Linked, doubtful: Doubtful) -> Iterator[dict[str, object]]:
    links = linked.links
    every = Links(*(np.concatenate(columns) for columns in zip(links, doubtful.pairs, strict=True)))
    listed = zip(*(column[:MOST_PAIRS].tolist() for column in doubtful.pairs), strict=True)
    for number, (a, b, probability, distance) in enumerate(listed):
        a, b = sorted((a, b))  # in the order of the inputs
        records = linked.records(np.array([a, b]))
        ours, theirs = (_fields(*each) for each in records)
        rivals: dict[tuple[int, int], Rival] = {}
        for side, row in enumerate((a, b)):
            for n in np.flatnonzero((every.a == row) | (every.b == row))[:12].tolist():
                if (other := int(every.a[n] + every.b[n]) - row) not in (a, b):
                    spot = _named(*linked.records(np.array([other]))[0])
                    rivals.setdefault(
                        (side, other),
                        Rival(side, spot, every.probability[n], _whole(every.distance[n]), n < len(links.a)),
                    )
        yield {
            "ends": [_named(own, row) for own, row in records],
            "probability": probability,
            "distance": _whole(distance),
            "linked": bool(linked.place[a] == linked.place[b]),
            "fields": [_compared(name, ours.get(name), theirs.get(name)) for name in ours | theirs][:MOST_FIELDS],
            "reasons": doubtful.in_words(number),
            "rivals": sorted(rivals.values(), key=lambda rival: -rival.probability)[:4],
        }


def _whole(metres: float) -> int | None:
    return None if np.isnan(metres) else round(metres)


def _fields(rows: Rows, row: int) -> dict[str, str]:
    """Its fields, and then the columns that give none."""
    entity = rows.entities[row]
    used = {column for columns in rows.mapping.values() for column in columns}
    found = {field: getattr(entity, field) for field in FIELDS}
    found["categories"] = "; ".join(found["categories"])
    found = {name: value for name, value in found.items() if value}
    found |= {
        c[:60]: v for c, v in rows.values[row].items() if c not in used and c not in found and v not in (None, "", [])
    }
    return {name: as_text(value)[:LONGEST] for name, value in found.items()}
