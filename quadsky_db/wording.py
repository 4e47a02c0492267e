"""Numbers and results as people say them."""

from collections.abc import Mapping
from typing import Any

FIRST_MODEL = "there was no model yet"


def metres(distance: float) -> str:
    return f"{distance / 1000:,.1f} km" if distance >= 1000 else f"{distance:.0f} m"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def outcome(row: Mapping[str, Any]) -> str:
    """One row of a run's `matched`."""
    what = "have a duplicate" if row["source"] == row["other_source"] else f"matched in {row['other_source']}"
    said = f"{row['matched']:,} of {row['records']:,} {row['source']} {what}"
    if row["typical_distance"] is not None:
        said += f", typically {metres(row['typical_distance'])} apart"
    if row["to_review"]:
        said += f"; {row['to_review']:,} to review"
    if row["links"] and row["wrong_links"] is not None:
        wrong = round(row["wrong_links"])
        said += (
            f". About {wrong:,} of {counted(row['links'], 'link')} may be wrong"
            if wrong
            else ". Probably no link is wrong"
        )
    return said + "."
