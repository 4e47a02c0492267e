"""Finding the columns of two sources that hold the same thing, under any headings.

Two columns belong together if their values agree on likely matches clearly more often than on mere neighbours.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from statistics import median

import numpy as np

from quadsky_db.core.arrays import Array, digest, distinct, totals
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.columns.values import Column
from quadsky_db.core.learning.column_sample import NEARLY_ALWAYS, SampledColumn, sampled_columns
from quadsky_db.core.learning.pair_sample import Matches
from quadsky_db.core.records import Records

MOST_LOOKED_AT, MOST_COMPARED = 200, 6  # records with a likely partner; pairs of columns
PLAUSIBLE = 0.05  # a pair's probability
FEWEST_CODES, FEWEST_MATCHES = 3, 8
LONG_ID = 8  # characters. Two tables' own short ids are running numbers, which agree if both are sorted alike
RELIABLE = 0.8  # the share of matches that agree in a code, from which another code speaks against a pair
MEASURED = 0.05  # the tolerance between two sources' measures
FEW_VALUES = 25  # of a column whose values can be translated one by one
MOST_FOR, MOST_AGAINST = 3.0, 3.0  # the match weight of one column
ROWS_A_VALUE = 5  # on average, for a translation to be learnt
MEASURE_QUANTILES, MEASURE_SPAN = (0.1, 0.9), 3  # the one of a measure is so many times the other
FEWEST_MEASURES = 12  # distinct values
NEARLY_UNIQUE = 0.95  # the share of distinct values in a column of codes
CODE_PRIORITY, MARKER_PRIORITY = 100, 10  # codes are chosen first, and then columns that mark siblings
MARKER_AGREES = 0.75  # the share of matches that agree, for one source's marker to hold against the other
DEVIATIONS, LEAST_GAP = 3, 0.15  # by which matches must agree more often than strangers: standard ones, and a share
LEAST_DIFFERING = 0.01  # the share of strangers
SHORTEST_CODE = 3  # characters


@dataclass(frozen=True)
class Examples:
    """Pairs of a row of our columns and a row of theirs."""

    i: Array
    j: Array
    p: Array

    def some_agrees(self, agreement: Array) -> tuple[int, int]:
        """How many of our rows have a plausible partner that agrees, and how many have one with a value."""
        plausible = self.p > PLAUSIBLE
        return len(set(self.i[plausible & (agreement > 0)])), len(set(self.i[plausible & (agreement != 0)]))


def paired_columns(
    records: Records, matches: Matches, own: Sequence[ColumnPair], ignored: Collection[str]
) -> list[ColumnPair]:
    """`own` are the columns that are compared inside each source."""
    asking, which = np.unique(matches.asking, return_inverse=True)
    likely = asking[totals(which, matches.p, len(asking)) > 0.5]
    at = np.isin(matches.asking, likely[np.argsort(digest(likely), kind="stable")[:MOST_LOOKED_AT]])
    our_rows = distinct(matches.asking[at])
    their_rows = distinct(matches.found[at])
    if len(our_rows) < FEWEST_CODES:
        return []
    examples = Examples(
        np.searchsorted(our_rows, matches.asking[at]), np.searchsorted(their_rows, matches.found[at]), matches.p[at]
    )
    source, other = (records.sources[records.source[rows[0]]] for rows in (our_rows, their_rows))
    markers = {(each.source, each.ours.name) for each in own if each.marks_siblings and each.is_widespread}

    our_columns, their_columns = (sampled_columns(records, rows, ignored) for rows in (our_rows, their_rows))
    ids = [
        (name, each.name)
        for name, columns in ((source, our_columns), (other, their_columns))
        for each in columns
        if each.is_own_id
    ]

    found = []
    for ours, theirs in product(our_columns, their_columns):
        marks = ((source, ours.name) in markers) + ((other, theirs.name) in markers)
        for x, y in _readings(ours, theirs, examples):
            agreement = x.agreement(x.encoded(ours.texts)[examples.i], y.encoded(theirs.texts)[examples.j])
            if judged := _judged(ColumnPair(source, other, x, y), ours, theirs, agreement, examples, marks):
                found.append(judged)
                break
    chosen: list[ColumnPair] = []
    for _, pair in sorted(found, key=lambda each: -each[0]):
        if all(pair.ours.name != each.ours.name and pair.theirs.name != each.theirs.name for each in chosen):
            chosen.append(pair)
    chosen = chosen[:MOST_COMPARED]
    return chosen + [marker for pair in chosen for marker in _code_markers(pair, ids, own)]


def _code_markers(pair: ColumnPair, ids: Collection[tuple[str, str]], own: Sequence[ColumnPair]) -> list[ColumnPair]:
    """A code that another source relies on is no running number, so it also tells its own source's rows apart."""
    known = {*ids, *((each.source, each.ours.name) for each in own)}
    return [
        ColumnPair(source, source, column, column, marks_siblings=True)
        for source, column in ((pair.source, pair.ours), (pair.other, pair.theirs))
        if pair.is_code and pair.differ_weight < 0 and (source, column.name) not in known
    ]


def _readings(ours: SampledColumn, theirs: SampledColumn, examples: Examples) -> Iterator[tuple[Column, Column]]:
    """The ways in which two columns' values may correspond, the plainest first."""
    x, y = Column(ours.name), Column(theirs.name)
    are_ids = ours.is_own_id or theirs.is_own_id
    if ours.is_numeric and theirs.is_numeric and not are_ids and are_measures(ours, theirs):
        yield replace(x, tolerance=MEASURED), replace(y, tolerance=MEASURED)
    if not ours.counts.keys().isdisjoint(theirs.counts):
        yield x, y
    if ours.prefix != theirs.prefix:
        yield replace(x, prefix=ours.prefix), replace(y, prefix=theirs.prefix)
    has_few_values = max(len(ours.counts), len(theirs.counts)) <= min(FEW_VALUES, len(ours.present) / ROWS_A_VALUE)
    if has_few_values and not (ours.holds_categories and theirs.holds_categories):
        yield replace(x, translation=_translation(ours, theirs, examples)), y


def are_measures(*columns: SampledColumn) -> bool:
    """Capacities and heights span a wide range. Years, floors and codes do not, or are nearly unique."""
    for column in columns:
        low, high = np.nanquantile(np.abs(column.numbers), MEASURE_QUANTILES)
        has_fractions = any("." in text for text in column.present)
        if (
            len(column.counts) < FEWEST_MEASURES
            or high < MEASURE_SPAN * low
            or (len(column.counts) > NEARLY_UNIQUE * len(column.present) and not has_fractions)
        ):
            return False
    return True


def _translation(ours: SampledColumn, theirs: SampledColumn, examples: Examples) -> tuple[tuple[str, str], ...]:
    """Each of our values that several matches have, with the value of theirs that it mostly goes with."""
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for i, j in zip(examples.i[examples.p > 0.5].tolist(), examples.j[examples.p > 0.5].tolist(), strict=True):
        if ours.texts[i] and theirs.texts[j]:
            seen[ours.texts[i]][theirs.texts[j]] += 1
    best = {value: counts.most_common(1)[0] for value, counts in seen.items()}
    return tuple(sorted((value, word) for value, (word, count) in best.items() if count >= 2))


def _judged(
    pair: ColumnPair, ours: SampledColumn, theirs: SampledColumn, agreement: Array, examples: Examples, marks: int
) -> tuple[float, ColumnPair] | None:
    """The pair with its weights, and how much it matters. `marks` counts the two columns that mark siblings."""
    agreeing, filled = examples.some_agrees(agreement)
    if agreeing < max(FEWEST_CODES, filled / 2):
        return None
    if holds_codes(pair, ours, theirs):
        priority = float(CODE_PRIORITY + agreeing)
        if ours.is_own_id or theirs.is_own_id:  # a column that repeats the id says the same, and has a heading
            priority -= 0.5
        is_reliable = agreeing >= RELIABLE * filled
        return priority, replace(pair, is_code=True, differ_weight=-1.0 * is_reliable)
    if ours.is_own_id or theirs.is_own_id:
        return None

    p = examples.p
    known = agreement != 0
    matches = p[known].sum()
    strangers = (1 - p)[known].sum()
    m = (p[agreement > 0].sum() + 0.5) / (matches + 1)
    u = ((1 - p)[agreement > 0].sum() + 2 * ours.by_chance) / (strangers + 2)
    is_marker = not pair.ours.translation and (marks == 2 or (marks == 1 and agreeing >= MARKER_AGREES * filled))
    is_clear = matches >= FEWEST_MATCHES and m - u > max(DEVIATIONS * np.sqrt(u * (1 - u) / matches), LEAST_GAP)
    are_categories = ours.holds_categories and theirs.holds_categories  # those have evidence of their own
    if not is_marker and (are_categories or not is_clear):
        return None
    weighed = replace(
        pair,
        agree_weight=0 if are_categories else round(float(np.clip(np.log(m / u), 0, MOST_FOR)), 1),
        differ_weight=round(float(np.clip(np.log((1 - m) / max(1 - u, LEAST_DIFFERING)), -MOST_AGAINST, 0)), 1),
        marks_siblings=is_marker,
    )
    return MARKER_PRIORITY * is_marker + m - u, weighed


def holds_codes(pair: ColumnPair, ours: SampledColumn, theirs: SampledColumn) -> bool:
    """Values with a digit that tell the records apart."""
    if pair.ours.tolerance or pair.ours.translation or ours.holds_dates:
        return False
    with_digits = sum(any(map(str.isdigit, text)) and "." not in text for text in ours.present)
    has_digits = with_digits >= NEARLY_ALWAYS * len(ours.present)
    may_count_rows = [each.is_own_id or each.may_count_rows for each in (ours, theirs)]
    shortest = LONG_ID if all(may_count_rows) else SHORTEST_CODE
    return (
        has_digits
        and len(ours.counts) >= NEARLY_UNIQUE * len(ours.present)
        and median(map(len, ours.present)) >= shortest
    )
