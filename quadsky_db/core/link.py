"""The whole method, stage by stage. It needs no database: a stored run adds only reading and writing.

Each stage is the function of its name in the module of its name, in `stages/`. It works on one region at a time,
wherever `workers` are. Results depend on neither.
"""

from collections.abc import Callable
from functools import partial

from quadsky_db.core.columns.asked import NOTHING_ASKED, AskedColumns
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import Model
from quadsky_db.core.records import NO_LABELS, Labels, Records
from quadsky_db.core.stages.compare import compare
from quadsky_db.core.stages.count import count
from quadsky_db.core.stages.dataset import Earlier
from quadsky_db.core.stages.group import Part, group
from quadsky_db.core.stages.learn import learn
from quadsky_db.core.stages.members import Members
from quadsky_db.core.stages.prepare import KeptModel, prepare
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.rank import Linkage, rank
from quadsky_db.core.stages.search import search
from quadsky_db.core.stages.setup import Setup
from quadsky_db.core.stages.workers import Kept, Workers
from quadsky_db.settings import Settings


def link(
    records: Records,
    settings: Settings,
    decisions: Labels = NO_LABELS,
    labels: Labels = NO_LABELS,
    model: Model | KeptModel | None = None,
    *,
    asked: AskedColumns = NOTHING_ASKED,
    weights: Weights | None = None,
    earlier: Earlier | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
    each_part: Callable[[Members, Part], None] | None = None,
) -> Linkage:
    """Link some records.

    `decisions`: reviewed pairs, which are always followed.
    `labels`: pairs that only choose the SkyEx cut.
    `model`: one to use, or None to learn one. A `KeptModel` is learnt again if too many records are new.
    `asked`: the columns that `settings` name.
    `weights`: prior weights to use in place of the shipped ones.
    `each_part`: is called with each set of places as soon as it is final.
    `earlier`, `workers` and `progress` change how the work is done, not its result.
    """
    stage = progress or Progress()
    setup = Setup(records, settings, decisions, labels, asked, weights or {}, workers or Workers(), stage)
    with stage("prepare"):  # set repeated rows aside, and standardise names and addresses
        prepared = prepare(setup, KeptModel(model) if isinstance(model, Model) else model)
    with stage("count"):  # how common each term is, overall and nearby
        dataset = count(setup, prepared)
    with stage("learn"):  # calibrate each two sources on a sample
        learnt = learn(setup, prepared, dataset, earlier)
    with stage("compare"):  # block by position, and weigh the evidence about each pair
        near = compare(setup, learnt.dataset, learnt.earlier)
    with stage("search"):  # records with no sure partner nearby look for one by key
        far = search(setup, learnt, near)
    with stage("group"):  # rivals compete, and links are grouped into places
        members = Members(records, learnt.dataset, learnt.repeats, decisions, settings.one_to_one)
        parts = []
        for part in group(setup, learnt.dataset, near, far, learnt.decisions):
            parts.append(partial(_with_repeats, members, part))
            if each_part:
                each_part(members, parts[-1]())
        setup.workers.dismiss()
    with stage("rank"):  # SkyRank's levels and the SkyEx cut, of all the parts together
        return rank(members, parts)


def _with_repeats(members: Members, part: Kept[Part]) -> Part:
    return members.with_repeats(part())
