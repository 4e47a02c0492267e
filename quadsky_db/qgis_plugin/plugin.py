"""What the plugin adds to QGIS: a Processing provider, and a menu with the review panel."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from . import installing
from .algorithms import ALGORITHMS

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .review.panel import Panel

MENU = "&QuadSky"


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "quadsky"

    def name(self) -> str:
        return "QuadSky"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
        self.addAlgorithm(installing.InstallEngine())


class Plugin:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.actions = list[QAction]()
        self.provider: Provider | None = None
        self.panel: Panel | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        entries: list[tuple[str, Callable[[], object]]] = [
            (f"{each.title}…", partial(self.open_dialog, each.command)) for each in ALGORITHMS
        ]
        entries += [
            ("Review matches", self.open_panel),
            ("Install the engine…", partial(installing.offer, self.iface.mainWindow())),
            ("Locate the quadsky command…", partial(installing.locate, self.iface.mainWindow())),
        ]
        for text, act in entries:
            action = QAction(text, self.iface.mainWindow())
            action.triggered.connect(lambda _=False, act=act: act())
            self.iface.addPluginToVectorMenu(MENU, action)
            self.actions.append(action)

    def open_dialog(self, name: str) -> None:
        import processing

        if installing.ensure_engine(self.iface.mainWindow()):
            processing.execAlgorithmDialog(f"quadsky:{name}")

    def open_panel(self) -> None:
        from .review.panel import Panel

        if self.panel is None:
            self.panel = Panel(self.iface)
            self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.show()
        self.panel.refresh()

    def unload(self) -> None:
        for action in self.actions:
            self.iface.removePluginVectorMenu(MENU, action)
        if self.panel is not None:
            self.panel.close()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
