"""The progress of a stored run."""

from quadsky_db.core.stages.progress import Progress
from quadsky_db.datatypes.arguments import Watcher
from quadsky_db.store.database import Database

NOTICE = "quadsky progress: "  # how a run inside the server tells its client


class Cancellable(Progress):
    """A run inside the server notices a cancel only when it calls the database."""

    def __init__(self, db: Database, watcher: Watcher | None = None) -> None:
        super().__init__(watcher)
        self.db = db

    def advance(self, share: float) -> None:
        super().advance(share)
        self.db.run("still_wanted")
