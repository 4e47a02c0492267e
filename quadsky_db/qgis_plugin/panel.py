"""The panel in which a stored linkage's doubtful pairs are answered, one key each."""

import json
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCsException,
    QgsProcessingException,
    QgsProject,
    QgsProviderConnectionException,
    QgsTask,
    QgsVectorLayer,
)
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from . import command, linkage
from .card import apart, card
from .linkage import KEY_FIELDS, Database, Key
from .marks import Marks

NO_LINKAGE = (
    "This project has no layer of a stored linkage. Press “Add its layers” for the one on this computer, or add a "
    "view from the schema quadsky of your own database."
    "<p>To review a join of two layers instead, ask for its review page.</p>"
)


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("QuadSky review", iface.mainWindow())
        self.setObjectName("quadsky_review")
        self.marks, self.at = Marks(iface.mapCanvas()), 0
        self.db: Any = None
        self.task: Any = None
        self.queue: list[dict[str, Any]] = []
        self.steps: list[tuple[int, Any, Any]] = []  # to undo: the position, and any pair with its earlier decision
        self.buttons: dict[str, Any] = {}

        self.choice, self.heading, self.text, self.status = QComboBox(), QLabel(), QTextBrowser(), QLabel()
        self.choice.activated.connect(lambda _: self.attempt(self.start))
        for label in (self.heading, self.status):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
        self.heading.setStyleSheet("font-weight: bold")
        self.text.setOpenLinks(False)
        body = QWidget()
        column = QVBoxLayout(body)
        column.addLayout(self._row([QLabel("Linkage"), self.choice], add=("Add its layers", self.add_layers)))
        column.addWidget(self.heading)
        column.addWidget(self.text, 1)
        yes, no = partial(self.answer, True), partial(self.answer, False)
        column.addLayout(
            self._row(
                [], y=("Same (Y)", yes), n=("Different (N)", no), s=("Skip (S)", self.skip), u=("Undo (U)", self.undo)
            )
        )
        link, part = partial(self.decide_selected, True), partial(self.decide_selected, False)
        column.addLayout(
            self._row(
                [],
                link=("Link two selected", link),
                part=("Part two selected", part),
                run=("Run again", self.run_again),
            )
        )
        column.addWidget(self.status)
        for widget in (self.choice, self.text):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setWidget(body)

    def _row(self, widgets: "list[Any]", **actions: "tuple[str, Callable[[], None]]") -> Any:
        row = QHBoxLayout()
        for n, widget in enumerate(widgets):
            row.addWidget(widget, n)
        for name, (text, act) in actions.items():
            self.buttons[name] = button = QPushButton(text)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(lambda _=False, act=act: self.attempt(act))
            row.addWidget(button)
        return row

    def event(self, event: Any) -> bool:
        """Our keys outrank QGIS's own, such as S for snapping. A key that is held down answers once."""
        if event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            key = chr(event.key()).lower() if event.key() < 128 else ""
            if key in self.buttons and event.modifiers() == Qt.KeyboardModifier.NoModifier:
                if event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
                    self.buttons[key].click()
                event.accept()
                return True
        return bool(super().event(event))

    def closeEvent(self, event: Any) -> None:
        self.marks.clear()
        super().closeEvent(event)

    def attempt(self, act: Callable[[], None]) -> None:
        try:
            act()
        except (QgsProviderConnectionException, QgsProcessingException, QgsCsException) as error:
            self.status.setText(str(error).rpartition("ERROR:")[2].partition("CONTEXT:")[0].strip())
        ready, waiting = self.db is not None and self.choice.count() > 0, self.at < len(self.queue)
        for name, button in self.buttons.items():
            button.setEnabled(
                {"add": True, "u": bool(self.steps), "run": ready and not self.task}.get(
                    name, ready and (waiting or len(name) > 1)
                )
            )
        self.buttons["add"].setVisible(self.db is None)
        self.setFocus()

    def connect_to_project(self) -> None:
        self.attempt(self._connect)

    def _connect(self) -> None:
        layers = sorted(linkage.project_layers(), key=lambda layer: not layer.subsetString())
        self.db, self.queue = Database(layers[0]) if layers else None, []
        self.choice.clear()
        if self.db is None:
            self.heading.setText("No linkage is open")
            self.text.setHtml(NO_LINKAGE)
        else:
            self.choice.addItems(self.db.linkages())
            self.start()

    def add_layers(self) -> None:
        if not linkage.project_layers():
            linkage.add_layers()
        self._connect()

    def start(self) -> None:
        self.queue, self.at, self.steps = self.db.queue(self.choice.currentText()), 0, []
        self.show_pair()

    def show_pair(self) -> None:
        if self.at >= len(self.queue):
            self.heading.setText("That was the last pair" if self.queue else "No doubtful pair is waiting")
            self.text.setPlainText("“Run again” applies your answers to the links and places.")
            self.marks.clear()
            return
        pair = self.queue[self.at]
        state = "linked" if pair["linked"] else "not linked"
        if pair["linked"] != (pair["probability"] >= 0.5):
            state += " (see Reasons)"
        self.heading.setText(
            f"Pair {self.at + 1} of {pair['waiting']:,}: {apart(pair['distance'])}, probability "
            f"{pair['probability']:.0%}, now {state}"
        )
        found = self.db.side_by_side(self._key(), self.choice.currentText())
        self.text.setHtml(card(self._key(), found))
        self.marks.show(found)

    def _key(self) -> Key:
        source_a, id_a, source_b, id_b = (self.queue[self.at][field] for field in KEY_FIELDS)
        return source_a, id_a, source_b, id_b

    def answer(self, is_match: bool) -> None:
        self._decide(self._key(), is_match)
        self.at += 1
        self.show_pair()

    def skip(self) -> None:
        self.steps.append((self.at, None, None))
        self.status.setText("Skipped.")
        self.at += 1
        self.show_pair()

    def undo(self) -> None:
        at, key, earlier = self.steps[-1]
        if key:
            self.db.decide(key, earlier)
        self.steps.pop()
        self.at = at
        self.status.setText("Undone.")
        self.show_pair()

    def _decide(self, key: Key, is_match: bool) -> None:
        self.steps.append((self.at, key, self.db.decide(key, is_match)))
        what = "one place" if is_match else "different places"
        self.status.setText(f"Saved: {' '.join(key[:2])} and {' '.join(key[2:])} are {what}. “Run again” applies it.")

    def decide_selected(self, is_match: bool) -> None:
        records = {
            (str(feature["source"]), str(feature["source_id"]))
            for layer in QgsProject.instance().mapLayers().values()
            if isinstance(layer, QgsVectorLayer) and {"source", "source_id"} <= set(layer.fields().names())
            for feature in islice(layer.getSelectedFeatures(), 3)
        }
        if len(records) != 2:
            self.status.setText("First select exactly two records in the layer “Entities by source”.")
            return
        first, second = sorted(records)
        self._decide((*first, *second), is_match)

    def run_again(self, ask: bool = False) -> None:
        arguments = ["link", f"--name={self.choice.currentText()}", "--json"]
        variables = {"QUADSKY_DSN": self.db.dsn(ask)}

        def work(task: Any) -> Any:
            return json.loads(command.run(arguments, task, variables=variables))

        def finished(error: Any, run: Any = None) -> None:
            self.task = None
            if error and "password" in str(error) and not ask:
                self.attempt(partial(self.run_again, True))
            else:
                self.attempt(partial(self._ran, error, run))

        self.task = QgsTask.fromFunction("QuadSky: linking", work, on_finished=finished)
        QgsApplication.taskManager().addTask(self.task)
        self.status.setText("Linking… You can cancel it in the status bar.")

    def _ran(self, error: Any, run: Any) -> None:
        if error:
            self.status.setText(str(error) or "Cancelled. The last result is unchanged.")
            return
        for layer in linkage.project_layers():
            layer.reload()
            layer.triggerRepaint()
        self.start()
        self.status.setText(
            " ".join([f"Done: {run['links']:,} links and {run['places']:,} places.", *run["warnings"][:3]])
        )
