"""The cells of an .xlsx file whose format shows leading zeros, as a postcode's does. Calamine gives no formats."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

Cell = tuple[int, int]  # row and column, from 0
_PADDING = re.compile(r"0[0 -]*0")  # as 00000 and 00000-0000
_STYLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>]*? s="(\d+)"')
_CHUNK = 2**20
_LONGEST_TAG = 200


def padded_cells(path: Path, sheet: str) -> dict[Cell, str]:
    """Each with its format. There are none in a workbook of another kind or layout."""
    try:
        with zipfile.ZipFile(path) as archive:
            formats = _padding_styles(archive)
            if not formats:
                return {}
            return {
                (int(row) - 1, column_number(letters) - 1): formats[int(style)]
                for letters, row, style in matches_in(archive, _member_of(archive, sheet), _STYLED_CELL)
                if int(style) in formats
            }
    except (KeyError, zipfile.BadZipFile, ElementTree.ParseError):
        return {}


def as_shown(value: object, padding: str | None) -> object:
    """Text, for a whole number under such a format."""
    if padding is None or isinstance(value, bool) or not isinstance(value, int | float) or value < 0 or value % 1:
        return value
    width = padding.count("0")
    digits = str(int(value)).zfill(width)
    last = iter(digits[-width:])
    return digits[:-width] + "".join(next(last) if sign == "0" else sign for sign in padding)


def matches_in(archive: zipfile.ZipFile, member: str, tag: re.Pattern[bytes]) -> Iterator[tuple[bytes, ...]]:
    """The groups of each match in a sheet, which is read a piece at a time. A few may come twice."""
    tail = b""
    with archive.open(member) as sheet:
        while chunk := sheet.read(_CHUNK):
            yield from tag.findall(tail + chunk)
            tail = chunk[-_LONGEST_TAG:]


def column_number(letters: bytes) -> int:
    """1 for A."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))


def _padding_styles(archive: zipfile.ZipFile) -> dict[int, str]:
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {
        each.get("numFmtId"): re.sub(r'[\\"]', "", each.get("formatCode", ""))
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = (codes.get(each.get("numFmtId"), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
    return {style: code for style, code in enumerate(used) if _PADDING.fullmatch(code)}


def _member_of(archive: zipfile.ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {each.get("Id"): each.get("Target", "") for each in relations}
    relation_of = {
        each.get("name"): value
        for each in book.iterfind("{*}sheets/{*}sheet")
        for attribute, value in each.items()
        if attribute.endswith("}id")
    }
    return str(PurePosixPath("/xl", targets[relation_of[sheet]])).lstrip("/")
