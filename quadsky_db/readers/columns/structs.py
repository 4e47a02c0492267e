"""Lists and objects that a flat format holds as text: as JSON, Python, NumPy or DuckDB spells them, or in HTML."""

import html
import json
import re
from typing import Any

from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import BadRow, json_value, safe_text, shown

_STRUCT = re.compile(r"""\[?\s*\{\s*(?:["'][^"']{1,80}["']\s*:|[\w-]{1,40}=)""")
_LIST = re.compile(r"""\[\s*(?:["'{\[(].*)?\]|\{\s*\}""", re.DOTALL)
_QUOTED = re.compile(r"""'((?:[^'\\]|\\.|'')*)'|"((?:[^"\\]|\\.)*)["]""", re.DOTALL)
_ESCAPE = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4}|U00(?:0[0-9a-f]|10)[0-9a-f]{4}|.)", re.DOTALL)
_KEY = re.compile(r"""\s*(?:'([^']{0,200})'\s*[:=]|"([^"]{0,200})"\s*:|([\w-]{1,40})=)\s*""")
_ARRAY_END = re.compile(r"(?:,\s*(?:dtype|shape)=(?:\([\d, ]*\)|[^,()]{1,20}))*\)")
# Older DuckDB quotes nothing, so a value runs on to the next key or the closing bracket.
_END = {
    "}": re.compile(r""",\s*(?:'[^']{1,200}'\s*[:=]|"[^"]{1,200}"\s*:|[\w-]{1,40}=)|\}(?=\s*(?:[,\]})]|\{|$))"""),
    "]": re.compile(r",|\]"),
    ")": re.compile(r",|\)"),
}
_SPACE = re.compile(r"\s*")
_CONSTANTS = {"NULL": None, "None": None, "nan": None, "": None, "True": True, "False": False}
_MOST_CHARACTERS, _MOST_VALUES = 200_000, 20_000

_TAG = re.compile(r"<(/?)([a-zA-Z][a-zA-Z0-9]*)[^<>]*>")
_LABELLED = re.compile(r"\s*([^:=\n]{1,60}?)\s*[:=]\s+(.*)", re.DOTALL)


def parse(text: str, bare_lists: bool = False) -> object:
    """The list or object, or None for plain text. `bare_lists` also takes [a, b], which in a name is plain text."""
    text = text.rstrip()
    is_struct = bool(_STRUCT.match(text))
    if not (is_struct or _LIST.fullmatch(text) or (bare_lists and text[:1] + text[-1:] == "[]")):
        return None
    try:
        return json_value(json.loads(text))
    except (ValueError, RecursionError):
        pass
    try:
        if len(text) <= _MOST_CHARACTERS:
            return _Parser(text).whole()
    except ValueError:
        pass
    if is_struct:
        raise BadRow("unreadable struct", f"{shown(text)} is a struct that is cut short or too long. Export it again")
    return None


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0
        self.values = 0

    def whole(self) -> object:
        value = self._nested(0)
        if self._next():
            raise ValueError("text after the end")
        return value

    def _next(self) -> str:
        self.at = _SPACE.match(self.text, self.at).end()  # type: ignore[union-attr]
        return self.text[self.at : self.at + 1]

    def _nested(self, depth: int) -> Any:
        if depth > limits.NESTING:
            raise ValueError("too deep")
        if self.text.startswith("array([", self.at):
            self.at += len("array(")
            items = self._nested(depth + 1)
            self._pass(_ARRAY_END)
            return items
        closing = {"{": "}", "[": "]", "(": ")"}[self.text[self.at]]
        self.at += 1
        entries = []
        while self._next() != closing:
            name = "".join(filter(None, self._pass(_KEY).groups())) if closing == "}" else ""
            entries.append((name, self._value(closing, depth)))
            if self._next() == ",":
                self.at += 1
        self.at += 1
        return dict(entries) if closing == "}" else [value for _, value in entries]

    def _pass(self, pattern: re.Pattern[str]) -> re.Match[str]:
        if not (match := pattern.match(self.text, self.at)):
            raise ValueError("unexpected text")
        self.at = match.end()
        return match

    def _value(self, closing: str, depth: int) -> Any:
        self.values += 1
        start = self.at
        first = self._next()
        if not first or self.values > _MOST_VALUES:
            raise ValueError("no end")
        try:
            if first in "'\"":
                value = _unescaped(self._pass(_QUOTED))
            elif first in "{[" or (first == "(" and closing == "]") or self.text.startswith("array([", self.at):
                value = self._nested(depth + 1)
            else:
                raise ValueError("not quoted")
            end = self.at
            # NumPy sets items apart by spaces alone.
            if self._next() in (",", closing) or (
                closing == "]" and self.at > end and self._next() in tuple("'\"{[(N")
            ):
                return value
        except ValueError:
            if self.values > _MOST_VALUES or depth >= limits.NESTING:
                self.values = _MOST_VALUES + 1
                raise
        if not (found := _END[closing].search(self.text, start)) or (
            found.start() == start and closing != "}" and found[0] != ","
        ):
            self.values = _MOST_VALUES + 1  # no other reading can find an end either
            raise ValueError("no end")
        self.at = found.start()
        bare = self.text[start : self.at].strip()
        return _CONSTANTS.get(bare, bare)


def _unescaped(quoted: re.Match[str]) -> str:
    def character(escape: re.Match[str]) -> str:
        code = escape[1]
        return chr(int(code[1:], 16)) if len(code) > 1 else {"n": "\n", "t": "\t", "r": "\r"}.get(code, code)

    return safe_text(_ESCAPE.sub(character, quoted[2] if quoted[1] is None else quoted[1].replace("''", "'")))


def html_attributes(text: str) -> dict[str, str]:
    """What a KML description holds: a table's rows of two cells, or lines of "label: value"."""
    rows: list[list[str]] = [[""]]
    at = 0
    is_table = "<tr" in text or "<TR" in text
    for tag in _TAG.finditer(text[:_MOST_CHARACTERS]):
        rows[-1][-1] += text[at : tag.start()]
        at = tag.end()
        name = tag[2].lower()
        if name == "tr" or (not is_table and name in ("br", "li", "p", "div")):
            rows.append([""])
        elif name in ("td", "th") and not tag[1]:
            rows[-1].append("")
        elif name == "br":
            rows[-1][-1] += " "
    rows[-1][-1] += text[at:_MOST_CHARACTERS]
    if is_table:
        pairs = [row[1:] for row in rows if len(row) == 3]
    else:
        pairs = [list(match.groups()) for row in rows if (match := _LABELLED.fullmatch(" ".join(row[0].split())))]
    cells = ([safe_text(" ".join(_without_entities(cell).split())) for cell in pair] for pair in pairs)
    return {label.rstrip(": "): value for label, value in cells if label.rstrip(": ")}


def _without_entities(text: str) -> str:
    try:
        return html.unescape(text)
    except ValueError:  # a character's number of thousands of digits
        return text
