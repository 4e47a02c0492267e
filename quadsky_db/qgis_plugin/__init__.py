"""The plugin for QGIS. It runs in QGIS's own Python, so it imports nothing of quadsky_db, and calls the command."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .plugin import Plugin


def classFactory(iface: QgisInterface) -> Plugin:
    from .plugin import Plugin

    return Plugin(iface)
