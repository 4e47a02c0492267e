"""What the commands share: options, the connection, and printing. Nothing heavy is imported until it is used."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from typer import Option, confirm

from quadsky_db.datatypes.summaries import Outcome
from quadsky_db.errors import InputError, WouldForget
from quadsky_db.wording import FIRST_MODEL, outcome

if TYPE_CHECKING:
    from quadsky_db.client import Client

LEARNT_LINES = 10  # that are printed

Dsn = Annotated[
    str | None, Option("--dsn", metavar="DSN", help="Your own server. Default: QUADSKY_DSN, or the private cluster.")
]
Name = Annotated[
    str | None, Option("--name", metavar="LINKAGE", help="The linkage. Default: 'default', or the last to run.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Judged = Annotated[bool, Option("--judged", help="Count only the pairs that the truth lists.")]
Plots = Annotated[str | None, Option("--plots", metavar="FOLDER", help="Write plots into this folder.")]
Decisions = Annotated[
    str | None, Option("--decisions", metavar="FILE", help="Reviewed pairs: source_a,id_a,source_b,id_b,match.")
]
How = Annotated[str, Option(metavar="left|inner|full|anti", help="Which rows. anti: the left rows with no match.")]
Drop = Annotated[bool, Option("--drop", help="Write only the rows to keep.")]
Explain = Annotated[bool, Option("--explain", help="Add why each row matched or not, and its runner-up.")]
Candidates = Annotated[
    str | None, Option(metavar="FILE", help="Also write each left row's likeliest rows, linked or not.")
]
Top = Annotated[int | None, Option(metavar="N", help="How many candidates for each row. Default: 5.")]
InferTypes = Annotated[
    bool, Option("--infer-types", help="Make numbers and dates of columns of text that are wholly such.")
]
Newest = Annotated[str | None, Option(metavar="COLUMN", help="Take values from the row with the latest date there.")]
Provenance = Annotated[bool, Option("--provenance", help="Add each value's source, and where the sources differ.")]
Tolerance = Annotated[float | None, Option(metavar="M", help="Moves of up to M metres are no change. Default: 2.")]
Prefer = Annotated[
    list[str] | None, Option(metavar="[COLUMN=]SOURCE", help="Take values from this source first. Repeatable.")
]
Replace = Annotated[bool, Option("--replace", help="Let unrelated data replace a source. Its decisions are kept.")]
Yes = Annotated[bool, Option("--yes", help="Do not ask, even if decisions are lost.")]

leading_dsn: list[str] = []  # from `quadsky --dsn DSN COMMAND`


def given_dsn(dsn: str | None) -> str | None:
    return dsn or next(iter(leading_dsn), None) or os.environ.get("QUADSKY_DSN")


def client(dsn: str | None) -> "Client":
    from quadsky_db.client import connect

    opened = connect(given_dsn(dsn))
    warn(opened.warnings)
    return opened


def with_consent(act: Callable[[bool], None], agreed: bool) -> None:
    """Where the act would lose decisions, ask on a terminal, and refuse elsewhere."""
    try:
        act(agreed)
    except WouldForget as loss:
        if not (sys.stdin.isatty() and confirm(f"{printable(loss)} Go on?", err=True)):
            raise InputError(
                f"{loss} Nothing was changed. `quadsky db backup FILE` keeps a copy; --yes goes on."
            ) from None
        act(True)


def printable(text: object) -> str:
    """Users' text without the control characters that would steer a terminal."""
    return re.sub("[\0-\x08\x0b-\x1f\x7f-\x9f]", "?", str(text))


def say(text: object = "") -> None:
    print(printable(text), flush=True)


def note(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"Warning: {warning}")


def say_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def say_table(rows: Sequence[Mapping[str, object]], columns: Sequence[str] | None = None) -> None:
    """Numbers to the right, text to the left."""

    def cell(value: object) -> str:
        if isinstance(value, bool) or value is None:
            return "yes" if value else ""
        if isinstance(value, int | float):
            return f"{value:,}" if isinstance(value, int) else f"{value:,.3f}"
        return ", ".join(value) if isinstance(value, list) else str(value)

    columns = columns or list(dict.fromkeys(key for row in rows for key in row))
    lines = [[column.replace("_", " ") for column in columns], *([cell(row.get(c)) for c in columns] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    aligns = [">" if any(type(row.get(c)) in (int, float) for row in rows) else "<" for c in columns]
    for line in lines:
        say(
            "  ".join(
                f"{text:{align}{width}}" for text, align, width in zip(line, aligns, widths, strict=True)
            ).rstrip()
        )


def described(mapping: dict[str, list[str]], examples: dict[str, str]) -> str:
    """The columns of each field, with a value of each."""
    said = [] if "id" in mapping else ["ids made from the content"]
    for field, chosen in mapping.items():
        example = f" ({examples[field]!r})" if field in examples and field != "geometry" else ""
        said.append(f"{field} = {' + '.join(chosen)}{example}")
    return "; ".join(said)


def say_outcome(matched: Sequence[Outcome], learnt: Sequence[str], why: str | None = FIRST_MODEL) -> None:
    """`why` is the reason for learning in this run, or None if the model was kept."""
    for row in matched:
        say(outcome(row))
    if learnt:
        if why is None:
            say("Learnt in an earlier run:")
        elif why == FIRST_MODEL:
            say("Learnt:")
        else:
            say(f"Learnt again, because {why}:")
        for line in learnt[:LEARNT_LINES]:
            say(f"  {line}")
        if len(learnt) > LEARNT_LINES:
            say(f"  … and {len(learnt) - LEARNT_LINES} more, which --json gives.")


@contextmanager
def progress_bars() -> Iterator[Callable[[str, float], None] | None]:
    """A bar for each stage, on a terminal only. Another program can ask for lines instead."""
    if os.environ.get("QUADSKY_PROGRESS") == "lines":
        yield lambda stage, share: note(f"Progress: {share:.3f} {stage}")
        return
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        tasks: dict[str, TaskID] = {}

        def watch(stage: str, share: float) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage, total=1)
            bars.update(tasks[stage], completed=share)

        yield watch
