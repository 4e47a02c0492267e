"""quadsky load"""

from typing import Annotated, Any

from typer import Argument, Option

from quadsky_db.cli import common


def load(
    file: Annotated[str, Argument(help="A table or map file, in any supported format.")],
    source: Annotated[str | None, Option(metavar="NAME", help="The source's name. Default: the file's stem.")] = None,
    columns: common.Map = None,
    crs: common.Crs = None,
    layer: common.Layer = None,
    encoding: common.Encoding = None,
    skip_bad_rows: common.SkipBadRows = False,
    replace: common.Replace = False,
    as_json: common.Json = False,
    dsn: common.Dsn = None,
) -> None:
    """Make a source equal to a file."""
    with common.client(dsn) as client, common.progress_bars() as progress:
        loaded = client.load(
            file,
            source,
            mapping=common.mapping(columns),
            crs=crs,
            layer=layer,
            encoding=encoding,
            skip_bad_rows=skip_bad_rows,
            replace=replace,
            progress=progress,
        )
    common.warn(loaded["warnings"])
    common.say_json(loaded) if as_json else common.say(describe(loaded))


def describe(loaded: dict[str, Any]) -> str:
    counts = ", ".join(
        f"{loaded[key]:,} {key.replace('_', ' ')}" for key in ("added", "changed", "removed", "set_aside")
    )
    columns = "; ".join(f"{field} = {' + '.join(chosen)}" for field, chosen in loaded["mapping"].items())
    made = "" if "id" in loaded["mapping"] else "ids made from the content; "
    return f"{loaded['source']}: {loaded['entities']:,} entities ({counts})\n  {made}{columns}"
