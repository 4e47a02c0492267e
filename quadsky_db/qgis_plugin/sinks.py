"""Filling an algorithm's outputs from the files that the command wrote."""

from collections.abc import Callable, Iterable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)

from . import looks
from .exchange import Result


class Sinks:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: "dict[str, object]", context: QgsProcessingContext
    ) -> None:
        self.algorithm = algorithm
        self.parameters = parameters
        self.context = context
        self.filled: dict[str, str] = {}

    def fill_rows(self, result: Result, sources: "list[QgsProcessingFeatureSource]", names: "list[str]") -> None:
        algorithm = self.algorithm
        first = sources[0]
        is_join = algorithm.command == "join"
        kind = _geometry_type(result, sources[:1] if is_join else sources)
        crs = result.layer.crs() if result.layer.crs().isValid() else first.sourceCrs()
        if first.sourceCrs().isValid() and first.wkbType() != QgsWkbTypes.Type.NoGeometry:
            crs = first.sourceCrs()

        def features(is_wanted: Callable[[bool], bool]) -> Iterable[QgsFeature]:
            return (each for each in result.features(kind) if is_wanted(algorithm.is_matched(each, result.added)))

        rules = algorithm.rules(lambda name: looks.quoted(result.added(name)), names)
        keeps_unmatched = algorithm.keeps_unmatched(self.parameters, self.context)
        self._fill("OUTPUT", result.fields, kind, crs, features(lambda matched: matched or keeps_unmatched), rules)
        if algorithm.non_matching:
            fields = result.first_fields(first.fields().count()) if is_join else result.fields
            unmatched = (_cut_to(fields, feature) for feature in features(lambda matched: not matched))
            self._fill("NON_MATCHING", fields, kind, crs, unmatched, algorithm.unmatched_rules(rules))

    def fill_links(self, lines: Result) -> None:
        kind = QgsWkbTypes.Type.LineString
        rules = looks.by_confidence(looks.quoted("probability"))
        self._fill("LINKS", lines.fields, kind, lines.layer.crs(), lines.features(kind), rules)

    def _fill(
        self,
        key: str,
        fields: QgsFields,
        kind: "QgsWkbTypes.Type",
        crs: QgsCoordinateReferenceSystem,
        features: Iterable[QgsFeature],
        rules: looks.Rules,
    ) -> None:
        sink, destination = self.algorithm.parameterAsSink(
            self.parameters, key, self.context, fields, kind, crs, QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
        )
        if sink is None:
            return
        for feature in features:
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(self.algorithm.writeFeatureError(sink, self.parameters, key))
        self.filled[key] = destination
        if self.context.willLoadLayerOnCompletion(destination):
            styling = looks.Styling(rules, fields.names())
            self.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(styling)


def _geometry_type(result: Result, sources: "list[QgsProcessingFeatureSource]") -> "QgsWkbTypes.Type":
    """A layer holds one type, so shapes of several become points."""
    if result.layer.wkbType() != QgsWkbTypes.Type.Unknown:
        return result.layer.wkbType()
    kinds = {QgsWkbTypes.multiType(QgsWkbTypes.linearType(source.wkbType())) for source in sources}
    return kinds.pop() if len(kinds) == 1 else QgsWkbTypes.Type.Point


def _cut_to(fields: QgsFields, feature: QgsFeature) -> QgsFeature:
    cut = QgsFeature(fields)
    cut.setGeometry(feature.geometry())
    cut.setAttributes(feature.attributes()[: fields.count()])
    return cut
