"""How results are drawn when they arrive."""

import re
from collections.abc import Sequence

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

Rules = Sequence[tuple[str, str, str]]  # label, expression, colour
GREEN, LIME, RED, GREY, BLUE, ORANGE = "#1b5e20", "#7cb342", "#d32f2f", "#90a4ae", "#0072b2", "#e69f00"
OF_LAYERS = BLUE, ORANGE, "#cc79a7", "#56b4e9", "#6d4c41"


def quoted(field: str) -> str:
    return '"' + field.replace('"', '""') + '"'


def by_confidence(field: str) -> Rules:
    return [
        ("Sure: 90% or more", f"{field} >= 0.9", GREEN),
        ("Likely: 70% to 90%", f"{field} >= 0.7 AND {field} < 0.9", LIME),
        ("Weak: under 70%", f"{field} < 0.7", RED),
    ]


class Styling(QgsProcessingLayerPostProcessorInterface):
    waiting: "list[Styling]" = []  # noqa: RUF012 (QGIS holds no reference of its own)

    def __init__(self, rules: Rules, fields: Sequence[str]) -> None:
        super().__init__()
        self.rules = rules
        self.fields = fields
        self.waiting.append(self)

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        plain = QgsSymbol.defaultSymbol(layer.geometryType())
        if plain is None:  # a table
            return
        if hasattr(plain, "setWidth"):
            plain.setWidth(0.7)
        root = QgsRuleBasedRenderer.Rule(None)
        for label, expression, colour in self.rules:
            symbol = plain.clone()
            symbol.setColor(QColor(colour))
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, self._as_saved(expression, layer), label))
        layer.setRenderer(QgsRuleBasedRenderer(root))
        layer.triggerRepaint()

    def _as_saved(self, expression: str, layer: QgsVectorLayer) -> str:
        """A Shapefile clips the names of fields, and a GeoPackage puts one of its own first."""
        saved = layer.fields().names()[-len(self.fields) :]
        renamed = {quoted(ours): quoted(saved[n]) for n, ours in enumerate(self.fields) if ours not in saved}
        return re.sub(r'"(?:[^"]|"")*"', lambda name: renamed.get(name[0], name[0]), expression)
