"""A private folder where the regions' results wait, so that they take no memory and outlast an interruption.

A result is named by a digest of its task. So a later run finds exactly the work that it would do again.
"""

import os
import pickle
import shutil
import stat
import tempfile
import time
from contextlib import ExitStack, suppress
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

from quadsky_db import __version__
from quadsky_db.core.stages.progress import without_collection
from quadsky_db.errors import QuadskyError

KEPT_SECONDS = 7 * 86_400  # after which an interrupted run's results are deleted
_FAILED = b"!"


class ResultCache:
    def __init__(self, job: str | None) -> None:
        """With a `job`, it takes over the folder that an interrupted run of that name has left."""
        self._held = ExitStack()
        kept = self._claim(job) if job else None
        self.is_kept = kept is not None
        self.folder = kept or Path(tempfile.mkdtemp(prefix="quadsky-"))
        self.load = lru_cache(maxsize=2)(self._load)

    def _claim(self, job: str) -> Path | None:
        try:
            import fcntl

            home = Path(tempfile.gettempdir(), f"quadsky-regions-{os.geteuid()}")
            home.mkdir(0o700, exist_ok=True)
            found = home.lstat()
            if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o077:
                return None
            for old in home.iterdir():
                if old.stat().st_mtime < time.time() - KEPT_SECONDS:
                    shutil.rmtree(old, ignore_errors=True)
            folder = home / sha256(job.encode()).hexdigest()[:24]
            folder.mkdir(exist_ok=True)
            fcntl.flock(self._held.enter_context((folder / "lock").open("w")), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (ImportError, OSError):
            return None
        for file in folder.iterdir():
            if file.suffix or (file.name != "lock" and not _is_result(file)):
                file.unlink(missing_ok=True)
        return folder

    def place_of(self, number: int, task: bytes) -> Path:
        return self.folder / sha256(f"{__version__} {number}".encode() + task).hexdigest()[:32]

    def _load(self, file: Path) -> object:
        content = file.read_bytes()
        if content.startswith(_FAILED):
            raise pickle.loads(content[1:])
        return pickle.loads(content)

    def close(self, is_finished: bool) -> None:
        if is_finished or not self.is_kept:
            shutil.rmtree(self.folder, ignore_errors=True)
        self._held.close()


def _is_result(file: Path) -> bool:
    """And not an error, or what a power cut has left."""
    with suppress(OSError), file.open("rb") as opened:
        first = opened.read(1)
        opened.seek(-1, os.SEEK_END)
        return first + opened.read(1) == pickle.PROTO + pickle.STOP
    return False


@without_collection()
def performed(task: bytes, version: str = __version__) -> bytes:
    """Runs on a worker. An error travels back as a result does."""
    try:
        if version != __version__:
            raise QuadskyError(
                f"A worker has quadsky-db {__version__}, and the client {version}. Install the same on both."
            )
        return pickle.dumps(pickle.loads(task)(), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        return _FAILED + pickle.dumps(error)


def publish(file: Path, content: bytes) -> None:
    draft = file.with_suffix(f".{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(file)
