"""Runs in QGIS's Python: with_plugin.py algorithms LEFT RIGHT, or panel. It installs plugin.zip, and prints JSON."""

import json
import os
import sys
import time
import zipfile
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsLayerTreeModel,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsLayerTreeView, QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow

COMMAND = str(Path(os.environ["COMMAND_FOLDER"], "quadsky"))


class Desktop:
    """A window with a map, for the parts of QGIS's interface that the plugin uses."""

    def __init__(self):
        self.window, self.canvas, self.bar, self.menu = QMainWindow(), QgsMapCanvas(), QgsMessageBar(), {}
        self.window.setCentralWidget(self.canvas)
        self.window.resize(1300, 760)
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
        self.bridge = QgsLayerTreeMapCanvasBridge(QgsProject.instance().layerTreeRoot(), self.canvas)
        self.bridge.setAutoSetupOnFirstLayer(False)
        self.addDockWidget, self.removeDockWidget = self.window.addDockWidget, self.window.removeDockWidget
        self.mainWindow, self.mapCanvas, self.messageBar = (
            (lambda: self.window),
            (lambda: self.canvas),
            (lambda: self.bar),
        )
        self.tree = QgsLayerTreeView()
        self.tree.setModel(QgsLayerTreeModel(QgsProject.instance().layerTreeRoot(), self.tree))
        self.layerTreeView, self.setActiveLayer = (lambda: self.tree), (lambda layer: True)
        self.activeLayer = self.browserModel = lambda: None

    def addPluginToVectorMenu(self, _, action):
        self.menu[action.text()] = action

    def removePluginVectorMenu(self, _, action):
        del self.menu[action.text()]


def installed(desktop):
    folder = Path(QgsApplication.qgisSettingsDirPath(), "python", "plugins")
    zipfile.ZipFile("plugin.zip").extractall(folder)
    sys.path += [str(folder), str(Path(QgsApplication.pkgDataPath(), "python", "plugins"))]
    qgis.utils.plugin_paths = [str(folder)]
    qgis.utils.updateAvailablePlugins()
    assert qgis.utils.loadPlugin("quadsky")
    assert qgis.utils.startProcessingPlugin("quadsky")  # as qgis_process does, with no window
    assert QgsApplication.processingRegistry().algorithmById("quadsky:join")
    qgis.utils.plugins["quadsky"].unload()
    qgis.utils.iface = desktop
    plugin = sys.modules["quadsky"].classFactory(desktop)
    plugin.initGui()
    return plugin


def rows(layer):
    def plain(value):
        return value if isinstance(value, (str, int, float)) else None

    return [{name: plain(each[name]) for name in layer.fields().names()} for each in layer.getFeatures()]


def algorithms(plugin, desktop, left_file, right_file):
    import processing
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.initialize()
    left, right = (QgsVectorLayer(file, Path(file).stem) for file in (left_file, right_file))
    QgsProject.instance().addMapLayers([left, right])
    both, seen = {"INPUT": left, "INPUT_2": right, "OUTPUT": "memory:"}, {}
    try:
        processing.run("quadsky:join", both)
    except QgsProcessingException as error:
        seen["missing"] = str(error)
    QgsSettings().setValue("quadsky/command", COMMAND)

    for name in ("join", "dedupe", "merge", "diff"):
        seen[name] = rows(
            processing.run(f"quadsky:{name}", both | {"INPUT": right} if name == "dedupe" else both)["OUTPUT"]
        )
    found = processing.run(
        "quadsky:join",
        both | {"NON_MATCHING": "memory:", "LINKS": "memory:", "DISCARD_NONMATCHING": True, "REPORT": "page.html"},
    )
    seen["counts"] = [found[key].featureCount() for key in ("OUTPUT", "NON_MATCHING", "LINKS")]

    steered = {"THRESHOLD": 0.99, "ONE_TO_ONE": True, "MUST_AGREE": "name; ", "EXPLAIN": True, "CANDIDATES": "next.csv"}
    found = processing.run("quadsky:join", both | steered | {"TOP": 1})
    seen["steered"] = [[each["match_probability"] or None, each["match_reason"]] for each in rows(found["OUTPUT"])]
    seen["candidates"] = found["CANDIDATES"]
    seen["provenance"] = processing.run("quadsky:merge", both | {"PROVENANCE": True})["OUTPUT"].fields().names()
    seen["tolerant"] = rows(processing.run("quadsky:diff", both | {"TOLERANCE": 1e6})["OUTPUT"])

    grid = left.materialize(
        QgsFeatureRequest().setDestinationCrs(
            QgsCoordinateReferenceSystem("EPSG:27700"), QgsProject.instance().transformContext()
        )
    )
    QgsProject.instance().addMapLayer(grid)
    grid.selectByExpression("id <= 100")
    selection = QgsProcessingFeatureSourceDefinition(grid.id(), True)
    layer = QgsVectorLayer(
        processing.run("quadsky:join", both | {"INPUT": selection, "NAME_FIELD": "name", "OUTPUT": "selection.gpkg"})[
            "OUTPUT"
        ]
    )
    seen["selection"] = [
        layer.crs().authid(),
        layer.featureCount() == grid.selectedFeatureCount(),
        round(next(layer.getFeatures()).geometry().asPoint().x(), -5),
    ]
    again = processing.run("quadsky:join", both | {"INPUT": layer, "INPUT_2": layer, "OUTPUT": "again.gpkg"})
    seen["with a fid"] = QgsVectorLayer(again["OUTPUT"]).featureCount() == layer.featureCount()

    loaded = processing.runAndLoadResults("quadsky:diff", both | {"LINKS": "memory:"})
    layers = [QgsProject.instance().mapLayer(loaded[key]) for key in ("OUTPUT", "LINKS")]
    seen["styles"] = [[rule.label() for rule in each.renderer().rootRule().children()] for each in layers]

    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(feedback.cancel)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("quadsky:join")
    context = QgsProcessingContext()
    seen["cancelled"] = algorithm.run(both | {"OUTPUT": "cancelled.gpkg"}, context, feedback)[0]

    model, step = QgsProcessingModelAlgorithm("model"), QgsProcessingModelChildAlgorithm("quadsky:dedupe")
    step.setChildId("step")
    step.addParameterSources("INPUT", [QgsProcessingModelChildParameterSource.fromStaticValue(right_file)])
    model.addChildAlgorithm(step)
    seen["model"] = model.run({}, context, QgsProcessingFeedback())[0]["CHILD_RESULTS"]["step"]["SUMMARY"]

    dialog = processing.createAlgorithmDialog("quadsky:join", {"INPUT": left, "INPUT_2": right})
    dialog.resize(980, 720)
    dialog.show()
    QTest.qWait(200)
    dialog.grab().save("dialog.png")
    return seen


def panel(plugin, desktop):
    QgsSettings().setValue("quadsky/command", COMMAND)
    desktop.window.show()
    desktop.menu["Review a stored linkage"].trigger()
    panel, seen = plugin.panel, {}
    seen["empty"] = panel.heading.text()
    QTest.mouseClick(panel.buttons["add"], Qt.MouseButton.LeftButton)
    desktop.window.resizeDocks([panel], [540], Qt.Orientation.Horizontal)
    QTest.qWait(200)
    panel.show_pair()
    QTest.qWait(1500)
    desktop.window.grab().save("panel.png")
    seen["text"], seen["metres"] = panel.text.toPlainText(), desktop.canvas.extent().height()

    seen["pairs"] = panel.queue[:3]
    for pair, keys in zip(seen["pairs"], ("{wrong}u{overturn}", "s", "{overturn}")):  # noqa: B905
        overturn, wrong = "ny" if pair["linked"] else "yn"
        QTest.keyClicks(desktop.window.focusWidget(), keys.format(overturn=overturn, wrong=wrong))
    (entities,) = QgsProject.instance().mapLayersByName("Entities by source")
    entities.selectByExpression("source_id IN ('by hand', 'it''s far')")
    QTest.mouseClick(panel.buttons["link"], Qt.MouseButton.LeftButton)
    QTest.mouseClick(panel.buttons["run"], Qt.MouseButton.LeftButton)
    deadline = time.time() + 120
    while panel.task and time.time() < deadline:
        QTest.qWait(50)
    seen["status"] = panel.status.text()
    plugin.unload()
    return seen


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    desktop = Desktop()
    print(json.dumps(globals()[sys.argv[1]](installed(desktop), desktop, *sys.argv[2:])), flush=True)
    os._exit(0)  # QGIS's objects have no safe order in which Python could free them
