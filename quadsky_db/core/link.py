"""The whole method, stage by stage. It needs no database: a stored run adds only reading and writing."""

from dataclasses import dataclass, replace

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.learning.learn import learn
from quadsky_db.core.matching.crowds import crowd_warnings
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.matching.model import Model
from quadsky_db.core.matching.pairs import Pairs
from quadsky_db.core.matching.probabilities import Ranking, pair_log_odds, rank, teach
from quadsky_db.core.places.classification import Classification, choose_cut, classify
from quadsky_db.core.records import NO_ANSWERS, Answers, Records
from quadsky_db.core.stages.comparing import Workers, compare_all, with_decided
from quadsky_db.core.stages.labelling import pair_labels
from quadsky_db.core.stages.preparing import Earlier, Prepared, position_warnings, prepare, standardise
from quadsky_db.core.stages.progress import Progress
from quadsky_db.settings import Settings


@dataclass(frozen=True)
class Linkage:
    model: Model
    prepared: Prepared
    pairs: Pairs
    decided: Array  # a person's word on each pair: 1, 0 or NaN
    ranking: Ranking  # each pair's probability and skyline level
    classes: Classification  # the cut, the links and each record's place
    warnings: list[str]

    @property
    def probability(self) -> Array:
        """Each pair's: 1 or 0 where a person has decided."""
        return np.where(np.isnan(self.decided), self.ranking.probability, self.decided)


def link(
    records: Records,
    settings: Settings,
    decisions: Answers = NO_ANSWERS,
    labels: Answers = NO_ANSWERS,
    model: Model | None = None,
    *,
    weights: Weights | None = None,
    earlier: Earlier | None = None,
    workers: Workers | None = None,
    progress: Progress | None = None,
) -> Linkage:
    """With no model, one is learnt. `earlier`, `workers` and `progress` change how the work is done, not its result."""
    stage, weights, warnings = progress or Progress(), weights or {}, position_warnings(records)
    with stage("prepare"):  # standardise names and addresses, and count their terms
        whole = standardise(records, model, stage)
    with stage("learn"):  # calibrate each two sources on a sample
        learning, model = model is None, model or learn(whole, records, settings, weights)
    with stage("compare"):  # block, and weigh the evidence about each candidate pair
        prepared = prepare(records, whole, model, settings, earlier)
        pairs = compare_all(prepared, settings, weights, earlier, workers or Workers(), stage)
        pairs, decided = with_decided(pairs, decisions, records)
    with stage("rank"):  # probabilities among rivals, SkyRank's levels and the SkyEx cut
        log_odds = pair_log_odds(pairs, records.sources, records.source, decided, model, weights)
        if learning:
            model = replace(model, taught=teach(pairs, records.source, log_odds, decided))
        ranking = rank(pairs, records.source, log_odds, model, settings)
        known = pair_labels(pairs, labels, decided, records, whole.profiles, settings, warnings)
        cut = choose_cut(ranking, known, settings)
    with stage("group"):  # links, clustered into places
        classes = classify(pairs, ranking, cut, decided, prepared.whole, settings)
    crowded = np.unique(whole.frequencies.tokens.owner[whole.frequencies.thronged])
    warnings += crowd_warnings(records.locations.lon[crowded], records.locations.lat[crowded])
    if contradicted := int(((decided == 1) & ~classes.is_match).sum()):
        warnings.append(f"{contradicted:,} decisions for a match contradict decisions against, which were followed.")
    return Linkage(model, prepared, pairs, decided, ranking, classes, warnings)
