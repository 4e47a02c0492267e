"""XML that lists places: a feed of records, GeoRSS, or GML."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import Element

from quadsky_db.errors import InputError
from quadsky_db.readers.columns.column_mapping import holds_places
from quadsky_db.readers.columns.first_rows import Sample
from quadsky_db.readers.formats.documents import gml
from quadsky_db.readers.formats.documents.xml_stream import Record, elements, encoding_of, table_of, text_of
from quadsky_db.readers.raw_table import Request, Table, listing

MOST_PATHS = 5000  # that are told apart
MOST_TRIED, RECORDS_TRIED = 30, 50
Steps = tuple[str, ...]  # the tags from the root to an element
_KEYS = "name", "k", "key", "Name"  # attributes that may name a field, as in <field name="phone">


def open_feed(path: Path, request: Request) -> Table:
    feed = Feed(path, request)
    steps = feed.choose()
    table = table_of(lambda: feed.records(steps), request)
    table.geometry = "geometry" if feed.shapes.found_any else None
    table.crs = feed.shapes.crs
    table.unit = "record"
    if doubt := feed.shapes.doubt:
        request.warn(doubt)
    return table


class Feed:
    def __init__(self, path: Path, request: Request) -> None:
        self.path = path
        self.request = request
        self.encoding = encoding_of(path, request)
        self.counts: Counter[Steps] = Counter()
        self.shapes = gml.Shapes(request)
        self._survey()

    def _survey(self) -> None:
        """Count the elements, and keep the shapes that may be referred to."""

        def is_shape(tag: str, above: list[str]) -> bool:
            if tag in gml.TAGS:
                return True
            if (steps := (*above, tag)) in self.counts or len(self.counts) < MOST_PATHS:
                self.counts[steps] += 1
            return False

        for element, above in elements(self.path, self.encoding, self.request.label, is_shape):
            if not self.shapes.meet(element, len(above)):
                self.counts[(*above, element.tag)] += 1

    def choose(self) -> Steps:
        """Of the lists that hold named places: the longest, and of a record and its own parts the record."""
        tried = self._likely()
        if self.request.options.layer is not None:
            names = {".".join(steps[1:] or steps): steps for steps in tried} | {
                steps[-1]: steps for steps in tried[::-1]
            }
            return names[self.request.choose(list(names), "list")]
        verdicts = {steps: self._verdict(steps) for steps in tried}
        best = max(verdicts.values(), default=(False, False))
        if not any(best):
            raise InputError(
                f"{self.request.label} is XML in which no list of places was found. --layer chooses among its "
                f"elements: {listing([steps[-1] for steps in tried], 10)}."
            )
        chosen, *others = (steps for steps in tried if verdicts[steps] == best)
        while (inner := self._only_child(chosen)) in others:  # as a featureMember holds its feature
            chosen = inner
        rivals = [steps for steps in others if not _is_related(steps, chosen) and self.counts[steps] > 1]
        if rivals:
            left_out = listing([f"{self.counts[steps]:,} of {steps[-1]}" for steps in rivals])
            self.request.warn(f"read the list {chosen[-1]}, and not {left_out}. --layer chooses another.")
        return chosen

    def _likely(self) -> list[Steps]:
        """The commonest first. A plain value is as common as its record, and comes after it."""
        parents = {steps[:-1] for steps in self.counts}
        repeats = {steps for steps in self.counts if self.counts[steps] > self.counts[steps[:-1]] > 0}
        is_lone = not repeats
        likely = [
            steps for steps in self.counts if steps in parents or steps in repeats or (is_lone and len(steps) < 4)
        ]
        return sorted(likely, key=lambda steps: (-self.counts[steps], len(steps)))[:MOST_TRIED]

    def _only_child(self, parent: Steps) -> Steps:
        children = [steps for steps in self.counts if steps[:-1] == parent]
        return children[0] if len(children) == 1 else ()

    def _verdict(self, steps: Steps) -> tuple[bool, bool]:
        found = list(islice(self.records(steps), RECORDS_TRIED))
        rows = [values for values, _ in found]
        sample = Sample(list(dict.fromkeys(name for row in rows for name in row)), rows)
        return holds_places(sample, self.request.mapping, any(shape for _, shape in found))

    def records(self, steps: Steps) -> Iterator[Record]:
        self.shapes.start_over()

        def is_record(tag: str, above: list[str]) -> bool:
            return tag == steps[-1] and tuple(above) == steps[:-1]

        for element, _ in elements(self.path, self.encoding, self.request.label, is_record):
            shape = self.shapes.take_from(element)
            yield _members(element), shape


def _is_related(one: Steps, other: Steps) -> bool:
    return one[: len(other)] == other or other[: len(one)] == one


def _members(element: Element) -> dict[str, object]:
    """Its attributes and children. Those that come again are lists."""
    found: dict[str, list[object]] = {}
    for child in element:
        name, value = _member(child)
        found.setdefault(name, []).append(value)
    members = {name: values[0] if len(values) == 1 else values for name, values in found.items()}
    attributes = {f"@{name}" if name in members else name: text for name, text in element.attrib.items()}
    if element.text and element.text.strip():
        attributes.setdefault(element.tag, element.text.strip())
    return attributes | members


def _member(element: Element) -> tuple[str, object]:
    attributes = element.attrib
    if len(element):
        return element.tag, _members(element)
    text = text_of(element)
    key = next((attributes[name] for name in _KEYS if name in attributes), None)
    value = text or attributes.get("value") or attributes.get("v")
    if (
        key
        and (value or len(attributes) == 1)
        and re.fullmatch("(?i)field|column|col|tag|property|attribute|data|item", element.tag)
    ):
        return key, value
    if text or attributes.keys() <= {"nil", "nilReason"}:
        return element.tag, text
    return element.tag, dict(attributes)
