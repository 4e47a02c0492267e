"""A large data set from a small one: copies of it, half a degree apart, each with names of its own.

If names repeated, every cache would hit and the times would flatter. So each copy respells the words that are rare in
the original, alike in all its sources. Matches stay as alike as they were, and words such as "cafe" stay common.
"""

import csv
import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

import numpy as np

from quadsky_db import readers
from quadsky_db.bench.labelled import Labelled
from quadsky_db.errors import InputError

STEP = 0.5  # degrees
IN_A_ROW = 100
COMMON_WORD = 20  # uses, from which a word would be met in any other town too
RESPELT_COLUMNS = "name", "address"
_LETTER_CLASSES = "aeiou", "bcdfghklmnprstvw"  # a letter is exchanged for one of its class, so that words stay sayable
_LATIN_WORD = re.compile("[a-z]+", re.IGNORECASE | re.ASCII)

TextRow = dict[str, str]


class Copy:
    def __init__(self, number: int, common_words: Collection[str]) -> None:
        self.number = number
        self.common_words = common_words
        self.rows_north, self.columns_east = divmod(number, IN_A_ROW)
        random = np.random.default_rng(number)
        self.letters: dict[int, str] = {}
        for letters in _LETTER_CLASSES:
            for old, new in zip(letters, random.permutation(list(letters)).tolist(), strict=True):
                self.letters |= {ord(old): new, ord(old.upper()): new.upper()}

    def of(self, row: TextRow) -> TextRow:
        copied = row | {"id": f"{self.number}-{row['id']}"}
        for column in RESPELT_COLUMNS:
            if row.get(column):
                copied[column] = _LATIN_WORD.sub(self._respelt, row[column])
        if row["lon"] and row["lat"]:
            lon = float(row["lon"]) + STEP * self.columns_east
            copied["lon"] = str(round((lon + 180) % 360 - 180, 7))
            copied["lat"] = str(round(float(row["lat"]) + STEP * self.rows_north, 7))
        return copied

    def _respelt(self, word: re.Match[str]) -> str:
        return word[0] if word[0].lower() in self.common_words else word[0].translate(self.letters)


def write(data: Path, count: int, folder: Path) -> Path:
    """The files need the columns id, lon and lat."""
    sources = {readers.source_name(file): _rows(file) for file in Labelled(data).files}
    common_words = _common_words([row for rows in sources.values() for row in rows])
    folder = folder / f"{data.name}-x{count}"
    folder.mkdir()
    for source, rows in sources.items():
        with (folder / f"{source}.csv").open("w", encoding="utf-8", newline="") as opened:
            writer = csv.DictWriter(opened, list(rows[0]))
            writer.writeheader()
            for number in range(count):
                writer.writerows(map(Copy(number, common_words).of, rows))
    return folder


def _rows(file: Path) -> list[TextRow]:
    rows = list(readers.text_rows(file))
    if not rows or not {"id", "lon", "lat"} <= rows[0].keys():
        raise InputError(f"--copies needs the columns id, lon and lat, which {file} lacks.")
    return rows


def _common_words(rows: list[TextRow]) -> set[str]:
    uses = Counter[str]()
    for row in rows:
        for column in RESPELT_COLUMNS:
            uses.update(_LATIN_WORD.findall((row.get(column) or "").lower()))
    return {word for word, count in uses.items() if count >= COMMON_WORD}
