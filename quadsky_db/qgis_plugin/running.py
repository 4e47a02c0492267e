"""What the algorithms share: their parameters, running the command, and filling their outputs."""

import json
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputString,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsWkbTypes,
)

from . import command, looks, steering
from .exchange import Result, export

FIELDS = ("name", "address", "categories", "phone", "website", "id")
COMMON_HELP = (
    "<p>It weighs names, addresses, kinds of place, contacts and distance together, and learns from the features "
    "themselves how far apart matches lie. Layers may have any geometry and any CRS.</p>"
    "<p>Fields are recognised by their names and values, and the log says which were used. Choose one only where that "
    "is wrong; there are more under Advanced Parameters.</p>"
    "<p>To check doubtful pairs, ask for a <b>review page</b>, answer them there, and run again with the saved file as "
    "<b>decisions</b>.</p>"
)


class Algorithm(QgsProcessingAlgorithm):
    command = title = about = output = ""
    layers: "tuple[str, ...]" = ("First layer", "Second layer")
    non_matching = ""  # the title of that output, where there is one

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

    def flags_for(self, parameters: Any, context: Any, names: "list[str]") -> "list[str]":
        return []

    def rules(self, added: Any, names: "list[str]") -> looks.Rules:
        """`added` gives the quoted name that one of our fields got."""
        raise NotImplementedError

    def is_matched(self, feature: Any, added: Any) -> bool:
        return True

    def keeps_unmatched(self, parameters: Any, context: Any) -> bool:
        return True

    def initAlgorithm(self, config: Any = None) -> None:
        advanced = []
        for suffix, layer in zip(("", "_2"), self.layers):  # noqa: B905 (QGIS may have Python 3.9)
            self.addParameter(
                QgsProcessingParameterFeatureSource(f"INPUT{suffix}", layer, [QgsProcessing.SourceType.TypeVector])
            )
            for field in FIELDS:
                text = f"{layer}: {field} field, if not recognised"
                choice = QgsProcessingParameterField(
                    f"{field.upper()}_FIELD{suffix}", text, None, f"INPUT{suffix}", optional=True
                )
                self.addParameter(choice) if field == "name" else advanced.append(choice)
        self.addParameter(steering.threshold())
        self.add_choices()
        advanced = steering.advanced() + advanced
        distance = QgsProcessingParameterNumber.Type.Double
        advanced += [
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

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> "dict[str, Any]":
        if command.find() is None:
            raise QgsProcessingException(command.MISSING)
        suffixes = ("", "_2")[: len(self.layers)]
        sources = [self.parameterAsSource(parameters, f"INPUT{suffix}", context) for suffix in suffixes]
        if None in sources:
            raise QgsProcessingException(self.invalidSourceError(parameters, f"INPUT{suffixes[sources.index(None)]}"))
        names = _source_names(sources)
        with tempfile.TemporaryDirectory() as folder:
            out, links = Path(folder, "out.gpkg"), Path(folder, "links.gpkg")
            files = [Path(folder, f"input{suffix}.gpkg") for suffix in suffixes]
            arguments = [
                self.command,
                f"--out={out}",
                f"--links={links}",
                "--json",
                *self._flags(parameters, context, names),
            ]

            def tell(line: str) -> None:
                push = feedback.pushWarning if line.startswith("Warning: ") else feedback.pushInfo
                push(_in_plain_words(line, files, names))

            try:
                for n, file in enumerate(files):
                    export(sources[n], file, context, feedback)
                    arguments.append(f"{names[n]}={file}")
                told = json.loads(command.run(arguments, feedback, tell))
            except command.Cancelled:
                return {}
            except QgsProcessingException as error:
                raise QgsProcessingException(_in_plain_words(str(error), files, names)) from None
            for line in told["summary"] + told["learnt"]:
                feedback.pushInfo(line)
            results = self._deliver(parameters, context, out, links, sources, names)
        for key in filter(self.parameterDefinition, ("REPORT", "CANDIDATES")):
            if written := self.parameterAsFileOutput(parameters, key, context):
                results[key] = written
        return {**results, "SUMMARY": " ".join(told["summary"])}

    def _flags(self, parameters: Any, context: Any, names: "list[str]") -> "list[str]":
        flags = self.flags_for(parameters, context, names) + steering.flags(self, parameters, context)
        for n, name in enumerate(names):
            for field in FIELDS:
                if chosen := self.parameterAsString(parameters, f"{field.upper()}_FIELD{'_2' * n}", context):
                    flags.append(f"--map={name}:{field}={chosen}")
        given = {
            "radius": self.parameterAsDouble(parameters, "MAX_DISTANCE", context),
            "decisions": self.parameterAsFile(parameters, "DECISIONS", context),
            "report": self.parameterAsFileOutput(parameters, "REPORT", context),
        }
        return flags + [f"--{flag}={value}" for flag, value in given.items() if value]

    def _deliver(
        self, parameters: Any, context: Any, out: Path, links: Path, sources: "list[Any]", names: "list[str]"
    ) -> "dict[str, Any]":
        result, lines = Result(out, sources if self.command != "merge" else ()), Result(links)
        first, found = sources[0], {}
        kind, crs = result.layer.wkbType(), first.sourceCrs() if first.sourceCrs().isValid() else result.layer.crs()
        if kind == QgsWkbTypes.Type.Unknown:  # no shape, or shapes of several types
            kinds = {
                QgsWkbTypes.multiType(QgsWkbTypes.linearType(each.wkbType()))
                for each in (sources[:1] if self.command == "join" else sources)
            }
            kind = kinds.pop() if len(kinds) == 1 else QgsWkbTypes.Type.Point
        mixed = result.layer.wkbType() == QgsWkbTypes.Type.Unknown and kind == QgsWkbTypes.Type.Point

        def added(name: str) -> str:
            return [each for each in result.fields.names() if re.fullmatch(re.escape(name) + r"(_\d+)?", each)][-1]

        def fill(key: str, fields: Any, shape: Any, system: Any, features: Iterable[Any], rules: looks.Rules) -> None:
            sink, destination = self.parameterAsSink(
                parameters, key, context, fields, shape, system, QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
            )
            if sink is None:
                return
            for feature in features:
                if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                    raise QgsProcessingException(self.writeFeatureError(sink, parameters, key))
            found[key] = destination
            if context.willLoadLayerOnCompletion(destination):
                context.layerToLoadOnCompletionDetails(destination).setPostProcessor(looks.Styling(rules))

        def features(matched: "tuple[bool, ...]") -> Iterable[Any]:
            chosen = (
                each
                for each in result.features(QgsWkbTypes.isMultiType(kind))
                if self.is_matched(each, added) in matched
            )
            return map(_as_point, chosen) if mixed else chosen

        rules = self.rules(lambda name: '"' + added(name).replace('"', '""') + '"', names)
        fill("OUTPUT", result.fields, kind, crs, features((True, not self.keeps_unmatched(parameters, context))), rules)
        if self.non_matching:
            fields = first.fields() if self.command == "join" else result.fields
            left = (_cut_to(fields, feature) for feature in features((False,)))
            fill(
                "NON_MATCHING",
                fields,
                kind,
                crs,
                left,
                [("No match", "", looks.GREY)] if self.command == "join" else rules[2:],
            )
        fill(
            "LINKS",
            lines.fields,
            QgsWkbTypes.Type.LineString,
            lines.layer.crs(),
            lines.features(),
            looks.by_confidence("probability"),
        )
        return found


def _in_plain_words(text: str, files: "list[Path]", names: "list[str]") -> str:
    """The command's words, with the layers' names for their files, and the dialog's choices for its flags."""
    for n, file in enumerate(files):
        text = text.replace(str(file), names[n])
    flag = rf"--map (?:'(?:[^:']*:)?({'|'.join(FIELDS)})=([^']*)'|(?:\S*:)?({'|'.join(FIELDS)})=(\S*[^\s.,]))"
    return re.sub(flag, lambda m: f"the {m[1] or m[3]} field" + f" set to “{m[2] or m[4]}”" * (m[4] != "COLUMN"), text)


def _source_names(sources: "list[Any]") -> "list[str]":
    """They are in the decisions and in the names of some fields."""
    names = [re.sub(r"[^\w .-]+", "_", source.sourceName())[:60].strip(" .-") or "layer" for source in sources]
    return [f"{name}_2" if name in names[:n] else name for n, name in enumerate(names)]


def _as_point(feature: Any) -> Any:
    feature.setGeometry(feature.geometry().pointOnSurface())
    return feature


def _cut_to(fields: Any, feature: Any) -> Any:
    cut = QgsFeature(fields)
    cut.setGeometry(feature.geometry())
    cut.setAttributes(feature.attributes()[: fields.count()])
    return cut
