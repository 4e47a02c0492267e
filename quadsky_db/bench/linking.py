"""Whole runs: their time and memory by size, a run after small changes, lookups, and a race with a peer."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from quadsky_db.bench import city
from quadsky_db.bench.labelled import Labelled
from quadsky_db.bench.scratch import run_peer, scratch
from quadsky_db.bench.timing import timed
from quadsky_db.client import Client
from quadsky_db.errors import ServerError
from quadsky_db.store.database import query


def scaling(dsn: str, sizes: Sequence[int], repeats: int) -> list[dict[str, Any]]:
    runs: dict[int, list[tuple[float, int]]] = {size: [] for size in sorted(sizes)}
    counts: dict[int, dict[str, Any]] = {}
    details: dict[int, dict[str, Any]] = {}
    with tempfile.TemporaryDirectory() as work:
        files = {size: city.write(size, Path(tempfile.mkdtemp(dir=work))) for size in runs}
        for _, size in product(range(repeats), runs):
            with scratch(dsn) as client:
                runs[size].append(_whole_process(client, files[size], Path(work, "links.csv")))
                if size not in details:
                    run = json.loads(client.db.value("last_run", None))
                    stages = [f"{stage} {seconds:.1f}" for stage, seconds in run["seconds"].items()]
                    counts[size] = {"entities": run["entities"], "links": run["links"]}
                    details[size] = {**_lookups(client), "stages": stages}
    found: list[dict[str, Any]] = []
    for size, measured in runs.items():
        seconds = median(seconds for seconds, _ in measured)
        row: dict[str, Any] = {"seconds": round(seconds, 2), "peak_mb": max(memory for _, memory in measured)}
        row["times_previous"] = round(seconds / found[-1]["seconds"], 2) if found else None
        found.append(counts[size] | row | details[size])
    return found


def incremental(dsn: str, size: int, repeats: int) -> dict[str, Any]:
    """The sources are users' tables. A full run is the first, which reads them; `forced` is a later one with --full."""
    times: dict[str, list[float]] = {"full": [], "changed": [], "unchanged": [], "forced": []}
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder, scratch(dsn) as client:
            for file in city.write(size, Path(folder)):
                client.load(file, "copy")
                client.db.execute(query("bench_own_table").format(table=file.stem), "copy")
                client.db.execute("SELECT quadsky.drop_source('copy')")
            client.db.script("VACUUM")
            reading = sum(timed(partial(client.add_source, name, f"public.{name}"))[0] for name in "ab")
            times["full"].append(reading + timed(client.link)[0])
            times["unchanged"].append(timed(client.link)[0])
            for name in "ab":
                client.db.execute(query("bench_edit").format(table=name), 0)
            seconds, summary = timed(client.link)
            times["changed"].append(seconds)
            times["forced"].append(timed(partial(client.link, full=True))[0])
    middle = {f"{name}_seconds": round(median(seconds), 3) for name, seconds in times.items()}
    share = round(middle["changed_seconds"] / middle["full_seconds"], 3)
    return {"entities": summary["entities"], "compared_again": summary["compared"], **middle, "share_of_full": share}


def against_peer(dsn: str, folder: Path, peer: str, repeats: int) -> dict[str, Any]:
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as work:
        for _ in range(repeats):
            with scratch(dsn) as client:
                ours.append(_whole_process(client, Labelled(folder).files, Path(work, "ours.csv"))[0])
            theirs.append(timed(partial(run_peer, peer, folder, Path(work, "theirs.csv")))[0])
    seconds = {"seconds": round(median(ours), 2), "peer_seconds": round(median(theirs), 2)}
    return {"data": folder.name, **seconds, "times_faster": round(median(theirs) / median(ours), 2)}


def _whole_process(client: Client, files: Sequence[Path], out: Path) -> tuple[float, int]:
    """Seconds, and the sum of the peak resident megabytes of the client and, where it is local, of its backend."""
    command = [sys.executable, "-m", "quadsky_db", "link", *map(str, files), "--out", str(out)]
    peaks: dict[int, int] = {}
    start = perf_counter()
    with subprocess.Popen(
        command, env=os.environ | {"QUADSKY_DSN": client.url}, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        while process.returncode is None:
            local = client.db.raw.info.host.startswith("/")
            for pid in (process.pid, *(row["pid"] for row in client.db.run("bench_backends") if local)):
                with suppress(OSError):
                    if peak := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
                        peaks[pid] = int(peak[1])
            with suppress(subprocess.TimeoutExpired):
                errors = process.communicate(timeout=0.1)[1]
    if process.returncode:
        raise ServerError(f"The measured run failed: {errors.decode()[-300:]}")
    return perf_counter() - start, sum(peaks.values()) // 1024


def _lookups(client: Client) -> dict[str, float]:
    db = client.db
    db.script(query("bench_bare_table"))
    probes = [list(row.values()) for row in db.run("bench_probes")]
    for _ in range(2):  # the first round fills the caches
        seconds = [
            [timed(partial(db.run, name, *probe))[0] for name in ("bench_lookup", "bench_bare")] for probe in probes
        ]
    ours, bare = (median(column) * 1000 for column in zip(*seconds, strict=True))
    return {"lookup_ms": round(ours, 3), "bare_ms": round(bare, 3), "lookup_times_bare": round(ours / bare, 2)}
