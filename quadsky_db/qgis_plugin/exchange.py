"""Features on their way to the command and back, through GeoPackages."""

import json
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from qgis.core import (
    NULL,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from .process import Cancelled

KEY = "ogc_fid"  # the GeoPackage's own, so that a field called fid stays a plain field
_NESTED = QVariant.Map, QVariant.List, QVariant.StringList


def export(
    source: QgsProcessingFeatureSource, file: Path, context: QgsProcessingContext, feedback: QgsProcessingFeedback
) -> None:
    """A layer or a selection, in its own reference system. The command repairs invalid shapes itself."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    fields = QgsFields()
    nested = [n for n, field in enumerate(source.fields()) if field.type() in _NESTED]
    for n, field in enumerate(source.fields()):
        fields.append(QgsField(field.name(), QVariant.String) if n in nested else field)
    if nested:
        names = ", ".join(fields.at(n).name() for n in nested)
        feedback.pushWarning(f"{source.sourceName()}: lists and maps come back as JSON text, in the fields {names}.")
    options.driverName = "GPKG"
    options.fileEncoding = "UTF-8"
    options.layerOptions = [
        f"FID={'fid' if fields.lookupField(KEY) >= 0 else KEY}",
        "GEOMETRY_NAME=quadsky_geometry",
        "SPATIAL_INDEX=NO",
    ]
    kind = QgsWkbTypes.linearType(source.wkbType())
    writer = QgsVectorFileWriter.create(
        str(file), fields, kind, source.sourceCrs(), context.transformContext(), options
    )
    for feature in source.getFeatures(
        QgsFeatureRequest(), QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    ):
        if feedback.isCanceled():
            raise Cancelled
        if kind != source.wkbType() and feature.hasGeometry():
            shape = feature.geometry()
            shape.convertToStraightSegment()
            feature.setGeometry(shape)
        if nested:
            values = feature.attributes()
            feature.setFields(fields)
            feature.setAttributes([_as_json(value) if n in nested else value for n, value in enumerate(values)])
        if not writer.addFeature(feature):
            raise QgsProcessingException(
                f"Feature {feature.id()} of {source.sourceName()} cannot be read: {writer.errorMessage()}"
            )
    del writer  # which closes the file


def _as_json(value: object) -> "str | None":
    def plain(part: object) -> "str | None":
        if isinstance(part, (QDate, QDateTime, QTime)):
            return part.toString(Qt.DateFormat.ISODate)
        return None if part == NULL else str(part)

    return None if value is None or value == NULL else json.dumps(value, ensure_ascii=False, default=plain)


class Result:
    """A file that the command wrote."""

    def __init__(
        self,
        file: Path,
        inputs: Sequence[QgsProcessingFeatureSource] = (),
        keeps_types: bool = False,
        left_out: Collection[str] = (),
    ) -> None:
        """With `keeps_types`, a field that came from an input gets its type back. `left_out` are of the second."""
        self.layer = QgsVectorLayer(str(file), "result", "ogr")
        if not self.layer.isValid():
            raise QgsProcessingException(
                "QGIS cannot open the result. Install the plugin again from the same quadsky command."
            )
        own: dict[str, QgsField] = {}
        unwanted = set()
        for number, source in enumerate(inputs):
            for field in source.fields():
                is_taken = field.name().lower() in map(str.lower, own)
                name = f"{field.name()}_right" if is_taken else field.name()
                own.setdefault(name, field)
                if number == 1 and field.name() in left_out:
                    unwanted.add(name)

        keys = self.layer.primaryKeyAttributes()
        found = self.layer.fields()
        self.kept = [n for n in range(found.count()) if n not in keys and found.at(n).name() not in unwanted]
        self.fields = QgsFields()
        for written in map(found.at, self.kept):
            given = own.get(written.name(), written)
            field = QgsField(given if keeps_types and given.type() not in _NESTED else written)
            field.setName(written.name())
            field.setConstraints(written.constraints())  # a joined value may repeat, or be missing
            self.fields.append(field)

    def added(self, name: str) -> str:
        """The name that one of our fields got: with a number, where an input has one like it."""
        return str([each for each in self.fields.names() if re.fullmatch(re.escape(name) + r"(_\d+)?", each)][-1])

    def first_fields(self, count: int) -> QgsFields:
        fields = QgsFields()
        for n in range(count):
            fields.append(self.fields.at(n))
        return fields

    def features(self, kind: "QgsWkbTypes.Type") -> Iterator[QgsFeature]:
        """Each with a geometry of that type."""
        are_mixed = kind == QgsWkbTypes.Type.Point and self.layer.wkbType() != kind
        for found in self.layer.getFeatures():
            feature = QgsFeature(self.fields)
            values = found.attributes()
            shape = found.geometry()
            if QgsWkbTypes.isMultiType(kind):
                shape.convertToMultiType()
            feature.setGeometry(shape.pointOnSurface() if are_mixed else shape)
            feature.setAttributes([values[n] for n in self.kept])
            yield feature
