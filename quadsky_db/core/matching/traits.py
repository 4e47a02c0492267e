"""What a linkage has learnt about one source by itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Traits:
    """The defaults are those of a source that seldom repeats itself."""

    source: str
    duplication: float = 0  # from 0 to 1: how far it is a list pasted together, whose rows compare like two sources'
    scale: float = 1  # its duplicates' distances are divided by this before the prior weighs them
    has_siblings: bool = False  # many rows have a namesake some metres off, written just alike, as stops do
    mixes_decimals: bool = False  # coordinates with another number of decimals are from another hand
    has_wide_places: bool = False  # towns, lakes and the like, whose points may lie kilometres apart
    has_fine_postcodes: bool = False  # so few of its rows share one that it says about as much as a house
