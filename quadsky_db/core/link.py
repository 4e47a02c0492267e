"""The whole method, stage by stage. It needs no database: a stored run adds only reading and writing.

Each stage works on one region at a time, wherever `workers` are. Results depend on neither.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.learning.boilerplate import learn_boilerplate
from quadsky_db.core.learning.learn import learn
from quadsky_db.core.learning.traits import learn_traits
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import Model
from quadsky_db.core.records import NO_ANSWERS, Answers, Records
from quadsky_db.core.repeats import Originals, Repeats, find_repeats
from quadsky_db.core.stages.comparing import cut_regions, near_pairs, partnered
from quadsky_db.core.stages.gathering import Linkage
from quadsky_db.core.stages.grouping import Part, is_local, parts, region_pairs, taught
from quadsky_db.core.stages.preparing import Earlier, count_nearby, prepare
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.repeating import Members, of_originals
from quadsky_db.core.stages.searching import KeySearch
from quadsky_db.core.stages.standardising import Standardised, standardise
from quadsky_db.core.stages.workers import Kept, Workers
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.settings import Settings


@dataclass(frozen=True)
class KeptModel:
    """The last run's model, under which that run's profiles were made."""

    model: Model
    still_holds: Callable[[int], bool] = lambda new_records: True  # given how many records are new or rewritten


def link(
    records: Records,
    settings: Settings,
    decisions: Answers = NO_ANSWERS,
    labels: Answers = NO_ANSWERS,
    model: Model | KeptModel | None = None,
    *,
    weights: Weights | None = None,
    earlier: Earlier | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
    each_part: Callable[[Members, Part], None] | None = None,
) -> Linkage:
    """With no model, or one that no longer holds, one is learnt.

    `earlier`, `workers` and `progress` change how the work is done, not its result. `each_part` is told of places as
    they are settled.
    """
    stage, weights, workers = progress or Progress(), weights or {}, workers or Workers()
    with stage("prepare"):  # set repeated rows aside, and standardise names and addresses
        start = _started(records, settings, decisions, labels, model, workers, stage)
        earlier, answers = of_originals(earlier, start.repeats), start.repeats.answers(decisions)
    with stage("count"):  # how common each term is, overall and nearby
        counted = count_nearby(start.made, start.model, workers, stage)
    with stage("learn"):  # calibrate each two sources on a sample
        search = KeySearch(counted, weights, workers)
        learnt = start.model if start.is_kept else learn(counted, search, settings, weights)
        prepared = prepare(counted, learnt, settings, earlier, workers, stage)
        if not start.is_kept:
            prepared = replace(prepared, model=taught(prepared, settings, weights, answers, workers))
    with stage("compare"):  # block by position, and weigh the evidence about each pair
        near = near_pairs(prepared, settings, weights, earlier, workers, stage)
    with stage("search"):  # records with no sure partner nearby look for one by key
        far = search.pairs(prepared, settings, partnered(near, prepared.records.source, answers), stage)
    with stage("group"):  # rivals compete, and links are grouped into places
        found = region_pairs(prepared, near, far, answers, len(settings.compare))
        members, kept = Members(records, prepared, start.repeats, decisions), []
        for part in parts(prepared, found, settings, weights, answers, labels, workers, stage):
            kept.append(partial(_with_repeats, members, part))
            if each_part:
                each_part(members, kept[-1]())
        workers.dismiss()
    with stage("rank"):  # SkyRank's levels and the SkyEx cut, of all the parts together
        return Linkage(members, kept)


def _with_repeats(members: Members, part: Kept[Part]) -> Part:
    return members.with_repeats(part())


class Start(NamedTuple):
    repeats: Repeats
    made: Standardised  # of the rows that are no repeats
    model: Model
    is_kept: bool  # or else the model knows each source by itself, and no more


def _started(
    records: Records,
    settings: Settings,
    decisions: Answers,
    labels: Answers,
    given: Model | KeptModel | None,
    workers: Workers,
    stage: Progress,
) -> Start:
    """Which rows are repeats, and their profiles, depend on the model. So a new model may need new profiles."""

    def standardised(repeats: Repeats, boilerplate: Sequence[Boilerplate], afresh: bool) -> Standardised:
        originals = Originals(records, repeats.rows) if repeats else records
        return standardise(originals, cut_regions(originals, settings, workers), boilerplate, workers, stage, afresh)

    def repeats_under(columns: Sequence[ColumnPair]) -> Repeats:
        """Where all pairs are ranked together, each row stands for itself."""
        if is_local(settings, labels):
            return find_repeats(records, columns, decisions, settings)
        return Repeats(np.arange(len(records)))

    old = None
    if kept := KeptModel(given) if isinstance(given, Model) else given:
        repeats = repeats_under(kept.model.columns)
        old = Start(repeats, standardised(repeats, kept.model.boilerplate, False), kept.model, True)
        if kept.still_holds(old.made.new):
            return old
    boilerplate = [] if settings.compare else learn_boilerplate(records)
    traits, columns = ([], []) if settings.compare else learn_traits(records, settings.ignore)
    repeats = repeats_under(columns)
    if old and list(old.model.boilerplate) == boilerplate and np.array_equal(old.repeats.rows, repeats.rows):
        made = old.made
    else:
        made = standardised(repeats, boilerplate, True)
    return Start(
        repeats, made, Model(made.term_counts(), boilerplate=boilerplate, traits=traits, columns=columns), False
    )
