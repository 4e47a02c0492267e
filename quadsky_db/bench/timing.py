"""Timing rivals in turn, so that a busy spell on the machine slows them alike."""

import os
import platform
from collections.abc import Callable, Mapping
from statistics import median
from time import perf_counter
from typing import TypeVar

from quadsky_db import __version__

T = TypeVar("T")
Figures = dict[str, object]  # a row of a table of results


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = perf_counter()
    result = work()
    return perf_counter() - start, result


def medians(rivals: Mapping[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    rounds = [{name: timed(work)[0] for name, work in rivals.items()} for _ in range(repeats)]
    return {name: median(each[name] for each in rounds) for name in rivals}


def machine() -> Figures:
    return {
        "quadsky_db": __version__,
        "cores": os.cpu_count(),
        "processor": platform.machine(),
        "python": platform.python_version(),
    }
