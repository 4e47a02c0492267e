"""Weights for the columns that the user calls evidence, where they were not found by themselves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from quadsky_db.core.arrays import Array, digest
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.columns.values import Column
from quadsky_db.core.learning.column_sample import SampledColumn
from quadsky_db.core.learning.pair_sample import Matches
from quadsky_db.core.learning.paired_columns import MEASURED, MOST_AGAINST, MOST_FOR, are_measures, holds_codes
from quadsky_db.core.records import Records

SAMPLED_ROWS = 500
# The user's word counts as this many matches, of which this share agree.
TRUSTED_MATCHES, TRUSTED_AGREEMENT = 10, 0.95
LEAST_WEIGHT = 0.5  # either way, since the user has asked that it count


def weigh_asked(
    records: Records,
    asked: Sequence[ColumnPair],
    found: Sequence[ColumnPair],
    sources: tuple[int, int],
    matches: Matches,
) -> list[ColumnPair]:
    """Those of two sources that are not among the `found`. In `matches`, the first of the two is asking."""
    source, other = (records.sources[number] for number in sources)
    known = {(each.source, each.ours.name, each.other, each.theirs.name) for each in found}
    turned = [ColumnPair(each.other, each.source, each.theirs, each.ours) for each in asked if source != other]
    return [
        _weighed(records, pair, matches)
        for pair in (*asked, *turned)
        if (pair.source, pair.other) == (source, other)
        and (source, pair.ours.name, other, pair.theirs.name) not in known
    ]


def _weighed(records: Records, pair: ColumnPair, matches: Matches) -> ColumnPair:
    ours = _sampled(records, pair.source, pair.ours)
    theirs = _sampled(records, pair.other, pair.theirs)
    if not (ours.present and theirs.present):
        return pair
    pair = _with_reading(pair, ours, theirs)
    if holds_codes(pair, ours, theirs):
        return replace(pair, is_code=True, differ_weight=-1.0)

    likely = np.flatnonzero(matches.p > 0.5)[:SAMPLED_ROWS]
    on_matches = pair.ours.agreement(
        pair.ours.encoded(_texts(records, matches.asking[likely], pair.ours)),
        pair.theirs.encoded(_texts(records, matches.found[likely], pair.theirs)),
    )
    m = ((on_matches > 0).sum() + TRUSTED_MATCHES * TRUSTED_AGREEMENT) / ((on_matches != 0).sum() + TRUSTED_MATCHES)
    on_any = pair.ours.agreement(pair.ours.encoded(ours.present)[:, None], pair.theirs.encoded(theirs.present))
    u = ((on_any > 0).sum() + 1) / (on_any.size + 2)
    return replace(
        pair,
        agree_weight=round(float(np.clip(np.log(m / u), LEAST_WEIGHT, MOST_FOR)), 1),
        differ_weight=round(float(np.clip(np.log((1 - m) / (1 - u)), -MOST_AGAINST, -LEAST_WEIGHT)), 1),
    )


def _with_reading(pair: ColumnPair, ours: SampledColumn, theirs: SampledColumn) -> ColumnPair:
    """As measures, or as codes of which one has a prefix, or else as they stand."""
    if pair.ours.field:
        return pair
    if ours.is_numeric and theirs.is_numeric and are_measures(ours, theirs):
        return replace(pair, ours=Column(ours.name, tolerance=MEASURED), theirs=Column(theirs.name, tolerance=MEASURED))
    if bool(ours.prefix) != bool(theirs.prefix) and ours.counts.keys().isdisjoint(theirs.counts):
        return replace(pair, ours=Column(ours.name, ours.prefix), theirs=Column(theirs.name, theirs.prefix))
    return pair


def _sampled(records: Records, source: str, column: Column) -> SampledColumn:
    every = np.flatnonzero(records.source == records.sources.index(source))
    rows = every[np.argsort(digest(every), kind="stable")[:SAMPLED_ROWS]]
    return SampledColumn(column.name, _texts(records, rows, column), False, False, len(every))


def _texts(records: Records, rows: Array, column: Column) -> list[str]:
    """Cleaned, for rows in any order."""
    ordered, position = np.unique(rows, return_inverse=True)
    texts = [column.text(row.get(column.name)) for row in records.columns(ordered, [column.name])]
    return [texts[n] for n in position.tolist()]
