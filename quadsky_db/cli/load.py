"""quadsky load"""

from typing import Annotated, Any

from typer import Argument, Option

from quadsky_db.cli import common, options
from quadsky_db.cli.options import Keywords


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


def describe(loaded: dict[str, Any]) -> str:
    counts = ", ".join(
        f"{loaded[key]:,} {key.replace('_', ' ')}" for key in ("added", "changed", "removed", "set_aside")
    )
    return f"{loaded['source']}: {loaded['entities']:,} entities ({counts})\n  {common.described(loaded['mapping'])}"
