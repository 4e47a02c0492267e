"""The whole method, stage by stage. It needs no database: a stored run adds only reading and writing.

Each stage works on one region at a time, wherever `workers` are. Results depend on neither.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from quadsky_db.core.learning.boilerplate import learn_boilerplate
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
from quadsky_db.core.stages.standardising import Standardised, standardise
from quadsky_db.core.stages.workers import Workers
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
    each_part: Callable[[Prepared, Part], None] | None = None,
) -> Linkage:
    """With no model, or one that no longer holds, one is learnt.

    `earlier`, `workers` and `progress` change how the work is done, not its result. `each_part` is told of places as
    they are settled.
    """
    stage, weights, workers = progress or Progress(), weights or {}, workers or Workers()
    with stage("prepare"):  # standardise names and addresses
        made, model = _standardised(records, settings, model, workers, stage)
    with stage("count"):  # how common each term is, overall and nearby
        counted = count_nearby(made, model or made.first_model(), workers, stage)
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


def _standardised(
    records: Records, settings: Settings, given: Model | KeptModel | None, workers: Workers, stage: Progress
) -> tuple[Standardised, Model | None]:
    """The profiles, and the model if it still holds. A new model may find other boilerplate, and need new profiles."""
    regions, made = cut_regions(records, settings, workers), None
    if kept := KeptModel(given) if isinstance(given, Model) else given:
        made = standardise(records, regions, kept.model.boilerplate, workers, stage)
        if kept.still_holds(made.new):
            return made, kept.model
    boilerplate = [] if settings.compare else learn_boilerplate(records)
    if made is None or list(made.boilerplate) != boilerplate:
        made = standardise(records, regions, boilerplate, workers, stage, afresh=True)
    return made, None
