"""Features on their way to the command and back, through GeoPackages."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .command import Cancelled

KEY = "ogc_fid"  # the GeoPackage's own, so that a field called fid stays a plain field


def export(source: Any, file: Path, context: Any, feedback: Any) -> None:
    """Any layer or selection, in its own reference system. The command repairs invalid shapes itself."""
    options, fields = QgsVectorFileWriter.SaveVectorOptions(), source.fields()
    options.driverName, options.fileEncoding = "GPKG", "UTF-8"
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
        if not writer.addFeature(feature):
            raise QgsProcessingException(
                f"Feature {feature.id()} of {source.sourceName()} cannot be read: {writer.errorMessage()}"
            )
    del writer  # which closes the file


class Result:
    """A file that the command wrote. A field that came from an input gets that field's type back."""

    def __init__(self, file: Path, inputs: Sequence[Any] = ()) -> None:
        self.layer = QgsVectorLayer(str(file), "result", "ogr")
        if not self.layer.isValid():
            raise QgsProcessingException(
                "QGIS cannot open the result. Install the plugin again from the same quadsky command."
            )
        keys = self.layer.primaryKeyAttributes()
        self.kept = [n for n in range(self.layer.fields().count()) if n not in keys]
        own: dict[str, Any] = {}
        for field in (field for source in inputs for field in source.fields()):
            own.setdefault(field.name() + "_right" * (field.name().lower() in map(str.lower, own)), field)
        self.fields = QgsFields()
        for found in (self.layer.fields().at(n) for n in self.kept):
            field = QgsField(own.get(found.name(), found))
            field.setName(found.name())
            field.setConstraints(found.constraints())  # a joined value may repeat, or be missing
            self.fields.append(field)

    def features(self, multi: bool = False) -> Iterator[Any]:
        for found in self.layer.getFeatures():
            feature, values, shape = QgsFeature(self.fields), found.attributes(), found.geometry()
            if multi:
                shape.convertToMultiType()
            feature.setGeometry(shape)
            feature.setAttributes([values[n] for n in self.kept])
            yield feature
