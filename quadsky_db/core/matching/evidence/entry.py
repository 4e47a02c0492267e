"""What one piece of evidence is."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from quadsky_db.core.arrays import Array
from quadsky_db.core.matching.comparison import Comparison
from quadsky_db.core.matching.name_comparison import NamePairs
from quadsky_db.core.matching.name_fields import NameComparison

Topic = Literal["name", "difference", "kind", "contact", "distance", "address"]
# What `quadsky fit` may do with a weight: keep its sign, move it freely, or hold it. A fixed weight states a rule that
# the public data has too few or too noisy examples of.
Rule = Literal["+", "-", "free", "fixed"]
Measure = Callable[[Comparison], Array]
Needs = TypeVar("Needs", bound=NameComparison, contravariant=True)  # the names alone, or the whole records


@dataclass(frozen=True)
class Evidence(Generic[Needs]):
    name: str
    weight: float  # the match weight: the log-odds that one unit of the measure adds
    rule: Rule
    measure: Callable[[Needs], Array]
    says: str
    above: float | None = 0  # `explain` says it of pairs that measure more; None for one that only grades the others
    unless: str | None = None  # an entry that says more, so that `explain` leaves this one out beside it
    conflict: bool = False  # two such records are never put in one place by way of a third


def of_names(measure: Callable[[NamePairs], Array]) -> Callable[[NameComparison], Array]:
    """A measure of two names. It is 0 where one is missing."""
    return lambda comparison: comparison.where_named(measure(comparison.names))
