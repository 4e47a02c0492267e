"""The answers about some layers, in the form that the parameter DECISIONS takes."""

import csv
from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingException, QgsProject

from .questions import Record

HEADER = "source_a,id_a,name_a,lon_a,lat_a,source_b,id_b,name_b,lon_b,lat_b,match".split(",")
LONGEST_STEM = 100
_FORMULA = "=", "+", "-", "@"


class DecisionFile:
    """Beside the project, or in the profile while that is unsaved. What it holds already is kept."""

    def __init__(self, sources: Sequence[str], given: Sequence[Sequence[object]]) -> None:
        """`given` are the rows of the decisions that the run had."""
        self.stem = "+".join(sources)[:LONGEST_STEM]
        self.given = given
        self._path: Path | None = None

    @property
    def path(self) -> Path:
        if self._path is None:
            home = QgsProject.instance().homePath() or Path(QgsApplication.qgisSettingsDirPath(), "quadsky")
            self._path = Path(home, f"{self.stem}.decisions.csv")
        return self._path

    def decide(self, a: Record, b: Record, is_match: "bool | None") -> "bool | None":
        """Returns the earlier decision."""
        try:
            rows = {_pair(row): row for row in [*map(_cells, self.given), *self._saved()]}
            answer = _cells([*a, *b, int(bool(is_match))])
            earlier = rows.pop(_pair(answer), None)
            self._save([*rows.values()] if is_match is None else [*rows.values(), answer])
        except OSError as error:
            raise QgsProcessingException(
                f"The answer was not saved to {self.path}: {error.strerror}. If it is open elsewhere, close it."
            ) from None
        self.given = []  # the file has them now
        return None if earlier is None else earlier[-1] == "1"

    def _saved(self) -> "list[list[str]]":
        if not self.path.exists():
            return []
        with self.path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            header, *rows = [row for row in csv.reader(file) if row] or [HEADER]
        if header != HEADER or any(len(row) != len(HEADER) for row in rows):
            raise QgsProcessingException(f"The answer was not saved: {self.path} has other columns. Rename that file.")
        return rows

    def _save(self, rows: "list[list[str]]") -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = self.path.with_suffix(".draft")
        with draft.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows([HEADER, *rows])
        draft.replace(self.path)


def _cells(row: Sequence[object]) -> "list[str]":
    """An apostrophe keeps a spreadsheet from reading text as a formula. The command takes it off again."""
    marked = (f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA) else value for value in row)
    return ["" if value is None else str(value) for value in marked]


def _pair(row: Sequence[str]) -> "frozenset[tuple[str, str]]":
    return frozenset([(row[0], row[1]), (row[5], row[6])])
