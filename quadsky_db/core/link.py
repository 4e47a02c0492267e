"""The whole method, stage by stage. It needs no database: a stored run adds only reading and writing.

Each stage works on one region at a time, wherever `workers` are. Results depend on neither.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from quadsky_db.core.columns.asked import NOTHING_ASKED, AskedColumns
from quadsky_db.core.learning.learn import learn
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import Model
from quadsky_db.core.records import NO_ANSWERS, Answers, Records
from quadsky_db.core.stages.comparing import near_pairs, partnered, without_outranked
from quadsky_db.core.stages.gathering import Linkage
from quadsky_db.core.stages.grouping import Part, parts, region_pairs, taught
from quadsky_db.core.stages.preparing import Earlier, count_nearby, prepare
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.repeating import Members, of_originals
from quadsky_db.core.stages.searching import KeySearch
from quadsky_db.core.stages.starting import KeptModel, Setup
from quadsky_db.core.stages.workers import Kept, Workers
from quadsky_db.settings import Settings


def link(
    records: Records,
    settings: Settings,
    decisions: Answers = NO_ANSWERS,
    labels: Answers = NO_ANSWERS,
    model: Model | KeptModel | None = None,
    *,
    asked: AskedColumns = NOTHING_ASKED,
    weights: Weights | None = None,
    earlier: Earlier | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
    each_part: Callable[[Members, Part], None] | None = None,
) -> Linkage:
    """With no model, or one that no longer holds, one is learnt. `asked` are the columns that `settings` name.

    `earlier`, `workers` and `progress` change how the work is done, not its result. `each_part` is told of places as
    they are settled.
    """
    stage, weights, workers = progress or Progress(), weights or {}, workers or Workers()
    setup = Setup(records, settings, decisions, labels, workers, stage, asked)
    with stage("prepare"):  # set repeated rows aside, and standardise names and addresses
        start = setup.started(KeptModel(model) if isinstance(model, Model) else model)
    with stage("count"):  # how common each term is, overall and nearby
        counted = count_nearby(start.made, start.model, workers, stage)
    with stage("learn"):  # calibrate each two sources on a sample
        search, is_kept = KeySearch(counted, weights, workers), start.is_kept
        learnt = start.model if is_kept else learn(counted, search, settings, weights, asked.evidence)
        if again := setup.restarted(start, learnt):
            start, counted = again, count_nearby(again.made, learnt, workers, stage)
            search = KeySearch(counted, weights, workers)
        learnt = replace(learnt, columns=asked.beside(learnt.columns))
        earlier, answers = of_originals(earlier, start.repeats), start.repeats.answers(decisions)
        prepared = prepare(counted, learnt, settings, earlier, workers, stage)
        if not is_kept:
            prepared = replace(prepared, model=taught(prepared, settings, weights, answers, workers))
    with stage("compare"):  # block by position, and weigh the evidence about each pair
        near = near_pairs(prepared, settings, weights, earlier, workers, stage)
    with stage("search"):  # records with no sure partner nearby look for one by key
        far = search.pairs(prepared, settings, partnered(near, prepared.records.source, answers), stage)
        far = without_outranked(far, near, prepared.records.source)
    with stage("group"):  # rivals compete, and links are grouped into places
        found = region_pairs(prepared, near, far, answers, len(settings.compare))
        members, kept = Members(records, prepared, start.repeats, decisions, settings.one_to_one), []
        for part in parts(prepared, found, settings, weights, answers, labels, workers, stage):
            kept.append(partial(_with_repeats, members, part))
            if each_part:
                each_part(members, kept[-1]())
        workers.dismiss()
    with stage("rank"):  # SkyRank's levels and the SkyEx cut, of all the parts together
        return Linkage(members, kept)


def _with_repeats(members: Members, part: Kept[Part]) -> Part:
    return members.with_repeats(part())
