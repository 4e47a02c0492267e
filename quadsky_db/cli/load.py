"""quadsky load and inspect"""

from typing import Annotated

from typer import Argument, Option

from quadsky_db.cli import common, options
from quadsky_db.cli.options import Keywords
from quadsky_db.datatypes.summaries import LoadSummary
from quadsky_db.wording import counted


@options.taking(reading=options.reading)
def load(
    file: Annotated[str, Argument(help="A table or map file, in any supported format.")],
    source: Annotated[str | None, Option(metavar="NAME", help="The source's name. Default: the file's stem.")] = None,
    *,
    reading: Keywords,
    replace: common.Replace = False,
    as_json: common.Json = False,
    dsn: common.Dsn = None,
) -> None:
    """Make a source equal to a file."""
    with common.client(dsn) as client, common.progress_bars() as progress:
        loaded = client.load(file, source, replace=replace, progress=progress, **reading)
    common.warn(loaded["warnings"])
    common.say_json(loaded) if as_json else common.say(describe(loaded))


def describe(loaded: LoadSummary) -> str:
    counts = ", ".join(
        f"{loaded[key]:,} {key.replace('_', ' ')}" for key in ("added", "changed", "removed", "set_aside")
    )
    columns = common.described(loaded["mapping"], loaded["examples"])
    return f"{loaded['source']}: {loaded['entities']:,} entities ({counts})\n  {columns}"


@options.taking(reading=options.reading)
def inspect(
    file: Annotated[str, Argument(help="A table or map file, in any supported format.")],
    *,
    reading: Keywords,
    as_json: common.Json = False,
) -> None:
    """Show how a file would be read. No server is needed."""
    from quadsky_db.readers.inspection import inspect

    found = inspect(file, **reading)
    common.warn(found["warnings"])
    if as_json:
        common.say_json(found)
        return
    common.say(f"{file}: {found['format']}, {counted(found['places'], 'place')} in {counted(found['rows'], 'row')}")
    if found["bounds"]:
        west, south, east, north = found["bounds"]
        common.say(f"Longitude {west:g} to {east:g}, latitude {south:g} to {north:g}, from {found['system']}")
    if found["with_no_position"]:
        common.say(f"With no position: {found['with_no_position']:,}")
    common.say()
    common.say_table(
        [{"field": field, **each} for field, each in found["fields"].items()], ["field", "columns", "filled", "example"]
    )
    common.say()
    if "id" not in found["fields"]:
        common.say("Ids are made from the content.")
    if found["other_columns"]:
        common.say(f"Other columns, kept and weighed where they help: {', '.join(found['other_columns'])}")
    for reason, count in found["set_aside"].items():
        common.say(f"Set aside, {reason}: {count:,}")
