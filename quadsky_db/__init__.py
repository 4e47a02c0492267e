"""Find which map records are the same place, inside PostGIS, with no labels."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from quadsky_db.errors import InputError, QuadskyError, ServerError

if TYPE_CHECKING:
    from quadsky_db.client import Client, connect
    from quadsky_db.core.paper.skyex import skyex_d, skyex_f, skyex_fes
    from quadsky_db.core.paper.skyrank import skyrank
    from quadsky_db.core.space.quadflex import quadflex
    from quadsky_db.jobs import dedupe, diff, join, merge

__version__ = "0.3.0"
__all__ = [
    "Client",
    "InputError",
    "QuadskyError",
    "ServerError",
    "connect",
    "dedupe",
    "diff",
    "join",
    "merge",
    "quadflex",
    "skyex_d",
    "skyex_f",
    "skyex_fes",
    "skyrank",
]

# Imported on first use, so that `quadsky --help` and the server load only what they need.
_HOMES = {
    "Client": "client",
    "connect": "client",
    **dict.fromkeys(("join", "dedupe", "merge", "diff"), "jobs"),
    "quadflex": "core.space.quadflex",
    "skyex_d": "core.paper.skyex",
    "skyex_f": "core.paper.skyex",
    "skyex_fes": "core.paper.skyex",
    "skyrank": "core.paper.skyrank",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
