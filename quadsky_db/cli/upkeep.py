"""quadsky rename and remove"""

from typing import Annotated

from typer import Argument

from quadsky_db.cli import common

Kind = Annotated[str, Argument(metavar="source|linkage")]


def rename(kind: Kind, old: str, new: str, dsn: common.Dsn = None) -> None:
    """Rename a source or a linkage. Decisions, place ids and schedules stay."""
    with common.client(dsn) as client:
        client.db.on_warning(lambda warning: common.warn([warning]))
        client.rename(kind, old, new)
    advice = " Choose it with --name." if (kind, old) == ("linkage", "default") else ""
    common.say(f"The {kind} {old!r} is now {new!r}.{advice}")


def remove(kind: Kind, name: str, yes: common.Yes = False, dsn: common.Dsn = None) -> None:
    """Remove a source or a linkage. Your own files and tables stay."""
    with common.client(dsn) as client:
        common.with_consent(lambda agreed: client.remove(kind, name, agreed), yes)
    common.say(f"The {kind} {name!r} is removed.")
