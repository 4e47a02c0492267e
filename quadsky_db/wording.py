"""Numbers and results as people say them."""

from collections.abc import Sequence

from quadsky_db.datatypes.summaries import ChangeCount, Outcome

FIRST_MODEL = "there was no model yet"
MANY_NEW = "a fifth of the records are new"


def metres(distance: float) -> str:
    return f"{distance / 1000:,.1f} km" if distance >= 1000 else f"{distance:.0f} m"


def apart(distance: float | None) -> str:
    return "distance unknown" if distance is None else f"{metres(distance)} apart"


def counted(number: int, noun: str) -> str:
    ending = "es" if noun.endswith("ch") else "s"
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}{ending}"


def outcome(row: Outcome) -> str:
    """A run from before version 0.3.0 has no estimate of missed links, and no count of unplaced records."""
    what = "have a duplicate" if row["source"] == row["other_source"] else f"matched in {row['other_source']}"
    first = f"{row['matched']:,} of {row['records']:,} {row['source']} {what}"
    if row["typical_distance"] is not None:
        first += f", typically {metres(row['typical_distance'])} apart"
    if row["to_review"]:
        first += f"; {row['to_review']:,} to review"
    sentences = [first]
    if row["links"] and row["wrong_links"] is not None:
        wrong = round(row["wrong_links"])
        sentences.append(
            f"About {wrong:,} of {counted(row['links'], 'link')} may be wrong" if wrong else "Probably no link is wrong"
        )
    if missed := round(row.get("missed_links") or 0):
        sentences.append(f"About {counted(missed, 'match')} may be missed")
    if unplaced := row.get("unplaced_records"):
        rows = f"{counted(unplaced, 'row')} had no position"
        links = counted(row["unplaced_links"], "link")
        sentences.append(f"Names, addresses and contacts only for {links}: {rows}" if row["unplaced_links"] else rows)
    return ". ".join(sentences) + "."


def dry_run_outcome(changes: Sequence[ChangeCount]) -> str:
    """From the counts of each `kind` of `change`."""
    listed = ", ".join(f"{counted(each['count'], each['kind'])} {each['change']}" for each in changes)
    return f"A dry run, so nothing was stored. A real one would have {listed or 'no link or place changed'}."
