"""What the panel asks, whether of a stored linkage or of an algorithm's last run."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from qgis.core import QgsTask

Entry = dict[str, Any]  # a row of a list, from which its review makes a Question


class Record(NamedTuple):
    source: str
    id: "str | None"  # None for a row that cannot be linked
    name: str = ""
    lon: "float | None" = None
    lat: "float | None" = None

    def __str__(self) -> str:
        return f"{self.source} {self.id}"


class Candidate(NamedTuple):
    """Another record that one of a question's may be."""

    side: int  # which of them
    record: Record
    details: str
    probability: float
    distance: "float | None"
    is_linked: bool = False  # to that one
    holder: "str | None" = None  # the name of another whose match it is


class Question(NamedTuple):
    records: Sequence[Record]  # a pair, or one that has no match
    state: str
    fields: "Sequence[tuple[str, Sequence[str | None], bool]]"  # a name, each record's value, and whether they differ
    reasons: Sequence[str]
    candidates: Sequence[Candidate]
    is_linked: bool = False

    def may_choose(self, candidate: Candidate) -> bool:
        """In a pair, a rival takes the place of a record of its own source."""
        return len(self.records) == 1 or candidate.record.source == self.records[1 - candidate.side].source

    def displaced(self, chosen: "Candidate | None") -> "str | None":
        """The name of a record that may lose its match to that choice, or with None to a Yes."""
        if chosen:
            return chosen.holder
        if self.is_linked or self.records[0].source == self.records[1].source:
            return None
        return next((each.record.name for each in self.candidates if each.is_linked and self.may_choose(each)), None)


class Review(Protocol):
    title: str

    def entries(self, unmatched: bool, wanted: str) -> "tuple[list[Entry], int]":
        """The doubtful pairs or the unmatched records that have some text, and how many there are in all."""

    def question(self, entry: Entry) -> Question: ...

    def decide(self, a: Record, b: Record, is_match: "bool | None") -> "bool | None":
        """Saves at once, and returns the earlier decision."""

    def run_again(self, on_end: Callable[[bool, str], None]) -> QgsTask:
        """Returns the task. `on_end` is told whether it succeeded, and what to say."""


def apart(distance: "float | None") -> str:
    return "distance unknown" if distance is None else f"{distance:.0f} m apart"


def state_of_pair(entry: Entry) -> str:
    state = "linked" if entry["linked"] else "not linked"
    return f"{apart(entry['distance'])}, probability {entry['probability']:.0%}, now {state}"
