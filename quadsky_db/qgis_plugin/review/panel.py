"""The panel in which doubtful pairs and unmatched records are answered, one key each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from qgis.core import (
    QgsCsException,
    QgsProcessingException,
    QgsProject,
    QgsProviderConnectionException,
    QgsTask,
    QgsVectorLayer,
)
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from .. import installing
from . import last_runs, linkage
from .card import card
from .marks import Marks
from .questions import Entry, Question, Record, Review
from .stored_review import StoredReview

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

NOTHING_OPEN = (
    "<p>Run a join, or another of QuadSky's algorithms, and choose <i>Review matches</i> again.</p>"
    "<p>For a stored linkage, press “Add stored layers” for the one on this computer, or add a view from the schema "
    "quadsky of your own database.</p>"
)
Buttons = dict[str, tuple[str, Callable[[], object]]]  # by name: its text, and what it does
Decision = tuple[Record, Record, bool | None]


class Step(NamedTuple):
    """What undoing takes."""

    at: int
    earlier: Sequence[Decision]


class Panel(QgsDockWidget):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__("QuadSky review", iface.mainWindow())
        self.setObjectName("quadsky_review")
        self.marks = Marks(iface.mapCanvas())
        self.reviews: list[Review] = []
        self.queue: list[Entry] = []
        self.at = self.waiting = 0
        self.question: Question | None = None
        self.steps: list[Step] = []
        self.task: QgsTask | None = None
        self.buttons: dict[str, QPushButton] = {}
        self._build()

    def _build(self) -> None:
        self.choice = QComboBox()
        self.kind = QComboBox()
        self.filter = QLineEdit()
        self.heading = QLabel()
        self.text = QTextBrowser()
        self.status = QLabel()
        self.kind.addItems(["Doubtful pairs", "Unmatched"])
        self.filter.setPlaceholderText("Filter, then Enter")
        for signal in self.choice.activated, self.kind.activated, self.filter.returnPressed:
            signal.connect(lambda *_: self.attempt(self.start))
        for label in self.heading, self.status:
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
        self.heading.setStyleSheet("font-weight: bold")
        self.text.setOpenLinks(False)
        self.text.anchorClicked.connect(lambda link: self.attempt(partial(self.choose, int(link.toString()))))
        for widget in self.choice, self.kind, self.text:
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

        answers: Buttons = {
            "y": ("Same (Y)", partial(self.answer, True)),
            "n": ("Different (N)", partial(self.answer, False)),
            "s": ("Skip (S)", self.skip),
            "u": ("Undo (U)", self.undo),
        }
        others: Buttons = {
            "link": ("Link two selected", partial(self.decide_selected, True)),
            "part": ("Part two selected", partial(self.decide_selected, False)),
            "run": ("Run again", self.run_again),
        }
        body = QWidget()
        column = QVBoxLayout(body)
        column.addLayout(self._row([self.choice], {"add": ("Add stored layers", self.add_layers)}))
        column.addLayout(self._row([self.kind, self.filter], {}))
        column.addWidget(self.heading)
        column.addWidget(self.text, 1)
        column.addLayout(self._row([], answers))
        column.addLayout(self._row([], others))
        column.addWidget(self.status)
        self.setWidget(body)

    def _row(self, widgets: list[QWidget], actions: dict[str, tuple[str, Callable[[], object]]]) -> QHBoxLayout:
        row = QHBoxLayout()
        for widget in widgets:
            row.addWidget(widget, 1)
        for name, (text, act) in actions.items():
            self.buttons[name] = button = QPushButton(text)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(lambda _=False, act=act: self.attempt(act))
            row.addWidget(button)
        return row

    def event(self, event: QEvent) -> bool:
        """Our keys outrank QGIS's own, such as S for snapping. A key that is held down answers once."""
        if event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress) and not self.filter.hasFocus():
            key = chr(event.key()).lower() if event.key() < 128 else ""
            is_plain = event.modifiers() == Qt.KeyboardModifier.NoModifier
            if key.isdigit() or (key in self.buttons and is_plain):  # some keyboards have their digits on Shift
                if event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
                    self._press(key)
                event.accept()
                return True
        return bool(super().event(event))

    def _press(self, key: str) -> None:
        if key.isdigit():
            self.attempt(partial(self.choose, int(key)))
        else:
            self.buttons[key].click()

    def closeEvent(self, event: QEvent) -> None:
        self.marks.clear()
        super().closeEvent(event)

    @property
    def review(self) -> Review:
        return self.reviews[self.choice.currentIndex()]

    def attempt(self, act: Callable[[], None]) -> None:
        try:
            act()
        except (QgsProviderConnectionException, QgsProcessingException, QgsCsException) as error:
            self.status.setText(str(error).rpartition("ERROR:")[2].partition("CONTEXT:")[0].strip())
        is_pair = self.question is not None and len(self.question.records) == 2
        enabled = {
            "y": is_pair,
            "n": is_pair,
            "s": self.question,
            "u": self.steps,
            "run": self.reviews and not self.task,
        }
        for name, is_enabled in enabled.items():
            self.buttons[name].setEnabled(bool(is_enabled))
        for name in "link", "part":
            self.buttons[name].setVisible(bool(self.reviews) and isinstance(self.review, StoredReview))
        self.buttons["add"].setVisible(not any(isinstance(each, StoredReview) for each in self.reviews))
        self.setFocus()

    def refresh(self) -> None:
        self.attempt(self._list_reviews)

    def _list_reviews(self, wanted: str = "") -> None:
        """The latest run comes first. `wanted` is the title to choose."""
        reviews: list[Review] = [*reversed(last_runs.RUNS.values())]
        if layers := sorted(linkage.project_layers(), key=lambda layer: not layer.subsetString()):
            db = linkage.Database(layers[0])
            reviews += [StoredReview(db, name) for name in db.linkages()]
        self.reviews = reviews
        self.choice.clear()
        self.choice.addItems([each.title for each in reviews])
        self.choice.setCurrentIndex(max(self.choice.findText(wanted), 0))
        self.start()

    def add_layers(self) -> None:
        if not linkage.project_layers() and installing.ensure_engine(self):
            linkage.add_layers()
        self._list_reviews()

    def start(self) -> None:
        self.queue = []
        self.at = 0
        self.steps = []
        self.question = None
        if self.reviews:
            self.queue, self.waiting = self.review.entries(self.kind.currentIndex() == 1, self.filter.text().strip())
            self.show_question()
        else:
            self.heading.setText("There is nothing to review yet")
            self.text.setHtml(NOTHING_OPEN)

    def show_question(self) -> None:
        self.question = None
        if self.at >= len(self.queue):
            self.heading.setText("That was the last" if self.queue else "None is waiting")
            self.text.setPlainText("“Run again” applies your answers.")
            self.marks.clear()
            return
        self.question = self.review.question(self.queue[self.at])
        self.heading.setText(f"{self.at + 1} of {self.waiting:,}: {self.question.state}")
        self.text.setHtml(card(self.question))
        self.marks.show(self.question)

    def answer(self, is_match: bool) -> None:
        assert self.question
        first, second = self.question.records
        self._decide([(first, second, is_match)], self.question.displaced(None) if is_match else None)
        self._move_to(self.at + 1)

    def choose(self, key: int) -> None:
        """In a pair, choosing a rival is also a No to the pair whose place it takes."""
        question = self.question
        if question is None or not 1 <= key <= len(question.candidates):
            return
        chosen = question.candidates[key - 1]
        if question.may_choose(chosen):
            decisions = [(question.records[chosen.side], chosen.record, True)]
            if len(question.records) == 2:
                decisions.append((question.records[0], question.records[1], False))
            self._decide(decisions, question.displaced(chosen))
            self._move_to(self.at + 1)

    def skip(self) -> None:
        self.steps.append(Step(self.at, []))
        self.status.setText("Skipped.")
        self._move_to(self.at + 1)

    def undo(self) -> None:
        for decision in self.steps[-1].earlier:
            self.review.decide(*decision)
        self.status.setText("Undone.")
        self._move_to(self.steps.pop().at)

    def _move_to(self, at: int) -> None:
        self.at = at
        self.show_question()

    def _decide(self, decisions: Sequence[Decision], displaced: str | None = None) -> None:
        self.steps.append(Step(self.at, [(a, b, self.review.decide(a, b, is_match)) for a, b, is_match in decisions]))
        a, b, is_match = decisions[0]
        said = f"Saved: {a} and {b} are {'one place' if is_match else 'different places'}. “Run again” applies it."
        self.status.setText(said if displaced is None else f"{said} “{displaced}” may lose its match.")

    def decide_selected(self, is_match: bool) -> None:
        records = {
            Record(str(feature["source"]), str(feature["source_id"]))
            for layer in QgsProject.instance().mapLayers().values()
            if isinstance(layer, QgsVectorLayer) and {"source", "source_id"} <= set(layer.fields().names())
            for feature in islice(layer.getSelectedFeatures(), 3)
        }
        if len(records) != 2:
            self.status.setText("First select exactly two records in the layer “Entities by source”.")
            return
        first, second = sorted(records)
        self._decide([(first, second, is_match)])

    def run_again(self) -> None:
        title = self.review.title

        def on_end(is_done: bool, said: str) -> None:
            self.task = None
            self.status.setText(said)
            self.attempt(partial(self._list_reviews, title) if is_done else lambda: None)

        if installing.ensure_engine(self):
            self.task = self.review.run_again(on_end)
            self.status.setText("Linking… You can cancel it in the status bar.")
