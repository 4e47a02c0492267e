"""How results are drawn when they arrive."""

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsRuleBasedRenderer, QgsSymbol
from qgis.PyQt.QtGui import QColor

Rules = Sequence[tuple[str, str, str]]  # label, expression, colour
GREEN, LIME, RED, GREY, BLUE, ORANGE = "#1b5e20", "#7cb342", "#d32f2f", "#90a4ae", "#0072b2", "#e69f00"


def by_confidence(field: str) -> Rules:
    return [
        ("Sure: 90% or more", f"{field} >= 0.9", GREEN),
        ("Likely: 70% to 90%", f"{field} >= 0.7 AND {field} < 0.9", LIME),
        ("Weak: under 70%", f"{field} < 0.7", RED),
    ]


class Styling(QgsProcessingLayerPostProcessorInterface):
    waiting: "list[Styling]" = []  # noqa: RUF012 (QGIS holds no reference of its own)

    def __init__(self, rules: Rules) -> None:
        super().__init__()
        self.rules = rules
        self.waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        plain = QgsSymbol.defaultSymbol(layer.geometryType())
        if plain is None:  # a table
            return
        if hasattr(plain, "setWidth"):
            plain.setWidth(0.7)
        root = QgsRuleBasedRenderer.Rule(None)
        for label, expression, colour in self.rules:
            symbol = plain.clone()
            symbol.setColor(QColor(colour))
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, expression, label))
        layer.setRenderer(QgsRuleBasedRenderer(root))
        layer.triggerRepaint()
