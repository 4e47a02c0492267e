"""Each record's profile and tokens, made once, region by region."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.term_frequencies import TermCounts, corpus_rows, count_terms, tokens_of
from quadsky_db.core.records import EarlierProfiles, PortableFields, Records, arrived
from quadsky_db.core.space.regions import Regions
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.workers import ByRegion, Workers
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.core.text.bulk_profiles import profile_lines
from quadsky_db.core.text.lexicon import Vocabulary, lexicon_of
from quadsky_db.core.text.packing import PackedProfiles


class Standardised(NamedTuple):
    records: Records
    regions: Regions
    profiles: ByRegion[PackedProfiles]
    tokens: ByRegion[CodeLists]
    new: int  # how many profiles differ from the last run's

    def term_counts(self) -> TermCounts:
        rows = corpus_rows(self.records.locations.lon, self.records.locations.lat)
        return count_terms(self.tokens.take(rows))


class Made(NamedTuple):
    profiles: PackedProfiles
    tokens: CodeLists
    new: int


@dataclass(frozen=True)
class Standardising:
    fields: list[PortableFields]  # of each source's outdated records
    earlier: EarlierProfiles | None
    boilerplate: list[Boilerplate | None]  # of each source
    vocabulary: Vocabulary

    def __call__(self) -> Made:
        lexicon = lexicon_of(self.vocabulary)
        lines = [
            line
            for fields, boilerplate in zip(self.fields, self.boilerplate, strict=True)
            for line in profile_lines(arrived(fields), boilerplate, lexicon)
        ]
        made = PackedProfiles(lines)
        return self._beside_earlier(made, self.earlier) if self.earlier else Made(made, tokens_of(made), len(made))

    @staticmethod
    def _beside_earlier(made: PackedProfiles, earlier: EarlierProfiles) -> Made:
        lines = list(earlier.lines)
        outdated = np.flatnonzero(earlier.outdated)
        new = 0
        for row, line in zip(outdated.tolist(), made.lines, strict=True):
            new += line != lines[row]
            lines[row] = line
        position = np.arange(len(lines))
        position[outdated] = len(lines) + np.arange(len(outdated))
        return Made(PackedProfiles(lines), CodeLists.join([earlier.tokens, tokens_of(made)]).take(position), new)


def standardise(
    records: Records,
    regions: Regions,
    boilerplate: Sequence[Boilerplate],
    vocabulary: Vocabulary,
    workers: Workers,
    progress: Progress,
    afresh: bool = False,
) -> Standardised:
    """`afresh` says that the last run's profiles were made under other boilerplate or another vocabulary."""
    by_name = {each.source: each for each in boilerplate}
    by_source = [by_name.get(source) for source in records.sources]

    def task(rows: Array) -> Standardising:
        earlier = None if afresh else records.earlier_profiles(rows)
        outdated = rows[earlier.outdated] if earlier else rows
        fields = [records.portable_fields(outdated[records.source[outdated] == n]) for n in range(len(by_source))]
        return Standardising(fields, earlier, by_source, vocabulary)

    kept = []
    new = 0
    for result in workers.map(map(task, regions.own), len(regions), progress):
        kept.append(result)
        new += result().new
    profiles, lists = (ByRegion(regions, kept, attrgetter(name)) for name in ("profiles", "tokens"))
    return Standardised(records, regions, profiles, lists, new)
