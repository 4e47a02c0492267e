"""What the methods are scored on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from os import PathLike
from time import perf_counter
from typing import NamedTuple

import numpy as np

from quadsky_db import readers, truth
from quadsky_db.core.arrays import Array
from quadsky_db.errors import InputError

Result = dict[str, object]


class Answer(NamedTuple):
    is_match: Array
    note: str = ""
    sampled: bool = False
    untested: Array | None = None  # the pairs that it was trained on, which are not scored


@dataclass(frozen=True)
class Pairs:
    """`labels` is NaN for a pair that does not count. `missed` true matches are not among the pairs at all."""

    labels: Array
    missed: float

    def score(self, is_match: Array, untested: Array | None = None) -> dict[str, float]:
        labels, missed = self.labels, self.missed
        if untested is not None:
            labels = labels.copy()
            labels[untested] = np.nan
            missed *= np.nansum(labels) / max(np.nansum(self.labels), 1)
        taken = labels[is_match]
        return truth.measures(np.nansum(taken), (~np.isnan(taken)).sum(), np.nansum(labels) + missed)

    def result(self, method: str, family: str, saw_labels: bool, work: Callable[[], Answer]) -> Result:
        start = perf_counter()
        answer = work()
        return {
            "method": method,
            "family": family,
            **self.score(answer.is_match, answer.untested),
            "seconds": round(perf_counter() - start, 4),
            "saw_labels": saw_labels,
            "sampled": answer.sampled,
            "note": answer.note,
        }


@dataclass
class Problem:
    """`extra` and `sweeps` are what needs the records themselves, which a bare table lacks."""

    similarities: Array
    dimensions: list[str]
    pairs: Pairs
    extra: Callable[[], Iterator[Result]] | None = None
    sweeps: Callable[[], list[Result]] = list
    warnings: list[str] = field(default_factory=list)


def is_bare_table(path: str | PathLike[str]) -> bool:
    first = next(readers.text_rows(path), None)
    return first is not None and not {"source_a", "source_b"} & {name.strip().lower() for name in first}


def from_table(path: str | PathLike[str]) -> Problem:
    """Every column but `match` and the ids is a similarity."""
    warnings: list[str] = []
    rows = [{name.strip().lower(): value for name, value in row.items()} for row in readers.text_rows(path, warnings)]
    names = [
        name
        for name in rows[0]
        if name not in ("match", "id") and not name.startswith(("id_", "column")) and not name.endswith("_id")
    ]
    if "match" not in rows[0] or not names:
        raise InputError(f"{path} needs a column match, and either source_a, id_a, source_b and id_b, or similarities.")
    table = np.empty((len(rows), len(names)))
    labels = np.empty(len(rows))
    for n, row in enumerate(rows):
        try:
            table[n] = [float(row[name].replace(",", ".") or 0) for name in names]
            labels[n] = truth.ANSWERS[row["match"].lower()] if row["match"] else np.nan
        except (ValueError, KeyError):
            raise InputError(f"{path}, pair {n + 1}: {', '.join(names)} must be numbers, and match 1 or 0.") from None
    return Problem(table, names, Pairs(labels, 0), warnings=warnings)
