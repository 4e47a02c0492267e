"""A large data set from a small one: copies of it, half a degree apart."""

import csv
from pathlib import Path

from quadsky_db import readers
from quadsky_db.bench.labelled import Labelled
from quadsky_db.errors import InputError

STEP, IN_A_ROW = 0.5, 100


def write(data: Path, count: int, folder: Path) -> Path:
    """The files need the columns id, lon and lat."""
    folder = folder / f"{data.name}-x{count}"
    folder.mkdir()
    for file in Labelled(data).files:
        rows = list(readers.text_rows(file))
        if not rows or not {"id", "lon", "lat"} <= rows[0].keys():
            raise InputError(f"--copies needs the columns id, lon and lat, which {file} lacks.")
        with (folder / f"{readers.source_name(file)}.csv").open("w", encoding="utf-8", newline="") as opened:
            writer = csv.DictWriter(opened, list(rows[0]))
            writer.writeheader()
            for n in range(count):
                north, east = (STEP * steps for steps in divmod(n, IN_A_ROW))
                writer.writerows(_moved(row, east, north) | {"id": f"{n}-{row['id']}"} for row in rows)
    return folder


def _moved(row: dict[str, str], east: float, north: float) -> dict[str, str]:
    if not (row["lon"] and row["lat"]):
        return row
    return row | {
        "lon": str(round((float(row["lon"]) + east + 180) % 360 - 180, 7)),
        "lat": str(round(float(row["lat"]) + north, 7)),
    }
