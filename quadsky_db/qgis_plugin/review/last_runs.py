"""Reviewing an algorithm's last run, with no server. The answers go to a file of decisions."""

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsTask,
)

from .decision_file import DecisionFile
from .questions import Candidate, Entry, Question, Record, state_of_pair

RUNS: "dict[str, LastRun]" = {}  # by title, the latest last


def keep(run: "LastRun") -> None:
    RUNS.pop(run.title, None)
    RUNS[run.title] = run


class LastRun:
    def __init__(self, algorithm: str, parameters: "dict[str, object]", lists: "dict[str, Any]") -> None:
        """`lists` are those of the review page."""
        self.algorithm = algorithm
        self.parameters = parameters
        self.lists = lists
        self.title: str = lists["about"]["title"]
        self.file = DecisionFile(lists["about"]["sources"], lists["decisions"]["rows"])

    def entries(self, unmatched: bool, wanted: str) -> "tuple[list[Entry], int]":
        listed = self.lists["unmatched" if unmatched else "doubtful"]
        if unmatched:  # those that are likeliest to have been missed come first
            rows = sorted(listed["rows"], key=lambda row: -max([0, *(each["probability"] for each in row["choices"])]))
        else:
            rows = listed["rows"]
        found = [row for row in rows if wanted.casefold() in self._text(row).casefold()]
        return found, len(found) if wanted else listed["total"]

    def _text(self, entry: Entry) -> str:
        values = (value for _, values, _ in self.question(entry).fields for value in values)
        return " ".join(filter(None, values))

    def question(self, entry: Entry) -> Question:
        return _of_pair(entry) if "ends" in entry else _of_unmatched(entry)

    def decide(self, a: Record, b: Record, is_match: "bool | None") -> "bool | None":
        return self.file.decide(a, b, is_match)

    def run_again(self, on_end: Callable[[bool, str], None]) -> QgsTask:
        """Its result is a new temporary layer, so that no file of the user's is replaced unasked."""
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(self.algorithm)
        outputs = {each.name() for each in algorithm.destinationParameterDefinitions()}
        parameters = {name: value for name, value in self.parameters.items() if name not in outputs}
        parameters["OUTPUT"] = QgsProcessingOutputLayerDefinition(QgsProcessing.TEMPORARY_OUTPUT, QgsProject.instance())
        if self.file.path.exists():
            parameters["DECISIONS"] = str(self.file.path)
        context, feedback = QgsProcessingContext(), _Errors()
        context.setProject(QgsProject.instance())

        def executed(is_done: bool, results: "dict[str, str]") -> None:
            if not is_done or not results:
                on_end(False, " ".join(feedback.errors) or "Cancelled.")
                return
            for key, details in context.layersToLoadOnCompletion().items():
                layer = context.takeResultLayer(key)
                layer.setName(f"{algorithm.output}, reviewed")
                QgsProject.instance().addMapLayer(layer)
                details.postProcessor().postProcessLayer(layer, context, feedback)
            on_end(True, f"Done: {results['SUMMARY']} Your answers are in {self.file.path}.")

        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        if task.isCanceled():  # it could not be prepared
            raise QgsProcessingException(" ".join(feedback.errors))
        task.executed.connect(executed)
        QgsApplication.taskManager().addTask(task)
        return task


class _Errors(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.errors: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)


def _record(end: "list[Any]") -> Record:
    source, name, lon, lat, key = end[:5]
    return Record(source, key, name, lon, lat)


def _of_pair(entry: Entry) -> Question:
    return Question(
        records=[_record(end) for end in entry["ends"]],
        state=state_of_pair(entry),
        fields=[(name, values, differs) for name, *values, differs in entry["fields"]],
        reasons=[entry["reasons"]],
        candidates=[
            Candidate(side, _record(end), "", probability, distance, is_linked)
            for side, end, probability, distance, is_linked in entry["rivals"]
        ],
        is_linked=entry["linked"],
    )


def _of_unmatched(entry: Entry) -> Question:
    record = _record(entry["end"])
    return Question(
        records=[record],
        state="no match",
        fields=[("name", [record.name], False), ("details", [entry["details"]], False)],
        reasons=[entry["why"] or "Reasons are given for the first of two layers."],
        candidates=[
            Candidate(
                0, _record(each["end"]), each["details"], each["probability"], each["distance"], holder=each["holder"]
            )
            for each in entry["choices"]
        ],
    )
