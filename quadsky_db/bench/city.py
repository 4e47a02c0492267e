"""An invented city of any size, seen by two sources."""

import csv
import random
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from quadsky_db.bench.timing import Figures

PER_KM2 = 1440  # entities; 200,000 over the paper's 139 km²
SYLLABLES = [
    c + v + e for c in "b d f g h k l m n p r s t v br st tr".split() for v in "aeiou" for e in ("", "n", "l", "r")
]
KINDS = "Cafe Bakery Hotel Bar Market Pharmacy School Salon Garage Books Dental Studio Grill Florist Bank Gym".split()


def records(size: int, seed: int = 0) -> Iterator[tuple[str, int, Figures]]:
    """About `size` entities, each as (source, true place, row). Two places in five are in both sources."""
    rng = random.Random(seed)
    words = ["".join(rng.choices(SYLLABLES, k=rng.choice((2, 2, 3)))).title() for _ in range(30_000)]
    zipf = list(accumulate(1 / (n + 20) for n in range(len(words))))
    side = (size / PER_KM2) ** 0.5 * 1000
    for place in range(round(size / 1.4)):
        x, y = rng.random() * side, rng.random() * side
        name = [*rng.choices(words, cum_weights=zipf, k=rng.choice((1, 2, 2))), rng.choice(KINDS)]
        if rng.random() < 0.08:  # a chain
            name = [words[-1 - (chain := rng.randrange(60))], KINDS[chain % len(KINDS)]]
        address = f"{int(x % 1000 / 4) + 1} {words[(int(y / 80) * 131 + int(x / 1000)) % len(words)]} Street"
        for source in rng.choices((["a", "b"], ["a"], ["b"]), (4, 3, 3))[0]:
            error, text = (3, " ".join(name)) if source == "a" else (rng.choice((8, 8, 20, 60)), _retold(name, rng))
            yield (
                source,
                place,
                {
                    "id": place + 1,
                    "name": text,
                    "address": address if rng.random() < 0.7 else "",
                    "lon": round(10 + rng.gauss(x, error) / 71_700, 6),
                    "lat": round(50 + rng.gauss(y, error) / 111_230, 6),
                },
            )


def write(size: int, folder: Path) -> list[Path]:
    paths = [folder / "a.csv", folder / "b.csv"]
    with paths[0].open("w", newline="") as a, paths[1].open("w", newline="") as b:
        writers = {
            name: csv.DictWriter(file, ["id", "name", "address", "lon", "lat"]) for name, file in (("a", a), ("b", b))
        }
        for writer in writers.values():
            writer.writeheader()
        for source, _, row in records(size):
            writers[source].writerow(row)
    return paths


def _retold(name: list[str], rng: random.Random) -> str:
    text = " ".join(name)
    typo = rng.randrange(1, len(text))
    forms = (
        text,
        text.upper(),
        " ".join(name[-1:] + name[:-1]),
        " ".join(name[:-1]),
        text + " Ltd",
        text[:typo] + text[typo + 1 :],
    )
    return rng.choices(forms, (10, 2, 2, 2, 2, 2))[0]
