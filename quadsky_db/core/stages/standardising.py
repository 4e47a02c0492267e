"""Each record's profile and tokens, made once, region by region."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.term_frequencies import TermCounts, corpus_rows, count_terms, token_lists, tokens
from quadsky_db.core.records import EarlierProfiles, Records
from quadsky_db.core.space.regions import Regions
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.workers import ByRegion, Workers
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.core.text.lexicon import Vocabulary, lexicon_of
from quadsky_db.core.text.packing import PackedProfiles, pack_profile
from quadsky_db.core.text.profile import Profile, profile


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
    fields: list[Any]  # of the outdated records, from `Records.portable_fields`
    earlier: EarlierProfiles
    source: list[int]  # of the outdated records
    boilerplate: list[Boilerplate | None]  # of each source
    vocabulary: Vocabulary

    def __call__(self) -> Made:
        lines, codes, outdated = self.earlier
        is_json = self.fields and isinstance(self.fields[0], str)
        fields = chain.from_iterable(map(json.loads, self.fields)) if is_json else self.fields
        made: list[Profile | None] = [None] * len(lines)
        new = 0
        profile_of = [
            partial(profile, boilerplate=each, lexicon=lexicon_of(self.vocabulary)) for each in self.boilerplate
        ]
        for row, each, source in zip(np.flatnonzero(outdated).tolist(), fields, self.source, strict=True):
            made[row] = own = profile_of[source](*each)
            line = pack_profile(own)
            if line != lines[row]:
                lines[row], codes[row], new = line, tokens(own), new + 1
        return Made(PackedProfiles(lines, made), token_lists(codes), new)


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
        earlier = earlier or EarlierProfiles([""] * len(rows), [b""] * len(rows), np.ones(len(rows), bool))
        outdated = rows[earlier.outdated]
        fields, source = records.portable_fields(outdated), records.source[outdated].tolist()
        return Standardising(fields, earlier, source, by_source, vocabulary)

    kept, new = [], 0
    for result in workers.map(map(task, regions.own), len(regions), progress):
        kept.append(result)
        new += result().new
    profiles, lists = (ByRegion(regions, kept, attrgetter(name)) for name in ("profiles", "tokens"))
    return Standardised(records, regions, profiles, lists, new)
