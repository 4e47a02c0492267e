"""The columns that the settings `must_agree` and `evidence` name, found in each source."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import NamedTuple

from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.columns.values import Column
from quadsky_db.errors import InputError
from quadsky_db.settings import Settings

OWN_SPELLINGS = "phone", "website", "postcode"  # fields
MOST_LISTED = 60  # columns of a source in an error


class Headings(NamedTuple):
    """One source's columns, and those that hold each field."""

    source: str
    columns: Sequence[str]
    mapping: Mapping[str, Sequence[str]]

    def find(self, name: str) -> str | None:
        """The column of that name, in any case, or else the one that holds the field of that name."""
        if name in self.columns:
            return name
        spelt = [column for column in self.columns if column.casefold() == name.casefold()]
        if spelt:
            return spelt[0]
        of_field = self.mapping.get(name.casefold(), ())
        return of_field[0] if len(of_field) == 1 and of_field[0] in self.columns else None


class AskedColumns(NamedTuple):
    """For each two sources that have such a column, and inside each."""

    must_agree: Sequence[ColumnPair] = ()
    evidence: Sequence[ColumnPair] = ()

    def beside(self, learnt: Sequence[ColumnPair]) -> list[ColumnPair]:
        """A model's columns with today's rules, in place of any that it was kept with."""
        return [*self.must_agree, *(pair for pair in learnt if not pair.must_agree)]


NOTHING_ASKED = AskedColumns()


def asked_columns(settings: Settings, sources: Sequence[Headings]) -> AskedColumns:
    """`sources` are in the user's order, so that LEFT of LEFT=RIGHT is first looked for in the first."""
    must_agree = [pair for rule in settings.must_agree for pair in _pairs("must_agree", rule, sources)]
    evidence = [pair for rule in settings.evidence for pair in _pairs("evidence", rule, sources)]
    return AskedColumns(list(map(_as_rule, must_agree)), evidence)


def _as_rule(pair: ColumnPair) -> ColumnPair:
    ours = replace(pair.ours, is_strict=True)
    theirs = replace(pair.theirs, is_strict=True)
    return replace(pair, ours=ours, theirs=theirs, must_agree=True)


def _pairs(setting: str, rule: str, sources: Sequence[Headings]) -> list[ColumnPair]:
    is_one_heading = any(source.find(rule) for source in sources)
    names = [rule] if is_one_heading else [name.strip() for name in rule.split("=", 1)]
    for name in names:
        if not any(source.find(name) for source in sources):
            raise InputError(f"{setting} names {name!r}, which no source has. {_choices(sources)}")

    column_of: dict[str, Column] = {}
    held: list[str] = []
    for position, source in enumerate(sources):
        preferred = names if position == 0 else names[::-1]
        if column := next(filter(None, map(source.find, preferred)), None):
            column_of[source.source] = Column(column)
            held += [field for field in OWN_SPELLINGS if column in source.mapping.get(field, ())]
    if len(column_of) == 1 < len(sources):
        lacking = [source for source in sources if source.source not in column_of]
        raise InputError(
            f"{setting} names {rule!r}, which only {next(iter(column_of))} has. "
            f"Name the other's column too, as in LEFT=RIGHT. {_choices(lacking)}"
        )
    if held:
        column_of = {source: replace(column, field=held[0]) for source, column in column_of.items()}
    return [
        ColumnPair(source, other, column_of[source], column_of[other])
        for source, other in combinations_with_replacement(column_of, 2)
    ]


def _choices(sources: Sequence[Headings]) -> str:
    return " ".join(f"{each.source} has: {', '.join(each.columns[:MOST_LISTED])}." for each in sources)
