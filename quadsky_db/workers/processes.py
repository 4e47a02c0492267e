"""A process for each core. They are new programs, not forks, so they also serve inside PostgreSQL and on Windows."""

import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from quadsky_db import resources
from quadsky_db.core.stages import workers
from quadsky_db.core.stages.progress import Progress
from quadsky_db.core.stages.workers import Kept, T, Task, Workers
from quadsky_db.errors import InputError, ServerError
from quadsky_db.workers.remote_workers import RemoteWorkers
from quadsky_db.workers.result_cache import performed, publish

SMALLEST_REGION = 8000  # less is not worth its margin
_START = (
    "import sys; sys.path.insert(0, sys.argv[1]); "
    "from quadsky_db.workers.worker_process import serve; serve(*sys.argv[2:])"
)


class Processes(RemoteWorkers):
    """None is started for records that fit in one region."""

    def __init__(self, job: str | None = None) -> None:
        super().__init__(cores(), job)
        self.running: list[subprocess.Popen[bytes]] | None = None

    def region_size(self, records: int) -> int:
        if records <= workers.REGION_RECORDS:
            return workers.REGION_RECORDS
        regions = -(-records // (workers.REGION_RECORDS * self.count)) * self.count  # the same number for each
        return min(max(-(-records // regions), SMALLEST_REGION), workers.REGION_RECORDS)

    def expect(self, records: int) -> None:
        """Where no program can be started, this process does the work."""
        if self.running is not None or records <= workers.REGION_RECORDS:
            return
        self.running = []
        arguments = [resources.PACKAGE.parent, self.cache.folder, "kept" if self.cache.is_kept else "passing"]
        variables = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        with suppress(OSError), (self.cache.folder / "workers.log").open("wb") as log:
            for _ in range(self.count * (self.count > 1)):
                command = [_python(), "-c", _START, *map(str, arguments)]
                self.running.append(
                    subprocess.Popen(
                        command, 0, stdin=subprocess.PIPE, stdout=log, stderr=log, env=variables, cwd=self.cache.folder
                    )
                )

    def map(self, tasks: Iterable[Task[T]], count: int, progress: Progress) -> Iterator[Kept[T]]:
        return (
            Workers.map(self, tasks, count, progress) if self.running is None else super().map(tasks, count, progress)
        )

    def send(self, task: bytes, result: Path) -> None:
        if not self.running:
            publish(result, performed(task))
            return
        result.with_suffix(".task").write_bytes(task)
        for process in self.running:
            with suppress(OSError):  # `collect` tells of one that has died
                process.stdin.write(f"{result.name}\n".encode())  # type: ignore[union-attr]

    def collect(self) -> None:
        if any(process.poll() is not None for process in self.running or ()):
            said = (self.cache.folder / "workers.log").read_text(errors="replace").strip()[
                -300:
            ] or "it was killed, perhaps for lack of memory"
            raise ServerError(f"A worker process has stopped: {said}. Set QUADSKY_WORKERS to use fewer, and run again.")

    def dismiss(self) -> None:
        while self.running:
            process = self.running.pop()
            process.kill()
            process.communicate()

    def __exit__(self, *outcome: object) -> None:
        self.dismiss()
        super().__exit__(*outcome)


def cores() -> int:
    """QUADSKY_WORKERS, or else those that this process may use."""
    if wanted := os.environ.get("QUADSKY_WORKERS"):
        if not (wanted.isdecimal() and 0 < int(wanted) <= 1024):
            raise InputError(f"QUADSKY_WORKERS must be a number from 1 to 1,024, not {wanted!r}.")
        return int(wanted)
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # a container's share
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        count = min(count, -(-quota // period))
    return count


def _python() -> str:
    """Inside PostgreSQL, sys.executable may be another Python than the one that is embedded."""
    if "plpy" in sys.modules or not sys.executable:
        return f"{sys.base_prefix}/bin/python{sys.version_info.major}.{sys.version_info.minor}"
    return sys.executable
