"""The plugin for QGIS. It runs in QGIS's own Python, so it imports nothing of quadsky_db, and calls the command."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
