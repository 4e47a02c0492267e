"""The start of a run: which rows are compared, and their profiles. Both follow from what is known of each source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from quadsky_db.core.columns.asked import AskedColumns
from quadsky_db.core.columns.evidence import ColumnPair
from quadsky_db.core.learning.boilerplate import learn_boilerplate
from quadsky_db.core.learning.languages import learn_vocabulary
from quadsky_db.core.learning.traits import learn_traits
from quadsky_db.core.matching.model import Model
from quadsky_db.core.records import Answers, Records
from quadsky_db.core.repeats import Originals, Repeats, find_repeats
from quadsky_db.core.stages.comparing import cut_regions
from quadsky_db.core.stages.grouping import is_local
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.standardising import Standardised, standardise
from quadsky_db.core.stages.workers import Workers
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.core.text.lexicon import Vocabulary, lexicon_of
from quadsky_db.settings import Settings


@dataclass(frozen=True)
class KeptModel:
    """The last run's model, under which that run's profiles were made."""

    model: Model
    still_holds: Callable[[int], bool] = lambda new_records: True  # given how many records are new or rewritten


class Start(NamedTuple):
    repeats: Repeats
    made: Standardised  # of the rows that are no repeats
    model: Model
    is_kept: bool  # or else the model knows each source by itself, and no more


@dataclass(frozen=True)
class Setup:
    records: Records
    settings: Settings
    decisions: Answers
    labels: Answers
    workers: Workers
    progress: Progress
    asked: AskedColumns

    def started(self, kept: KeptModel | None) -> Start:
        """Under the kept model if that still holds, and else under the first part of a new one."""
        old = None
        if kept:
            model, repeats = kept.model, self._repeats(kept.model.columns)
            # The user's words and languages count at once, even in a linkage that never learns again.
            asked = replace(model.vocabulary, own_words=self.settings.words)
            asked = replace(asked, languages=self.settings.languages or asked.languages)
            made = self._standardised(repeats, model.boilerplate, asked, afresh=asked != model.vocabulary)
            old = Start(repeats, made, replace(model, vocabulary=asked), True)
            if kept.still_holds(made.new):
                return old
        learns = not self.settings.compare
        vocabulary = learn_vocabulary(self.records, self.settings)
        lexicon = lexicon_of(vocabulary)
        boilerplate = learn_boilerplate(self.records, lexicon) if learns else []
        traits, columns = learn_traits(self.records, self.settings.ignore, lexicon) if learns else ([], [])
        repeats = self._repeats(columns)
        is_as_before = old and (list(old.model.boilerplate), old.model.vocabulary) == (boilerplate, vocabulary)
        if old and is_as_before and np.array_equal(old.repeats.rows, repeats.rows):
            made = old.made
        else:
            made = self._standardised(repeats, boilerplate, vocabulary, afresh=True)
        model = Model(
            made.term_counts(), boilerplate=boilerplate, traits=traits, columns=columns, vocabulary=vocabulary
        )
        return Start(repeats, made, model, False)

    def restarted(self, start: Start, learnt: Model) -> Start | None:
        """None, unless the whole model has found a column that tells some of the repeats apart."""
        if not start.repeats or learnt.columns == start.model.columns:
            return None
        repeats = self._repeats(learnt.columns)
        if np.array_equal(repeats.rows, start.repeats.rows):
            return None
        return Start(
            repeats, self._standardised(repeats, learnt.boilerplate, learnt.vocabulary, afresh=True), learnt, False
        )

    def _repeats(self, columns: Sequence[ColumnPair]) -> Repeats:
        """Where all pairs are ranked together, each row stands for itself."""
        if is_local(self.settings, self.labels):
            return find_repeats(self.records, self.asked.beside(columns), self.decisions, self.settings)
        return Repeats(np.arange(len(self.records)))

    def _standardised(
        self, repeats: Repeats, boilerplate: Sequence[Boilerplate], vocabulary: Vocabulary, afresh: bool
    ) -> Standardised:
        originals = Originals(self.records, repeats.rows) if repeats else self.records
        regions = cut_regions(originals, self.settings, self.workers)
        return standardise(originals, regions, boilerplate, vocabulary, self.workers, self.progress, afresh)
