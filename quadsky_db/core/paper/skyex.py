"""The SkyEx cuts: which skyline level k parts the matches from the rest."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from quadsky_db.core.arrays import Array
from quadsky_db.core.paper.level_distances import level_distances
from quadsky_db.core.paper.skyrank import Skylines, skylines
from quadsky_db.errors import InputError


@dataclass(frozen=True)
class Cut:
    """Levels 1 to k are matches. `curve[i]` is what the method measured at level i + 1."""

    k: int
    levels: Array
    curve: Array

    @property
    def is_match(self) -> Array:
        return self.levels <= self.k

    @property
    def explored(self) -> int:
        """How many levels the method looked at."""
        return len(self.curve)


@dataclass(frozen=True)
class LabelledCut(Cut):
    """A cut chosen by F1, which is its curve. Precision and recall are by level too."""

    precision: Array
    recall: Array

    @property
    def f1(self) -> Array:
        return self.curve


@dataclass(frozen=True)
class DistanceCut(Cut):
    """A cut chosen by μ, which is its curve. `slope` is μ's smoothed rise, NaN where the window does not fit."""

    slope: Array


def skyex_f(similarities: ArrayLike, labels: ArrayLike) -> LabelledCut:
    """The level with the best F1. A label is 1 or 0; None, NaN or -1 leaves a pair unlabelled."""
    levels = skylines(similarities).levels
    return cut_by_f1(levels, _checked(labels, len(levels)))


def skyex_fes(similarities: ArrayLike, labels: ArrayLike, stop: str = "bound") -> LabelledCut:
    """SkyEx-F, stopping once no deeper level can do better. `stop="first-drop"` is the paper's printed rule."""
    if stop not in ("bound", "first-drop"):
        raise InputError(f"stop must be 'bound' or 'first-drop', not {stop!r}.")
    levels = skylines(similarities).levels
    return cut_by_f1(levels, _checked(labels, len(levels)), stop)


def skyex_d(similarities: ArrayLike, window: int = 5, exact: bool | None = None) -> DistanceCut:
    """The first level where the classes stop drawing apart. It needs no labels.

    Distances are estimated on large inputs, unless `exact` says otherwise.
    """
    return cut_by_distance(skylines(similarities), window, exact)


def cut_by_f1(levels: Array, labels: Array, stop: str | None = None, counts: Array | None = None) -> LabelledCut:
    """Labels are NaN where unknown. Probabilities in their place give the best expected F1.

    With `counts`, each element stands for that many pairs, and its label is their sum.
    """
    known = ~np.isnan(labels)
    depth = int(levels.max(initial=0))
    right = np.cumsum(np.bincount(levels[known] - 1, labels[known], depth))
    taken = np.cumsum(np.bincount(levels[known] - 1, None if counts is None else counts[known], depth))
    matches = right[-1] if depth else 0
    if not matches:
        return LabelledCut(0, levels, np.zeros(depth), np.zeros(depth), np.zeros(depth))
    f1 = 2 * right / (taken + matches)
    if stop == "bound":
        ends = 2 * matches / (2 * matches + taken - right) <= np.maximum.accumulate(f1)
    else:
        ends = (np.diff(f1, prepend=0) < 0) & (stop == "first-drop")
    seen = slice(int(np.argmax(ends)) + 1 if ends.any() else depth)
    precision = right / np.maximum(taken, 1)
    recall = right / matches
    return LabelledCut(int(np.argmax(f1[seen])) + 1, levels, f1[seen], precision[seen], recall[seen])


def cut_by_distance(sky: Skylines, window: int = 5, exact: bool | None = None) -> DistanceCut:
    """Where the smoothed slope is never negative, or the window never fits, k is the level of the largest D."""
    if window < 1 or window % 2 == 0:
        raise InputError(f"The window must be an odd number of levels, not {window}.")
    half = window // 2
    kernel = np.exp(-0.5 * np.arange(-half, half + 1) ** 2)
    taken = np.cumsum(np.bincount(sky.vector_levels - 1, sky.counts))
    distance = mu = slope = np.empty(0)
    for block in level_distances(sky, exact):
        distance = np.concatenate([distance, block])
        mu = np.cumsum(distance * taken[: len(distance)]) / taken[: len(distance)]
        slope = np.full(len(mu), np.nan)
        if len(mu) > window:
            slope[half : len(mu) - 1 - half] = np.convolve(np.diff(mu), kernel / kernel.sum(), "valid")
        falling = np.flatnonzero(slope < 0)
        # Go as far again past the cut, so that a plot of the curve shows both sides of it.
        if len(falling) and len(mu) >= 2 * falling[0]:
            break
    if (slope < 0).any():
        k = int(np.argmax(slope < 0)) + 1
    else:
        k = int(np.argmax(distance)) + 1 if len(distance) else sky.depth
    return DistanceCut(k, sky.levels, mu, slope)


def _checked(labels: ArrayLike, size: int) -> Array:
    try:
        values = np.array(labels, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Labels must be 1, 0 or missing: {error}") from None
    if values.shape != (size,):
        raise InputError(f"There are {size} pairs but {values.size} labels. Give None for an unlabelled pair.")
    values[values == -1] = np.nan
    if not np.isin(values[~np.isnan(values)], (0, 1)).all():
        raise InputError("Labels must be 1, 0 or missing.")
    return values
