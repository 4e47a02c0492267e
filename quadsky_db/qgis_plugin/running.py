"""What the algorithms share: their parameters, and running the command."""

import json
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)
from qgis.PyQt.QtCore import QThread

from . import command, inputs, installing, looks, steering
from .exchange import Result, export
from .process import Cancelled
from .review import last_runs
from .sinks import Sinks

COMMON_HELP = (
    "<p>It weighs names, addresses, kinds of place, contacts and distance together, and learns from the features "
    "themselves how far apart matches lie. Layers may have any geometry and any CRS.</p>"
    "<p>Fields are recognised by their names and values, and the log says which were used. Choose one only where that "
    "is wrong; there are more under Advanced Parameters.</p>"
    "<p>Afterwards, <b>Vector > QuadSky > Review matches</b> shows the doubtful pairs and the unmatched features.</p>"
)


class Algorithm(QgsProcessingAlgorithm):
    command = title = about = output = ""
    layers: "tuple[str, ...]" = ("First layer", "Second layer")
    non_matching = ""  # the title of that output, where there is one
    to_review: "last_runs.LastRun | None" = None

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return f"<p>{self.about}</p>{COMMON_HELP}"

    def tags(self) -> "list[str]":
        return [self.command, "fuzzy", "name", "nearest", "match", "duplicates", "conflate", "linkage"]

    def createInstance(self) -> "Algorithm":
        return type(self)()

    def add_choices(self) -> None:
        """The parameters that only this algorithm has."""

    def flags_for(
        self, parameters: "dict[str, object]", context: QgsProcessingContext, names: "list[str]"
    ) -> "list[str]":
        return []

    def rules(self, added: "Callable[[str], str]", names: "list[str]") -> looks.Rules:
        """`added` gives the quoted name that one of our fields got."""
        raise NotImplementedError

    def unmatched_rules(self, rules: looks.Rules) -> looks.Rules:
        """For the output NON_MATCHING, given those of OUTPUT."""
        return [("No match", "", looks.GREY)]

    def left_out(
        self,
        parameters: "dict[str, object]",
        context: QgsProcessingContext,
        sources: "list[QgsProcessingFeatureSource]",
    ) -> "set[str]":
        """Fields of the second layer that the output is not to have."""
        return set()

    def is_matched(self, feature: QgsFeature, added: "Callable[[str], str]") -> bool:
        return True

    def keeps_unmatched(self, parameters: "dict[str, object]", context: QgsProcessingContext) -> bool:
        return True

    def initAlgorithm(self, config: "dict[str, object] | None" = None) -> None:
        advanced = []
        for suffix, layer in zip(inputs.SUFFIXES, self.layers):  # noqa: B905 (QGIS may have Python 3.9)
            plain, others = inputs.parameters_of(layer, suffix)
            advanced += others
            for parameter in plain:
                self.addParameter(parameter)
        self.addParameter(steering.threshold())
        self.add_choices()
        advanced = steering.advanced() + advanced
        distance = QgsProcessingParameterNumber.Type.Double
        advanced += [
            QgsProcessingParameterBoolean("INFER_TYPES", "Make numbers and dates of text fields that are such", False),
            QgsProcessingParameterNumber(
                "MAX_DISTANCE", "Maximum distance in metres, if not learnt", distance, None, True, 0.01, 50_000
            ),
            QgsProcessingParameterFile(
                "DECISIONS", "Decisions, as saved from a review page", optional=True, fileFilter="CSV files (*.csv)"
            ),
        ]
        for parameter in advanced:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
            self.addParameter(parameter)
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", self.output))
        if self.non_matching:
            self.addParameter(
                QgsProcessingParameterFeatureSink(
                    "NON_MATCHING", self.non_matching, optional=True, createByDefault=False
                )
            )
        self.addParameter(
            QgsProcessingParameterFeatureSink(
                "LINKS", "Link lines", QgsProcessing.SourceType.TypeVectorLine, optional=True
            )
        )
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "REPORT", "Review page", "HTML files (*.html)", optional=True, createByDefault=False
            )
        )
        self.addOutput(QgsProcessingOutputString("SUMMARY", "Summary"))

    def prepareAlgorithm(
        self, parameters: "dict[str, object]", context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        can_ask = qgis.utils.iface is not None and QThread.currentThread() == QgsApplication.instance().thread()
        if can_ask:
            installing.ensure_engine(qgis.utils.iface.mainWindow())
        return True

    def processAlgorithm(
        self, parameters: "dict[str, object]", context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> "dict[str, str]":
        if command.find() is None:
            raise QgsProcessingException(command.MISSING)
        folder = Path(tempfile.mkdtemp(prefix="quadsky-"))
        try:
            results = self._run(parameters, context, feedback, folder)
        except Cancelled:
            return {}
        finally:  # Windows keeps a file that QGIS's pool of connections still has open
            shutil.rmtree(folder, ignore_errors=True)
        for key in filter(self.parameterDefinition, ("REPORT", "CANDIDATES")):
            if written := self.parameterAsFileOutput(parameters, key, context):
                results[key] = written
        return results

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> "dict[str, str]":
        if self.to_review:
            last_runs.keep(self.to_review)
        return {}

    def _run(
        self,
        parameters: "dict[str, object]",
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        folder: Path,
    ) -> "dict[str, str]":
        sources = inputs.sources(self, parameters, context)
        names = inputs.source_names(sources)
        files = [folder / f"input{n}.gpkg" for n in range(len(sources))]
        out = folder / "out.gpkg"
        links = folder / "links.gpkg"
        lists = folder / "lists.json"
        arguments = [self.command, f"--out={out}", f"--links={links}", "--json"]
        arguments += self._flags(parameters, context, names)
        if qgis.utils.iface is not None:
            arguments.append(f"--panel-data={lists}")

        def tell(line: str) -> None:
            push = feedback.pushWarning if line.startswith("Warning: ") else feedback.pushInfo
            push(inputs.in_plain_words(line, files, names))

        try:
            for n, file in enumerate(files):
                export(sources[n], file, context, feedback)
                arguments.append(f"{names[n]}={file}")
            told = json.loads(command.run(arguments, feedback, tell))
        except QgsProcessingException as error:
            raise QgsProcessingException(inputs.in_plain_words(str(error), files, names)) from None
        for line in told["summary"] + told["learnt"]:
            feedback.pushInfo(line)

        keeps_types = self.command != "merge" and not self.parameterAsBoolean(parameters, "INFER_TYPES", context)
        result = Result(out, sources, keeps_types, self.left_out(parameters, context, sources))
        sinks = Sinks(self, parameters, context)
        sinks.fill_rows(result, sources, names)
        sinks.fill_links(Result(links))
        if lists.exists():
            self.to_review = last_runs.LastRun(self.id(), dict(parameters), json.loads(lists.read_text("utf-8")))
        return {**sinks.filled, "SUMMARY": " ".join(told["summary"])}

    def _flags(self, parameters: "dict[str, object]", context: QgsProcessingContext, names: "list[str]") -> "list[str]":
        flags = self.flags_for(parameters, context, names) + steering.flags(self, parameters, context)
        flags += inputs.flags(self, parameters, context, names)
        if self.parameterAsBoolean(parameters, "INFER_TYPES", context):
            flags.append("--infer-types")
        given = {
            "radius": self.parameterAsDouble(parameters, "MAX_DISTANCE", context),
            "decisions": self.parameterAsFile(parameters, "DECISIONS", context),
            "report": self.parameterAsFileOutput(parameters, "REPORT", context),
        }
        return flags + [f"--{flag}={value}" for flag, value in given.items() if value]
