"""Runs in the system's Python, which has QGIS: in_qgis.py PROJECT OWN_LAYER PICTURE. It prints what it saw as JSON."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsDataSourceUri,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.PyQt.QtCore import QSize


def dropped(layer):
    """The view as drag and drop opens it: with no key, type or SRID given."""
    known = QgsDataSourceUri(layer.source())
    bare = QgsVectorLayer(
        f'{known.connectionInfo()} key=fid table="quadsky"."{known.table()}" (geom)', "bare", "postgres"
    )
    return [bare.isValid(), bare.wkbType() == layer.wkbType(), bare.crs().authid(), bare.renderer().type()]


def joined(project, entities, path):
    own = QgsVectorLayer(path, "own", "ogr")
    project.addMapLayer(own, False)
    entities.setSubsetString(entities.subsetString() + " AND source = 'a'")
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(entities)
    join.setJoinFieldName("source_id")
    join.setTargetFieldName("id")
    join.setJoinFieldNamesSubset(["place_id"])
    join.setPrefix("")
    join.setUsingMemoryCache(True)
    own.addJoin(join)
    return {f"a{feature['id']}": feature["place_id"] for feature in own.getFeatures()}


def reviewed(queue):
    """Overturn one linked pair and one unlinked pair, with the values that the form offers."""
    choices = {label: value for entry in queue.editorWidgetSetup(2).config()["map"] for label, value in entry.items()}
    pairs = {feature["linked"]: feature for feature in queue.getFeatures()}
    for overturn in (False, True):  # the first answers are saved, and then corrected
        assert queue.startEditing()
        for linked, feature in pairs.items():
            answer = choices["Different places" if linked == overturn else "Same place"]
            assert queue.changeAttributeValue(feature.id(), 2, answer)
        assert queue.commitChanges(), queue.commitErrors()
    return [[feature[key] for key in ("source_a", "id_a", "source_b", "id_b", "linked")] for feature in pairs.values()]


def rendered(project, path):
    settings = QgsMapSettings()
    settings.setLayers(project.layerTreeRoot().layerOrder())
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(1500, 900))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    image.save(path)
    return sorted({image.pixelColor(x, y).name() for x in range(0, 1500, 3) for y in range(0, 900, 3)})


def main(project_file, own_layer, picture):
    project = QgsProject.instance()
    assert project.read(project_file)
    layers = {QgsDataSourceUri(layer.source()).table(): layer for layer in project.mapLayers().values()}
    seen = {
        "layers": {view: [layer.isValid(), layer.featureCount()] for view, layer in layers.items()},
        "dropped": {view: dropped(layer) for view, layer in layers.items()},
        "colours": rendered(project, picture),
        "joined": joined(project, layers["linked_entities"], own_layer),
        "reviewed": reviewed(layers["review_queue"]),
    }
    project.clear()
    return seen


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    print(json.dumps(main(*sys.argv[1:])))
    application.exitQgis()
