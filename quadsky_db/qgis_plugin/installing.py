"""Asking before the engine is installed, and showing how that goes."""

from html import escape

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
)
from qgis.PyQt.QtCore import QCoreApplication, Qt
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QProgressDialog, QWidget

from . import command, engine, process


def _what_happens() -> str:
    return (
        "<p>The plugin carries its engine, but must download the libraries that it needs from the Python Package "
        "Index: about 250 MB, which take 1 GB on disk.</p>"
        f"<p>They go into {escape(str(engine.folder()))}. Nothing else on this computer changes, and deleting that "
        "folder removes them. Your data is never sent anywhere.</p>"
    )


def ensure_engine(window: QWidget) -> bool:
    """Whether there is one now."""
    return command.find() is not None or offer(window)


def offer(window: QWidget) -> bool:
    box = QMessageBox(QMessageBox.Icon.Question, "QuadSky", "<b>Install QuadSky's engine?</b>", parent=window)
    box.setInformativeText(_what_happens())
    agree = box.addButton("Install", QMessageBox.ButtonRole.AcceptRole)
    own = box.addButton("I have it already…", QMessageBox.ButtonRole.ActionRole)
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(agree)
    box.exec()
    if box.clickedButton() == own:
        return locate(window)
    return box.clickedButton() == agree and _install(window)


def locate(window: QWidget) -> bool:
    chosen = QFileDialog.getOpenFileName(window, "Where is the quadsky command?", command.find() or "")[0]
    if not chosen:
        return False
    if not command.is_recent(chosen):
        _warn(window, f"{chosen} is not the quadsky command of version {engine.VERSION} or later.")
        return False
    command.remember(chosen)
    return True


def _install(window: QWidget) -> bool:
    dialog = _Progress(window)
    try:
        engine.install(dialog)
        command.remember("")
    except process.Cancelled:
        return False
    except QgsProcessingException as error:
        dialog.reset()
        _warn(window, str(error))
        return False
    finally:
        dialog.deleteLater()
    return True


def _warn(window: QWidget, text: str) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "QuadSky", text, parent=window)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


class _Progress(QProgressDialog):
    """It serves where a QgsProcessingFeedback would."""

    def __init__(self, window: QWidget) -> None:
        super().__init__("Looking for Python", "Cancel", 0, 100, window)
        self.setWindowTitle("Installing QuadSky's engine")
        self.setWindowModality(Qt.WindowModality.ApplicationModal)
        self.setMinimumWidth(420)
        self.percent = 0.0
        self.show()

    def isCanceled(self) -> bool:
        QCoreApplication.processEvents()
        return bool(self.wasCanceled())

    def progress(self) -> float:
        return self.percent

    def setProgress(self, percent: float) -> None:
        self.percent = percent
        self.setValue(round(percent))

    def setProgressText(self, text: str) -> None:
        self.setLabelText(text)

    def pushConsoleInfo(self, line: str) -> None:
        """The dialog has no log. A failure quotes the last lines."""


class InstallEngine(QgsProcessingAlgorithm):
    """For qgis_process and scripts, where nobody can be asked."""

    def name(self) -> str:
        return "install_engine"

    def displayName(self) -> str:
        return "Install the engine"

    def shortHelpString(self) -> str:
        return _what_happens()

    def createInstance(self) -> "InstallEngine":
        return InstallEngine()

    def initAlgorithm(self, config: "dict[str, object] | None" = None) -> None:
        self.addOutput(QgsProcessingOutputString("COMMAND", "The quadsky command"))

    def processAlgorithm(
        self, parameters: "dict[str, object]", context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> "dict[str, str]":
        try:
            return {"COMMAND": engine.install(feedback)}
        except process.Cancelled:
            return {}
