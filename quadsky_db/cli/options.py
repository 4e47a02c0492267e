"""Groups of options that several commands take. Each group is a function from its options to Python's keywords."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

from quadsky_db.errors import InputError

Keywords = dict[str, Any]


def taking(**groups: Callable[..., Keywords]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the options of each group in place of the parameter of that name, which gets their keywords."""
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def gathered(**given: object) -> None:
            for name, group in groups.items():
                given[name] = group(**{key: given.pop(key) for key in members[name]})
            command(**given)

        parameters = [
            each.replace(kind=each.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for each in (members[name].values() if name in members else [own])
        ]
        gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gathered.__annotations__ = {each.name: each.annotation for each in parameters}
        return gathered

    return decorate


def reading(
    columns: Annotated[
        list[str] | None,
        Option("--map", metavar="[SOURCE:]FIELD=COLUMN", help="Say which column holds a field. Repeatable."),
    ] = None,
    crs: Annotated[
        list[str] | None, Option("--crs", metavar="[SOURCE:]CRS", help="The coordinates' system, such as EPSG:27700.")
    ] = None,
    layer: Annotated[
        list[str] | None,
        Option("--layer", metavar="[SOURCE:]NAME", help="The layer, sheet, folder or JSON list to read."),
    ] = None,
    encoding: Annotated[
        list[str] | None, Option("--encoding", metavar="[SOURCE:]NAME", help="The text's encoding, such as cp1252.")
    ] = None,
    skip_bad_rows: Annotated[
        bool, Option("--skip-bad-rows", help="Set faulty rows aside instead of stopping.")
    ] = False,
    skip_closed: Annotated[bool, Option("--skip-closed", help="Set aside places that are marked as closed.")] = False,
    bbox: Annotated[str | None, Option(metavar="W,S,E,N", help="Read only the places in this box of degrees.")] = None,
) -> Keywords:
    return {
        "mapping": _mapping(columns),
        "crs": crs,
        "layer": layer,
        "encoding": encoding,
        "skip_bad_rows": skip_bad_rows,
        "skip_closed": skip_closed,
        "bbox": bbox,
    }


def steering(
    threshold: Annotated[float | None, Option(metavar="P", help="Link from this probability on. Default: 0.5.")] = None,
    must_agree: Annotated[
        list[str] | None, Option(metavar="COLUMN|LEFT=RIGHT", help="No link where these values differ. Repeatable.")
    ] = None,
    evidence: Annotated[
        list[str] | None, Option(metavar="COLUMN|LEFT=RIGHT", help="Weigh this column too. Repeatable.")
    ] = None,
    one_to_one: Annotated[bool, Option("--one-to-one", help="No record has two partners in one source.")] = False,
) -> Keywords:
    return {
        "threshold": threshold,
        "must_agree": must_agree or None,
        "evidence": evidence or None,
        "one_to_one": one_to_one or None,
    }


def matching(
    preset: Annotated[str | None, Option(metavar="default|paper", help="Which evidence, radius and cut.")] = None,
    radius: Annotated[
        float | None,
        Option(metavar="M", help="Search radius in metres. Default: learnt, from 1,000 to 50,000; paper: 100."),
    ] = None,
    density: Annotated[
        float | None, Option(metavar="D", help="Split blocks above this many entities per 1,000 m².")
    ] = None,
    cut: Annotated[
        str | None, Option(metavar="auto|skyex-d|skyex-f|skyex-fes", help="How the last level is chosen.")
    ] = None,
    level: Annotated[int | None, Option(metavar="K", help="Link levels 1 to K.")] = None,
    window: Annotated[int | None, Option(metavar="N", help="SkyEx-D's smoothing window. Default: 5.")] = None,
    compare: Annotated[
        list[str] | None, Option(metavar="ATTRIBUTE[=METHOD]", help="Rank by these alone. Repeatable.")
    ] = None,
    no_duplicates: Annotated[
        list[str] | None, Option(metavar="SOURCE", help="A source free of duplicates. Repeatable.")
    ] = None,
    ignore: Annotated[list[str] | None, Option(metavar="COLUMN", help="It is no evidence. Repeatable.")] = None,
    languages: Annotated[
        list[str] | None,
        Option(
            "--language", metavar="CODE", help="Of the names, such as de. Repeatable. Default: found from the rows."
        ),
    ] = None,
    words: Annotated[
        list[str] | None, Option(metavar="FILE", help="Your own short forms and other words. Repeatable.")
    ] = None,
) -> Keywords:
    lists = {"compare": compare or None, "ignore": ignore or None, "no_duplicates": no_duplicates or None}
    lists |= {"languages": languages or None, "words": words or None}
    return {
        "preset": preset,
        "radius": radius,
        "density": density,
        "cut": cut,
        "level": level,
        "window": window,
    } | lists


def _mapping(pairs: list[str] | None) -> dict[str, list[str]] | None:
    chosen: dict[str, list[str]] = {}
    for pair in pairs or ():
        field, equals, column = pair.partition("=")
        if not equals:
            raise InputError(f"--map takes FIELD=COLUMN, as in --map name=title, not {pair!r}.")
        chosen.setdefault(field, []).append(column)
    return chosen or None
