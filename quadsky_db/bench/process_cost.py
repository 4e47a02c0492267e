"""Time, memory and cores of a whole command, with its workers and its share of a local server. It needs Linux."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from quadsky_db.client import Client
from quadsky_db.errors import ServerError


class Cost(NamedTuple):
    seconds: float
    peak_mb: int  # private memory, summed over all the processes at one moment
    serial: float | None  # the share of the time that would explain the idle cores, if all else used every core


def measured(client: Client | None, *arguments: object, with_memory: bool = True) -> Cost:
    """Of `quadsky` with these arguments. Watching the memory takes a little time, which a race must leave out."""
    command = [sys.executable, "-m", "quadsky_db", *map(str, arguments)]
    variables = os.environ | ({"QUADSKY_DSN": client.url} if client else {})
    peak = 0
    start, busy = perf_counter(), _busy_seconds()
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL, stderr=errors)
        while with_memory and process.returncode is None:
            backends = _local_backends(client) if client else []
            peak = max(peak, sum(map(_private_kb, _with_children([process.pid, *backends]))))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25)
        if process.wait():
            errors.seek(0)
            raise ServerError(f"The measured run failed: {errors.read().decode()[-300:]}")
    seconds = perf_counter() - start
    cores = os.cpu_count() or 1
    used = (_busy_seconds() - busy) / seconds
    return Cost(seconds, peak // 1024, min((cores - used) / (cores - 1), 1) if cores > 1 and used else None)


def _local_backends(client: Client) -> list[int]:
    is_local = client.db.raw.info.host.startswith("/")
    return [row["pid"] for row in client.db.run("bench_backends")] if is_local else []


def _with_children(pids: Iterable[int]) -> Iterator[int]:
    for pid in pids:
        yield pid
        with suppress(OSError):
            yield from _with_children(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


def _private_kb(pid: int) -> int:
    """The server's shared buffers and the programs' own files do not count."""
    with suppress(OSError):
        if found := re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
            return int(found[1])
    return 0


def _busy_seconds() -> float:
    with suppress(OSError):
        user, nice, system = map(int, Path("/proc/stat").read_text().split()[1:4])
        return (user + nice + system) / os.sysconf("SC_CLK_TCK")
    return 0
