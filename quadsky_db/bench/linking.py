"""Whole runs: their time and memory by size, a run after small changes, lookups, and a race with a peer."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import islice, product
from pathlib import Path
from statistics import median

from quadsky_db import readers
from quadsky_db.bench import city
from quadsky_db.bench.labelled import Labelled
from quadsky_db.bench.process_cost import Cost, measured
from quadsky_db.bench.scratch import run_peer, scratch
from quadsky_db.bench.timing import Figures, timed
from quadsky_db.client import Client
from quadsky_db.store.database import query

ARRIVALS = 100


def scaling(dsn: str, files: Mapping[int, Sequence[Path]], repeats: int) -> list[Figures]:
    """Of first runs on inputs of growing size."""
    runs: dict[int, list[Cost]] = {size: [] for size in sorted(files)}
    counts: dict[int, Figures] = {}
    details: dict[int, Figures] = {}
    with tempfile.TemporaryDirectory() as work:
        for _, size in product(range(repeats), runs):
            with scratch(dsn) as client:
                runs[size].append(measured(client, "link", *files[size], "--out", Path(work, "links.csv")))
                if size not in details:
                    run = json.loads(client.db.value("last_run", None))
                    stages = [f"{stage} {seconds:.1f}" for stage, seconds in run["seconds"].items()]
                    counts[size] = {"entities": run["entities"], "links": run["links"]}
                    details[size] = {
                        **_join_cost(files[size], Path(work, "joined.csv")),
                        **_lookups(client),
                        "match_record_ms": _match_record_ms(client, files[size][0]),
                        "database_mb": client.db.value("bench_database_mb"),
                        "stages": stages,
                    }
    found: list[Figures] = []
    previous = None
    for size, costs in runs.items():
        seconds = median(cost.seconds for cost in costs)
        serial = [cost.serial for cost in costs if cost.serial]
        row: Figures = {"seconds": round(seconds, 2), "peak_mb": max(cost.peak_mb for cost in costs)}
        row["times_previous"] = round(seconds / previous, 2) if previous else None
        previous = seconds
        found.append(counts[size] | row | {"serial": round(median(serial), 2) if serial else None} | details[size])
    return found


def incremental(dsn: str, size: int, repeats: int) -> Figures:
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


def against_peers(dsn: str, folder: Path, peers: Sequence[str], repeats: int) -> list[Figures]:
    """A first stored run, and with two files a join, against each peer."""
    files = Labelled(folder).files
    times = defaultdict[str, list[float]](list)
    with tempfile.TemporaryDirectory() as work:
        for _ in range(repeats):
            with scratch(dsn) as client:
                for command in ("link", "join")[: 1 + (len(files) == 2)]:
                    out = Path(work, f"{command}.csv")
                    times[command].append(measured(client, command, *files, "--out", out, with_memory=False).seconds)
            for peer in peers:
                times[peer].append(timed(partial(run_peer, peer, folder, Path(work, "theirs.csv")))[0])
    rows = []
    for peer in peers:
        ours = median(times["link"])
        theirs = median(times[peer])
        row = {
            "data": folder.name,
            "seconds": round(ours, 2),
            "peer_seconds": round(theirs, 2),
            "times_faster": round(theirs / ours, 2),
        }
        if times["join"]:
            row |= {
                "join_seconds": round(median(times["join"]), 2),
                "join_times_faster": round(theirs / median(times["join"]), 2),
            }
        rows.append(row | {"peer": peer})
    return rows


def _join_cost(files: Sequence[Path], out: Path) -> dict[str, float]:
    if len(files) != 2:
        return {}
    cost = measured(None, "join", *files, "--out", out)
    return {"join_seconds": round(cost.seconds, 2), "join_peak_mb": cost.peak_mb}


def _match_record_ms(client: Client, file: Path) -> float:
    """For the file's first rows, as if each came again under a new id."""
    rows = [row | {"id": "new"} for row in islice(readers.text_rows(file), ARRIVALS)]
    source = readers.source_name(file)
    in_server = client.db.value("has_python")

    def match(row: dict[str, str]) -> object:
        return client.db.run("bench_match_record", source, row) if in_server else client.match_record(source, row)

    match(rows[0])  # the first call imports the libraries and reads the model
    return round(1000 * median(timed(partial(match, row))[0] for row in rows), 1)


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
