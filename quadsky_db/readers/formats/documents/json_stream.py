"""Walk a JSON file one record at a time, so that memory follows the largest record and not the file."""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

from quadsky_db.errors import InputError
from quadsky_db.readers import limits
from quadsky_db.readers.formats.code_pages.decoding import open_text

Steps = tuple[str | None, ...]  # names of members; None is every member

_CHUNK = 2**18
_SKETCHED, _SKETCHED_MEMBERS = 30, 200
_CONTENT = re.compile(r"[^ \t\r\n\x1e\ufeff]")  # \x1e separates the texts of a GeoJSON sequence
_LISTS = ("features", "elements")
_DECODER = json.JSONDecoder(strict=False)


def json_records(path: Path, encoding: str, label: str, envelope: dict[str, object]) -> Iterator[object]:
    """The items of a top-level array, of a "features" or "elements" array, or of a file of JSON lines.

    The members around such an array, and its name, are put in `envelope`.
    """
    with open_text(path, encoding) as file:
        stream = _Stream(file, label)
        alone = False
        while opening := stream.peek():
            if opening == "[":
                yield from stream.items()
            elif alone:
                record = stream.value()
                collected = record.get("features") if isinstance(record, dict) else None
                yield from collected if isinstance(collected, list) else [record]
            else:
                members: dict[str, object] = {}
                alone = True
                for name in stream.names():
                    if name in _LISTS and stream.peek() == "[":
                        alone = False
                        members[name] = None
                        yield from stream.items()
                    else:
                        members[name] = stream.value()
                if alone:
                    yield members
                else:
                    envelope.update(members)


def sketch(path: Path, encoding: str, label: str) -> object:
    """The start of a document: every list is cut after its first items. None for one that lists "features"."""
    with open_text(path, encoding) as file:
        stream = _Stream(file, label)
        if stream.peek() == "[":
            return list(islice(stream.items(), _SKETCHED))
        if stream.peek() != "{":
            return None
        members: dict[str, object] = {}
        for name in stream.names():
            if name in _LISTS and stream.peek() == "[":
                return None
            member = _sketched(stream, 1)
            if len(members) < _SKETCHED_MEMBERS:
                members[name] = member
        return [members, stream.value()] if stream.peek() else members


def _sketched(stream: "_Stream", depth: int) -> object:
    opening = stream.peek() if depth < limits.NESTING else ""
    if opening == "[":
        return [item for n, item in enumerate(stream.items()) if n < _SKETCHED]
    if opening == "{":
        members = ((name, _sketched(stream, depth + 1)) for name in stream.names())
        return {name: member for n, (name, member) in enumerate(members) if n < _SKETCHED_MEMBERS}
    return stream.value()


def items_at(path: Path, encoding: str, label: str, names: Sequence[str]) -> Iterator[object]:
    """Those of the list that some members' names lead to."""

    def walk(rest: Sequence[str]) -> Iterator[object]:
        if not rest:
            yield from stream.items()
            return
        for name in stream.names():
            if name == rest[0]:
                yield from walk(rest[1:])
                return
            _sketched(stream, 1)

    with open_text(path, encoding) as file:
        stream = _Stream(file, label)
        yield from walk(names)


def records_at(path: Path, encoding: str, label: str, steps: Steps) -> Iterator[object]:
    """The values that some steps lead to, through any lists on the way. Those keyed by an id gain it as "key"."""

    def walk(rest: Steps, key: str | None, depth: int) -> Iterator[object]:
        opening = stream.peek()
        if opening == "[" and depth < limits.NESTING:
            for _ in stream.entries("[", "]"):
                yield from walk(rest, key, depth + 1)
        elif rest and opening == "{":
            for name in stream.names():
                if rest[0] in (name, None):
                    yield from walk(rest[1:], name if rest[0] is None else key, depth + 1)
                else:
                    _sketched(stream, depth)
        else:
            value = stream.value()
            if not rest and value is not None:
                yield {"key": key, **value} if key is not None and isinstance(value, dict) else value

    with open_text(path, encoding) as file:
        stream = _Stream(file, label)
        while stream.peek():
            yield from walk(steps, None, 0)


class _Stream:
    def __init__(self, file: TextIO, label: str) -> None:
        self.file = file
        self.label = label
        self.text = ""
        self.at = 0
        self.lines_before = 0

    def peek(self) -> str:
        """The next character that is not white space; empty at the end."""
        while not (found := _CONTENT.search(self.text, self.at)):
            self.at = len(self.text)
            if not self._read_more():
                return ""
        self.at = found.start()
        return found[0]

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self.text, self.at)
            except json.JSONDecodeError as error:
                may_go_on = error.pos > len(self.text) - 20 or error.msg.startswith("Unterminated")
                if not (may_go_on and self._read_more()):
                    raise self._broken(error.msg.removesuffix(" at"), error.pos) from None
            except (RecursionError, ValueError):
                raise self._broken("a value is too deep or a number too long", self.at) from None
            else:
                # A number near the end of the buffer may have more digits to come.
                if end < len(self.text) - 2 or not self._read_more():
                    self.at = end
                    return value

    def items(self) -> Iterator[object]:
        for _ in self.entries("[", "]"):
            yield self.value()

    def names(self) -> Iterator[str]:
        """The names of an object's members. The caller reads each value."""
        for _ in self.entries("{", "}"):
            if self.peek() != '"':
                raise self._broken("expecting a name in double quotes", self.at)
            name = self.value()
            self._expect(":")
            yield name

    def entries(self, opening: str, closing: str) -> Iterator[None]:
        self._expect(opening)
        while self.peek() != closing:
            yield
            if self.peek() != closing:
                self._expect(",")
        self.at += 1

    def _expect(self, character: str) -> None:
        if self.peek() != character:
            raise self._broken(f"expecting {character!r}", self.at)
        self.at += 1

    def _read_more(self) -> bool:
        held = len(self.text) - self.at
        if held > limits.RECORD_CHARACTERS:
            raise InputError(
                f"{self.label}, line {self._line(self.at)}: a record is over the limit of "
                f"{limits.RECORD_CHARACTERS:,} characters. Simplify or remove it."
            )
        more = self.file.read(max(_CHUNK, held))
        if more:
            self.lines_before += self.text.count("\n", 0, self.at)
            self.text = self.text[self.at :] + more
            self.at = 0
        return bool(more)

    def _line(self, position: int) -> int:
        return self.lines_before + self.text.count("\n", 0, position) + 1

    def _broken(self, cause: str, position: int) -> InputError:
        return InputError(
            f"{self.label}, line {self._line(position)} is not valid JSON: {cause[0].lower()}{cause[1:]}. "
            "Correct it, or export the file again if it is cut short."
        )
