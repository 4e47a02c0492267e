"""Finding the columns in which two sources share a reference code."""

from collections import Counter
from statistics import median

import numpy as np

from quadsky_db.core.arrays import Array, digest
from quadsky_db.core.learning.sample import Sample
from quadsky_db.core.matching.codes import ID, as_code
from quadsky_db.core.records import Records

MOST_LOOKED_AT, ENOUGH, MOST_KEPT = 200, 3, 3
LONG_ID = 8  # characters. Two tables' own short ids are running numbers, which agree if both are sorted alike


def code_columns(records: Records, pairs: Sample, p: Array) -> list[tuple[str, str, bool]]:
    """Columns that agree in most matches, and that tell the matches apart. See `Calibration.codes`."""
    sure = np.flatnonzero(p > 0.8)
    sure = sure[np.argsort(digest(records.locations.lon[pairs.asking[sure]]), kind="stable")[:MOST_LOOKED_AT]]
    ours, theirs = _codes(records, pairs.asking[sure]), _codes(records, pairs.found[sure])
    agreeing: Counter[tuple[str, str]] = Counter()
    for x, y in zip(ours, theirs, strict=True):
        columns: dict[str, list[str]] = {}
        for column, code in y.items():
            columns.setdefault(code, []).append(column)
        agreeing.update((column, other) for column, code in x.items() for other in columns.get(code, ())[:5])
    found, seen = [], set()
    for (column, other), count in sorted(agreeing.items(), key=lambda item: (-item[1], item[0])):
        both = [(x[column], y[other]) for x, y in zip(ours, theirs, strict=True) if column in x and other in y]
        codes = frozenset(code for code, _ in both)
        own_ids = all(x.get(column) == x.get(ID) for x in ours) and all(y.get(other) == y.get(ID) for y in theirs)
        long_enough = median(map(len, codes)) >= (LONG_ID if own_ids else 3)
        if count >= max(ENOUGH, len(both) / 2) and len(codes) >= 0.95 * len(both) and long_enough and codes not in seen:
            found.append((column, other, count >= 0.8 * len(both)))
            seen.add(codes)
    return found[:MOST_KEPT]


def _codes(records: Records, rows: Array) -> list[dict[str, str]]:
    """Without the columns that hold a postcode, a phone or another field, which are evidence already."""
    found = []
    for fields, columns in zip(records.fields(rows), records.columns(rows), strict=True):
        known = {as_code(field) for field in fields} | {""}
        found.append({column: code for column, value in columns.items() if (code := as_code(value)) not in known})
    return found
