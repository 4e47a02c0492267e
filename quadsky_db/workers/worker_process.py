"""A worker process. It reads names of task files, and does those that no other worker has claimed."""

import os
import shutil
import signal
import sys
from pathlib import Path

from quadsky_db.workers.result_cache import performed, publish


def serve(cache_folder: str, kind: str) -> None:
    folder = Path(cache_folder)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the leader decides
    if hasattr(os, "nice"):
        os.nice(5)  # the leader and the database must never wait for a core
    _warm_up()

    leader = os.getppid()
    for name in map(str.strip, sys.stdin):
        if os.getppid() != leader:
            break
        try:
            os.close(os.open(folder / f"{name}.claim", os.O_CREAT | os.O_EXCL))
            task = (folder / f"{name}.task").read_bytes()
            (folder / f"{name}.task").unlink()
        except OSError:
            continue
        publish(folder / name, performed(task))
    if kind != "kept":  # the leader was killed
        shutil.rmtree(folder, ignore_errors=True)


def _warm_up() -> None:
    """Load the engine and the languages while the leader still reads."""
    import quadsky_db.core.link  # noqa: F401
    from quadsky_db.core.text.lexicon import languages_by_word

    languages_by_word()
