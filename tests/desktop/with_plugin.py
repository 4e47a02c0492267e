"""Runs in QGIS's Python: with_plugin.py FUNCTION ARGUMENT... It installs plugin.zip, and prints JSON."""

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
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow, QMessageBox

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


def answering(desktop, *buttons):
    """Presses these buttons of the next message boxes. Gives the list that gets their texts."""
    texts, waiting = [], list(buttons)

    def look():
        box = QgsApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            texts.append(box.text())
            box.grab().save(f"box-{len(texts)}.png")
            wanted = waiting.pop(0)
            next(each for each in box.buttons() if each.text().replace("&", "") == wanted).click()
        if waiting:
            QTimer.singleShot(50, look)

    QTimer.singleShot(50, look)
    return texts


def until_it_has_run(panel):
    QTest.mouseClick(panel.buttons["run"], Qt.MouseButton.LeftButton)
    deadline = time.time() + 120
    while panel.task and time.time() < deadline:
        QTest.qWait(50)
    return panel.status.text()


def open_panel(plugin, desktop):
    desktop.window.show()
    desktop.menu["Review matches"].trigger()
    desktop.window.resizeDocks([plugin.panel], [540], Qt.Orientation.Horizontal)
    return plugin.panel


def choose_for_unmatched(panel, wanted):
    """Gives the unmatched record and the candidate that was chosen for it."""
    panel.kind.setCurrentIndex(1)
    panel.filter.setFocus()
    QTest.keyClicks(panel.filter, wanted)
    QTest.keyClick(panel.filter, Qt.Key.Key_Return)
    question = panel.question
    QTest.qWait(500)
    panel.window().grab().save("unmatched.png")
    QTest.keyClicks(panel, "1")
    return [question.records[0], question.candidates[0].record]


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
    answering(desktop, "Cancel")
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
    panel, seen = open_panel(plugin, desktop), {}
    seen["empty"] = panel.heading.text()
    QTest.mouseClick(panel.buttons["add"], Qt.MouseButton.LeftButton)
    QTest.qWait(200)
    panel.show_question()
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
    seen["chosen"] = choose_for_unmatched(panel, "")
    seen["status"] = until_it_has_run(panel)
    plugin.unload()
    return seen


def first_use(plugin, desktop, left_file, right_file):
    """With no engine: a failed installation, a good one, a join, and its review."""
    import processing
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.initialize()
    left, right = (QgsVectorLayer(file, Path(file).stem) for file in (left_file, right_file))
    QgsProject.instance().addMapLayers([left, right])
    os.environ["PIP_NO_INDEX"] = "1"
    seen = {"failure": answering(desktop, "Install", "OK")}
    desktop.menu["Install the engine…"].trigger()
    seen["left behind"] = sys.modules["quadsky.engine"].folder().exists()
    del os.environ["PIP_NO_INDEX"]

    seen["asked"] = answering(desktop, "Install")
    seen["first"] = rows(
        processing.run("quadsky:join", {"INPUT": left, "INPUT_2": right, "OUTPUT": "memory:"})["OUTPUT"]
    )
    panel = open_panel(plugin, desktop)
    seen["pair"], seen["was linked"] = panel.question.records, panel.question.is_linked
    QTest.keyClicks(panel, "yun" if panel.question.is_linked else "nuy")
    seen["chosen"] = choose_for_unmatched(panel, "road")
    seen["status"] = until_it_has_run(panel)
    (layer,) = QgsProject.instance().mapLayersByName("Joined layer, reviewed")
    seen["second"], seen["file"] = rows(layer), str(panel.review.file.path)
    return seen


def tables(plugin, desktop, nested_file):
    """Layers that are not plain points."""
    import processing
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.initialize()
    QgsSettings().setValue("quadsky/command", COMMAND)
    grid, a, b, nested = (
        QgsVectorLayer(file, Path(file).stem) for file in ("grid.csv", "a.gpkg", "b.gpkg", nested_file)
    )
    QgsProject.instance().addMapLayers([grid, a, b, nested])
    choices = {"X_FIELD": "p", "Y_FIELD": "q", "CRS": "EPSG:25832", "FIELDS_TO_COPY": ["name"], "INFER_TYPES": True}
    joined = processing.run("quadsky:join", {"INPUT": grid, "INPUT_2": b, "OUTPUT": "memory:", **choices})["OUTPUT"]
    seen = {"joined": rows(joined), "system": joined.crs().authid()}
    three = {"INPUT": a, "INPUT_2": b, "MORE_INPUTS": [a.clone()], "OUTPUT": "memory:"}
    seen["merged"] = rows(processing.run("quadsky:merge", three)["OUTPUT"])
    seen["nested"] = rows(
        processing.run("quadsky:join", {"INPUT": nested, "INPUT_2": b, "OUTPUT": "memory:"})["OUTPUT"]
    )

    timed = processing.run("quadsky:join", {"INPUT": a, "INPUT_2": b, "OUTPUT": "memory:"})["OUTPUT"]
    seen["times"] = [next(each.getFeatures())["opened"].toSecsSinceEpoch() for each in (a, timed)]
    processing.runAndLoadResults("quadsky:join", {"INPUT": a, "INPUT_2": b, "OUTPUT": "clipped.shp"})
    (clipped,) = [each for each in QgsProject.instance().mapLayers().values() if "clipped" in each.source()]
    sure = clipped.renderer().rootRule().children()[0].filterExpression()
    seen["drawn as sure"] = len(list(clipped.getFeatures(sure)))
    return seen


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    desktop = Desktop()
    print(json.dumps(globals()[sys.argv[1]](installed(desktop), desktop, *sys.argv[2:])), flush=True)
    os._exit(0)  # QGIS's objects have no safe order in which Python could free them
