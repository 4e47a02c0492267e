"""What every stage of one run is given."""

from dataclasses import dataclass

from quadsky_db.core.columns.asked import AskedColumns
from quadsky_db.core.matching.evidence import Weights
from quadsky_db.core.records import Labels, Records
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.workers import Workers
from quadsky_db.settings import Settings


@dataclass(frozen=True)
class Setup:
    records: Records
    settings: Settings
    decisions: Labels  # reviewed pairs, which are always followed
    labels: Labels  # pairs that only choose the SkyEx cut
    asked: AskedColumns  # the columns that the settings name
    weights: Weights  # in place of the shipped prior weights, while those are being fitted
    workers: Workers
    progress: Progress

    @property
    def is_local(self) -> bool:
        """Whether a link follows from its own probability. Under the paper's cuts it follows from all the levels."""
        has_labels = len(self.labels.a) > 0 or self.labels.unknown > 0
        return self.settings.cut == "auto" and not self.settings.compare and not has_labels
