"""Stage 1: choose the rows that are compared, and standardise them. Both follow from what is known of each source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.learning.boilerplate_detection import learn_boilerplate
from quadsky_db.core.learning.languages import learn_vocabulary
from quadsky_db.core.learning.trait_detection import learn_traits
from quadsky_db.core.matching.model import Model
from quadsky_db.core.repeats import Originals, Repeats, find_repeats
from quadsky_db.core.stages.compare import cut_regions
from quadsky_db.core.stages.setup import Setup
from quadsky_db.core.stages.standardise import Standardised, standardise
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.core.text.lexicon import Vocabulary, lexicon_of


@dataclass(frozen=True)
class KeptModel:
    """The last run's model, under which that run's profiles were made."""

    model: Model
    still_holds: Callable[[int], bool] = lambda new_records: True  # given how many records are new or rewritten


class Prepared(NamedTuple):
    repeats: Repeats
    standardised: Standardised  # the rows that are no repeats
    model: Model
    is_kept: bool  # or else the model knows each source by itself, and the stage "learn" must add the rest


def prepare(setup: Setup, kept: KeptModel | None) -> Prepared:
    """Under the kept model if that still holds, and else under the first part of a new one."""
    if kept is None:
        return _under_new_model(setup, None)
    as_before = _under_kept_model(setup, kept.model)
    if kept.still_holds(as_before.standardised.new):
        return as_before
    return _under_new_model(setup, as_before)


def prepare_again(setup: Setup, prepared: Prepared, learnt: Model) -> Prepared | None:
    """None, unless the whole model has found a column that tells some of the repeats apart."""
    if not prepared.repeats or learnt.columns == prepared.model.columns:
        return None
    repeats = _repeats(setup, learnt.columns)
    if np.array_equal(repeats.rows, prepared.repeats.rows):
        return None
    standardised = _standardised(setup, repeats, learnt.boilerplate, learnt.vocabulary, afresh=True)
    return Prepared(repeats, standardised, learnt, is_kept=False)


def _under_kept_model(setup: Setup, model: Model) -> Prepared:
    """The user's words and languages count at once, even in a linkage that never learns again."""
    languages = setup.settings.languages or model.vocabulary.languages
    vocabulary = replace(model.vocabulary, own_words=setup.settings.words, languages=languages)
    repeats = _repeats(setup, model.columns)
    standardised = _standardised(setup, repeats, model.boilerplate, vocabulary, afresh=vocabulary != model.vocabulary)
    return Prepared(repeats, standardised, replace(model, vocabulary=vocabulary), is_kept=True)


def _under_new_model(setup: Setup, before: Prepared | None) -> Prepared:
    """The profiles from `before` serve again if they would come out the same."""
    vocabulary = learn_vocabulary(setup.records, setup.settings)
    lexicon = lexicon_of(vocabulary)
    learns = not setup.settings.compare  # chosen attributes are compared as they are
    boilerplate = learn_boilerplate(setup.records, lexicon) if learns else []
    traits, columns = learn_traits(setup.records, setup.settings.ignore, lexicon) if learns else ([], [])
    repeats = _repeats(setup, columns)

    if (
        before is not None
        and list(before.model.boilerplate) == boilerplate
        and before.model.vocabulary == vocabulary
        and np.array_equal(before.repeats.rows, repeats.rows)
    ):
        standardised = before.standardised
    else:
        standardised = _standardised(setup, repeats, boilerplate, vocabulary, afresh=True)
    terms = standardised.term_counts()
    model = Model(terms, boilerplate=boilerplate, traits=traits, columns=columns, vocabulary=vocabulary)
    return Prepared(repeats, standardised, model, is_kept=False)


def _repeats(setup: Setup, columns: Sequence[ColumnPair]) -> Repeats:
    """Where all pairs are ranked together, each row stands for itself."""
    if setup.is_local:
        return find_repeats(setup.records, setup.asked.beside(columns), setup.decisions, setup.settings)
    return Repeats(np.arange(len(setup.records)))


def _standardised(
    setup: Setup, repeats: Repeats, boilerplate: Sequence[Boilerplate], vocabulary: Vocabulary, afresh: bool
) -> Standardised:
    originals = Originals(setup.records, repeats.rows) if repeats else setup.records
    regions = cut_regions(originals, setup.settings, setup.workers)
    return standardise(originals, regions, boilerplate, vocabulary, setup.workers, setup.progress, afresh)
