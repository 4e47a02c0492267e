"""A finished linkage against a truth file."""

import json

from quadsky_db import truth
from quadsky_db.datatypes.arguments import File
from quadsky_db.datatypes.summaries import Evaluation, RunSummary
from quadsky_db.errors import InputError
from quadsky_db.store.database import Database, Row, query


def evaluate(db: Database, run: RunSummary, path: File, judged: bool) -> Evaluation:
    warnings: list[str] = []
    listed, found = located(db, run, path, warnings)
    links = [truth.pair(*row.values()) for rows in db.stream(query("link_keys"), run["linkage"]) for row in rows]
    matches = sum(listed.values())
    kept = sum(row["kept"] for row, match in zip(found, listed.values(), strict=True) if match)
    scores = truth.score(links, listed, judged)
    return Evaluation(
        precision=scores["precision"],
        recall=scores["recall"],
        f1=scores["f1"],
        blocking_recall=round(kept / max(matches, 1), 4),
        links=len(links),
        true_matches=matches,
        warnings=warnings,
    )


def located(db: Database, run: RunSummary, path: File, warnings: list[str]) -> tuple[truth.Truth, list[Row]]:
    """A truth file, and for each of its pairs the entities `a` and `b`, or 0, and whether blocking `kept` it."""
    listed = truth.read(path, warnings)
    found = db.run("listed_pairs", run["linkage"], json.dumps([[*a, *b] for a, b in listed]))
    unknown = sum(not (row["a"] and row["b"]) for row in found)
    if unknown == len(found):
        named = ", ".join(sorted({key[0] for pair in listed for key in pair})[:10])
        raise InputError(
            f"No pair in {path} names two records of the linkage. Its sources are {named}, and the linkage's are "
            f"{', '.join(run['sources'])}. Check the names and ids."
        )
    if unknown:
        warnings.append(
            f"{unknown:,} pairs in {path} name a record that is not in the linkage. Matches among them count as missed."
        )
    return listed, found
