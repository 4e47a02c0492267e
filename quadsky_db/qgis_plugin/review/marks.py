"""The records under review, drawn on the map."""

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem, QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtGui import QColor

from .card import COLOURS
from .questions import Question

MARGIN = 0.0005  # degrees, about 50 m


class Marks:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self.canvas = canvas
        self.items = list[QgsMapCanvasItem]()

    def show(self, question: Question) -> None:
        """And zoom to it and its candidates."""
        self.clear()
        ends = {side: QgsPointXY(*each[-2:]) for side, each in enumerate(question.records) if each.lon is not None}
        rivals = [QgsPointXY(*each.record[-2:]) for each in question.candidates if each.record.lon is not None]
        if not ends and not rivals:
            return
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        to_map = QgsCoordinateTransform(degrees, self.canvas.mapSettings().destinationCrs(), QgsProject.instance())
        line = QgsRubberBand(self.canvas)
        line.setToGeometry(QgsGeometry.fromPolylineXY(list(ends.values())), degrees)
        line.setColor(QColor("#7e57c2"))
        line.setWidth(4)
        self.items.append(line)
        for point, colour in [*((point, "gray") for point in rivals), *((ends[side], COLOURS[side]) for side in ends)]:
            ring = QgsVertexMarker(self.canvas)
            ring.setCenter(to_map.transform(point))
            ring.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
            ring.setColor(QColor(colour))
            ring.setIconSize(20 if colour == "gray" else 30)
            ring.setPenWidth(4)
            ring.setFillColor(QColor(255, 235, 59, 0 if colour == "gray" else 110))
            self.items.append(ring)
        box = QgsRectangle(QgsGeometry.fromMultiPointXY([*ends.values(), *rivals]).boundingBox())
        box.grow(MARGIN + max(box.width(), box.height()) / 3)
        self.canvas.setExtent(to_map.transformBoundingBox(box))
        self.canvas.refresh()

    def clear(self) -> None:
        while self.items:
            self.canvas.scene().removeItem(self.items.pop())
