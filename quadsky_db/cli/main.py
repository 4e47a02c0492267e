"""The command `quadsky`."""

import gc
import glob
import io
import os
import sys
from typing import Annotated

import typer

from quadsky_db import __version__
from quadsky_db.cli import (
    answers,
    bench,
    common,
    compare,
    db,
    demo,
    doctor,
    evaluate,
    explain,
    link,
    load,
    outputs,
    review,
    schedule,
    upkeep,
)
from quadsky_db.errors import QuadskyError

OBJECTS_BETWEEN_COLLECTIONS = 2_000_000  # at Python's 700, a tenth of a small run goes on looking for cycles
READING_COMMANDS = {"join", "dedupe", "merge", "diff", "inspect", "link", "load"}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    answers.join,
    answers.dedupe,
    answers.merge,
    answers.diff,
    load.inspect,
    link.link,
    load.load,
    outputs.export,
    evaluate.evaluate,
    explain.explain,
    review.review,
    review.decide,
    outputs.report,
    outputs.qgis,
    outputs.qgis_plugin,
    schedule.schedule,
    schedule.worker,
    upkeep.rename,
    upkeep.remove,
    compare.compare,
    bench.fit,
    demo.demo,
    doctor.doctor,
):
    app.command()(command)
app.add_typer(db.app, name="db")
app.add_typer(bench.app, name="bench")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"quadsky-db {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def options(
    dsn: common.Dsn = None,
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Find which map records are the same place. Start with: quadsky join a.csv b.csv --out joined.csv"""
    common.leading_dsn[:] = [dsn] if dsn else []


def with_wildcards(arguments: list[str]) -> list[str]:
    """Windows' shells leave * and ? to the program. No file's name holds them, and only inputs are expanded."""
    if not READING_COMMANDS.intersection(arguments[:3]):
        return arguments
    expanded = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        is_input = not argument.startswith("-") and (not before.startswith("-") or "=" in before)
        is_pattern = is_input and ("*" in argument or "?" in argument)
        matches = glob.glob(argument.replace("[", "[[]")) if is_pattern else []
        expanded += sorted(matches) or [argument]
    return expanded


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here gains from its threads, which spin
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(with_wildcards(sys.argv[1:]) if os.name == "nt" else None, "quadsky", windows_expand_args=False)
    except QuadskyError as error:
        common.note(f"Error: {error}")
        sys.exit(2)
    finally:
        gc.freeze()  # or else Python searches all that is left for cycles, only to exit
