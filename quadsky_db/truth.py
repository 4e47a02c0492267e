"""Label and truth files, and scoring links against them."""

import re
from collections.abc import Collection, Iterator
from os import PathLike

from quadsky_db.errors import InputError
from quadsky_db.languages import pooled

Key = tuple[str, str]  # source, id
Pair = tuple[Key, Key]  # the lower key first
Truth = dict[Pair, bool]

COLUMNS = ("source_a", "id_a", "source_b", "id_b", "match")
ANSWERS = dict.fromkeys(pooled("values", "yes"), True) | dict.fromkeys(pooled("values", "no"), False)
_GUARD = re.compile("^'(?=[-=+@])")  # what a CSV export puts before text that looks like a formula


def pair(source_a: str, id_a: str, source_b: str, id_b: str) -> Pair:
    a, b = (source_a, id_a), (source_b, id_b)
    return (a, b) if a < b else (b, a)


def read(path: str | PathLike[str], warnings: list[str] | None = None) -> Truth:
    """A row whose `match` is empty is unlabelled."""
    truth = {key: answer for key, answer, _ in labelled_rows(path, warnings)}
    if not truth:
        raise InputError(f"{path} holds no labelled pair. It needs rows under the columns {', '.join(COLUMNS)}.")
    return truth


def labelled_rows(path: str | PathLike[str], warnings: list[str] | None) -> Iterator[tuple[Pair, bool, dict[str, str]]]:
    """Each pair once, with its answer and its row."""
    from quadsky_db.readers import text_rows
    from quadsky_db.readers.row_cleaner import says_total

    if not isinstance(path, str | PathLike):
        raise InputError(f"Labelled pairs are read from a file, not a {type(path).__name__}. Save it as CSV first.")
    seen: Truth = {}
    for number, raw in enumerate(text_rows(path, warnings), 1):
        row = {re.sub("[ -]", "_", name.lower()): _GUARD.sub("", value.strip()) for name, value in raw.items()}
        if "is_match" in row:  # as the view `decisions` has it
            row.setdefault("match", row["is_match"])
        if missing := [name for name in COLUMNS if name not in row]:
            raise InputError(f"{path} has no column {missing[0]!r}. It needs the columns {', '.join(COLUMNS)}.")
        if not row["match"]:
            continue
        if empty := [name for name in COLUMNS if not row[name]]:
            if says_total(raw):
                continue
            raise InputError(f"{path}, pair {number}: {empty[0]} is empty. Fill it in, or remove the row.")
        answer = _answer(row["match"])
        key = pair(*(row[name] for name in COLUMNS[:4]))
        if answer is None:
            raise InputError(f"{path}, pair {number}: match is {row['match']!r}. Write 1 or 0.")
        if key not in seen:
            yield key, answer, row
        if seen.setdefault(key, answer) != answer:
            raise InputError(f"{path}, pair {number}: {key[0]} and {key[1]} are listed as both 1 and 0. Keep one.")


def _answer(text: str) -> bool | None:
    try:
        return {1.0: True, 0.0: False}.get(float(text.replace(",", ".")))
    except ValueError:
        return ANSWERS.get(text.lower())


def score(links: Collection[Pair], truth: Truth, judged: bool = False, known: bool = False) -> dict[str, float]:
    """An unlisted link is wrong, unless `judged`. Links inside a source count only where the truth lists such pairs.

    With `known`, a link counts only if one of its records has a listed match.
    """
    within = {a[0] for a, b in truth if a[0] == b[0]}
    counted = [p for p in links if p in truth or (not judged and (p[0][0] != p[1][0] or p[0][0] in within))]
    if known:
        matched = {key for pair, match in truth.items() if match for key in pair}
        counted = [p for p in counted if not matched.isdisjoint(p)]
    return measures(sum(truth.get(p, False) for p in counted), len(counted), sum(truth.values()))


def measures(right: float, taken: float, matches: float) -> dict[str, float]:
    return {
        "precision": round(float(right / max(taken, 1)), 4),
        "recall": round(float(right / max(matches, 1)), 4),
        "f1": round(float(2 * right / max(taken + matches, 1)), 4),
    }
