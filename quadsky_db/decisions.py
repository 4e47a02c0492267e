"""People's decisions as a file holds them, and finding their records again after ids or file names have changed."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from os import PathLike
from typing import NamedTuple

from quadsky_db import truth
from quadsky_db.core.places.identity import Arrival, Former, Source, identify
from quadsky_db.core.places.sightings import Sighting
from quadsky_db.core.text.words import any_of
from quadsky_db.errors import InputError
from quadsky_db.languages import pooled

# A month or a word such as "final"; the letter of a version, quarter, week or time; a digit or a sign.
_EDITION = re.compile(rf"(?<![a-z])(?:{any_of(pooled('values', 'editions'))}|[vqw](?=\d)|t(?=\d\d))(?![a-z])|[\W\d_]")


class End(NamedTuple):
    source: str
    id: str
    seen: Sighting | None  # how the record looked when the decision last applied


class Decision(NamedTuple):
    a: End
    b: End
    is_match: bool


def read(path: str | PathLike[str], warnings: list[str]) -> list[Decision]:
    def end(row: dict[str, str], side: str) -> End:
        return End(row[f"source_{side}"], row[f"id_{side}"], _seen(row, side))

    found = [Decision(end(row, "a"), end(row, "b"), answer) for _, answer, row in truth.labelled_rows(path, warnings)]
    if same := [each.a for each in found if each.a[:2] == each.b[:2]]:
        raise InputError(f"{path} pairs {same[0].source} {same[0].id} with itself. A decision is about two records.")
    return found


def _seen(row: Mapping[str, str], side: str) -> Sighting | None:
    """A file with empty columns of position tells of a record that had none."""
    name = row.get(f"name_{side}") or None
    if name and row.get(f"lon_{side}") == row.get(f"lat_{side}") == "":
        return Sighting(name, None, None)
    try:
        lon = float(row[f"lon_{side}"])
        lat = float(row[f"lat_{side}"])
    except (KeyError, ValueError):
        return None
    return Sighting(name, lon, lat) if abs(lon) <= 180 and abs(lat) <= 90 else None


def family(source: str) -> str:
    """A source's name without its date or version, so that "shops-2026-01" and "Shops Feb" are of one family."""
    return _EDITION.sub("", source.casefold()) or "dated"


def successor(source: str, sources: Collection[str]) -> str:
    """The source itself if it is among these, or else the only one of its family."""
    alike = [name for name in sources if family(name) == family(source)]
    return alike[0] if source not in sources and len(alike) == 1 else source


def relocated(ends: Collection[End], records: Mapping[str, Sighting]) -> dict[End, str | None]:
    """Today's id of each of one source's ends, or None. One that was never seen is taken by its id."""
    known = sorted({(end.id, end.seen) for end in ends if end.seen}, key=repr)
    now = {(key, seen): key for key, seen in known if key in records and records[key][:3] == seen[:3]}
    if lost := [each for each in known if each not in now]:
        # The rows of a file may tell of one record as it was at two times, so it can be found under its id again.
        found_as = set(now.values()) - {key for key, _ in lost}
        arrivals = [Arrival(key, seen) for key, seen in records.items() if key not in found_as]
        formers = [Former(n, key, seen, was_there=False) for n, (key, seen) in enumerate(lost)]
        names = Counter(seen.name for seen in records.values())
        source = Source(len(records), {name for name, count in names.items() if count > 1})
        found = identify(formers, arrivals, source).former.tolist()
        now |= {lost[old]: arrivals[new].id for new, old in enumerate(found) if old >= 0}
    unseen = {end: end.id if end.id in records else None for end in ends if not end.seen}
    return unseen | {end: now.get((end.id, end.seen)) for end in ends if end.seen}


def ends_today(decisions: Sequence[Decision], records: Mapping[str, Mapping[str, Sighting]]) -> dict[End, End | None]:
    """Each end under the name and id that its record has among these, or None where it is not here."""
    now: dict[End, End | None] = {}
    ends = {end for each in decisions for end in each[:2]}
    for source in {end.source for end in ends}:
        name = successor(source, records)
        own = records.get(name, {})
        for end, key in relocated([end for end in ends if end.source == source], own).items():
            now[end] = None if key is None else End(name, key, own[key])
    return now


def applied(decisions: Sequence[Decision], records: Mapping[str, Mapping[str, Sighting]]) -> list[Decision | None]:
    """Each decision under today's names and ids, or None where one of its two records is not here."""
    now = ends_today(decisions, records)
    return [
        Decision(a, b, each.is_match) if (a := now[each.a]) and (b := now[each.b]) and a != b else None
        for each in decisions
    ]
