"""Warnings about a run that has probably failed, each with its likely cause."""

from collections.abc import Sequence

import numpy as np

from quadsky_db.core.arrays import Array, digest
from quadsky_db.core.matching.model import Model
from quadsky_db.core.records import Records
from quadsky_db.datatypes.summaries import Outcome
from quadsky_db.languages import form
from quadsky_db.settings import Settings
from quadsky_db.wording import counted, metres

ENOUGH_RECORDS = 20  # fewer show nothing, however they fare
HARDLY_ANY = 0.03  # a share of the smaller source
MANY_ERRORS = 0.5  # wrong and missed links, for each link
LOOKED_AT = 300  # records of a source
ELSEWHERE = 20_000.0  # metres
TOO_FAR_APART = 100_000.0  # metres, for the usual match even of towns or of positions that were rounded


def diagnose(records: Records, model: Model, outcomes: Sequence[Outcome], settings: Settings) -> list[str]:
    found = []
    unplaced = int((~records.locations.placed).sum())
    if settings.compare and unplaced:
        found.append(
            f"{counted(unplaced, 'record')} with no position cannot link under the paper's preset or --compare, "
            "which compare only records within the radius. The default preset links them by name and address."
        )
    if unused := form.parse(settings.words, "words").unused_lines():
        found.append(f"Your words under {', '.join(unused)} were not used. To say what a column holds, give --map.")
    if len(records.sources) == 1:
        found += _sibling_warnings(model, records.sources[0])
    contradictory = [(each.source, each.other) for each in model.keyed if each.namesakes_lie_anywhere]
    found += [
        f"Many names of {source} are also in {other}, but no nearer than any other record, so they were not linked. "
        "Check the axes and --crs. To link by names and addresses alone, give --map lon= for the one that is wrong."
        for source, other in contradictory
    ]
    for each in outcomes:
        source, other = each["source"], each["other_source"]
        if source != other and (apart := each["typical_distance"] or 0) > TOO_FAR_APART:
            found.append(
                f"The matches of {source} and {other} lie typically {metres(apart)} apart, so they may be mere "
                "namesakes, or the positions of one are wrong. Check the axes, their signs and --crs."
            )
        if source == other or each["records"] < ENOUGH_RECORDS or (source, other) in contradictory:
            continue
        errors = (each["wrong_links"] or 0) + (each["missed_links"] or 0)
        if each["matched"] < HARDLY_ANY * each["records"]:
            cause = _cause(records, source, other) or "they may have few places in common"
            found.append(f"Hardly any of {source} matched in {other}: {cause}. {_ADVICE}")
        elif errors > max(MANY_ERRORS * each["links"], ENOUGH_RECORDS / 2):
            cause = _cause(records, source, other) or "many records have several candidates that fit about as well"
            found.append(f"The links of {source} and {other} are not to be trusted without review: {cause}. {_ADVICE}")
    return found


def _sibling_warnings(model: Model, source: str) -> list[str]:
    markers = [each.ours.name for each in model.columns if each.is_widespread]
    if markers:
        return [
            f"{source} looks like a register of siblings: rows that differ in {' or '.join(markers)} were kept as "
            "different places. If such a column says nothing of the place, give --ignore COLUMN."
        ]
    if model.traits_of(source).has_siblings:
        return [
            f"{source} looks like a register of siblings, such as the platforms of stops: many rows have a namesake "
            "some metres off. Those were kept as different places."
        ]
    return []


_ADVICE = "`quadsky inspect` shows which columns were read, and --map chooses others."


def _cause(records: Records, source: str, other: str) -> str | None:
    ours, theirs = (_some_rows(records, name) for name in (source, other))
    named, addressed = np.transpose([_shares_filled(records, rows) for rows in (ours, theirs)]) >= 0.5
    placed = [records.locations.placed[rows].mean() >= 0.5 for rows in (ours, theirs)]
    if all(placed) and (gap := _least_gap(records, ours, theirs)) > ELSEWHERE:
        return f"they lie about {metres(gap)} from each other, so check their axes and --crs"
    fields = {"names": named, "addresses": addressed, "positions": placed}
    lacking = [
        f"{(source, other)[list(has).index(False)]} has few {field}" for field, has in fields.items() if not all(has)
    ]
    if len(lacking) < 2:
        return None
    return f"there is little to go by, since {' and '.join(lacking)}"


def _some_rows(records: Records, source: str) -> Array:
    rows = np.flatnonzero(records.source == records.sources.index(source))
    return np.sort(rows[np.argsort(digest(rows))[:LOOKED_AT]])


def _shares_filled(records: Records, rows: Array) -> Array:
    """Of names, and of addresses."""
    return np.mean([[bool(name), bool(address)] for name, address in records.names_and_addresses(rows)], axis=0)


def _least_gap(records: Records, ours: Array, theirs: Array) -> float:
    x = records.locations.take(ours).xyz
    y = records.locations.take(theirs).xyz
    return float(np.nanmin(np.linalg.norm(x[:, :, None] - y[:, None], axis=0)))
