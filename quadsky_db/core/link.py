"""The whole method, stage by stage. It needs no database: a stored run adds only reading and writing.

Each stage works on one region at a time, wherever `workers` are. Results depend on neither.
"""

from collections.abc import Callable
from dataclasses import replace

from quadsky_db.core.learning.learn import learn
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import Model
from quadsky_db.core.records import NO_ANSWERS, Answers, Records
from quadsky_db.core.stages.comparing import cut_regions, near_pairs, partnered
from quadsky_db.core.stages.gathering import Linkage
from quadsky_db.core.stages.grouping import Part, parts, region_pairs, taught
from quadsky_db.core.stages.preparing import Earlier, Prepared, count_nearby, prepare
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.searching import KeySearch
from quadsky_db.core.stages.standardising import standardise
from quadsky_db.core.stages.workers import Workers
from quadsky_db.settings import Settings


def link(
    records: Records,
    settings: Settings,
    decisions: Answers = NO_ANSWERS,
    labels: Answers = NO_ANSWERS,
    model: Model | Callable[[int], Model | None] | None = None,
    *,
    weights: Weights | None = None,
    earlier: Earlier | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
    each_part: Callable[[Prepared, Part], None] | None = None,
) -> Linkage:
    """With no model, one is learnt. A function may choose it by how many records are new.

    `earlier`, `workers` and `progress` change how the work is done, not its result. `each_part` is told of places as
    they are settled.
    """
    stage, weights, workers = progress or Progress(), weights or {}, workers or Workers()
    with stage("prepare"):  # standardise names and addresses
        made = standardise(records, cut_regions(records, settings, workers), workers, stage)
        model = model(made.new) if callable(model) else model
    with stage("count"):  # how common each term is, overall and nearby
        counted = count_nearby(made, model or Model(made.term_counts()), workers, stage)
    with stage("learn"):  # calibrate each two sources on a sample
        search = KeySearch(counted, weights, workers)
        learnt = model or learn(counted, search, settings, weights)
        prepared = prepare(counted, learnt, settings, earlier, workers, stage)
        if model is None:
            prepared = replace(prepared, model=taught(prepared, settings, weights, decisions, workers))
    with stage("compare"):  # block by position, and weigh the evidence about each pair
        near = near_pairs(prepared, settings, weights, earlier, workers, stage)
    with stage("search"):  # records with no sure partner nearby look for one by key
        far = search.pairs(prepared, settings, partnered(near, records.source, decisions), stage)
    with stage("group"):  # rivals compete, and links are grouped into places
        found, kept = region_pairs(prepared, near, far, decisions, len(settings.compare)), []
        for part in parts(prepared, found, settings, weights, decisions, labels, workers, stage):
            kept.append(part)
            if each_part:
                each_part(prepared, part())
        workers.dismiss()
    with stage("rank"):  # SkyRank's levels and the SkyEx cut, of all the parts together
        return Linkage(prepared, kept)
