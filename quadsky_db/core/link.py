"""The whole method, stage by stage. It needs no database: a stored run adds only reading and writing."""

from dataclasses import dataclass

from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.probabilities import Ranking, rank
from quadsky_db.core.places.classification import Classification, choose_cut, classify
from quadsky_db.core.records import NO_ANSWERS, Answers, Records
from quadsky_db.core.stages.comparing import Workers, compare_all, with_decided
from quadsky_db.core.stages.labelling import pair_labels
from quadsky_db.core.stages.preparing import Earlier, Prepared, position_warnings, prepare
from quadsky_db.core.stages.progress import Progress
from quadsky_db.settings import Settings


@dataclass(frozen=True)
class Linkage:
    prepared: Prepared
    pairs: Pairs
    ranking: Ranking  # each pair's probability and skyline level
    classes: Classification  # the cut, the links and each record's place
    warnings: list[str]


def link(
    records: Records,
    settings: Settings,
    decisions: Answers = NO_ANSWERS,
    labels: Answers = NO_ANSWERS,
    *,
    weights: Weights | None = None,
    earlier: Earlier | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Linkage:
    """`earlier`, `workers` and `progress` change how the work is done, and never its result."""
    stage, weights, warnings = progress or Progress(), weights or {}, position_warnings(records)
    with stage("prepare"):  # standardise names and addresses, and count their terms
        prepared = prepare(records, settings, earlier, stage)
    with stage("compare"):  # block, and weigh the evidence about each candidate pair
        pairs = compare_all(prepared, settings, weights, earlier, workers or Workers(), stage)
        pairs, decided = with_decided(pairs, decisions, records)
    with stage("rank"):  # probabilities, SkyRank's levels and the SkyEx cut
        ranking = rank(pairs, records.source, decided, settings, weights)
        known = pair_labels(pairs, labels, decided, records, prepared.profiles, settings, warnings)
        cut = choose_cut(ranking, known, settings)
    with stage("group"):  # links, clustered into places
        classes = classify(pairs, ranking, cut, decided, prepared.as_region(), settings)
    if contradicted := int(((decided == 1) & ~classes.is_match).sum()):
        warnings.append(f"{contradicted:,} decisions for a match contradict decisions against, which were followed.")
    return Linkage(prepared, pairs, ranking, classes, warnings)
