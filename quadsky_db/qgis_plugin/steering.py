"""The parameters that steer the matcher, which all the algorithms have, and their flags."""

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

SEPARATOR = ";"  # between fields, as in QGIS's own lists
FIELD_LISTS = {
    "MUST_AGREE": "Fields that must agree, as in: owner; fuel=type",
    "EVIDENCE": "More fields to weigh, written likewise",
    "IGNORE": "Fields to ignore",
}


def threshold() -> QgsProcessingParameterDefinition:
    number = QgsProcessingParameterNumber.Type.Double
    return QgsProcessingParameterNumber("THRESHOLD", "Link from this probability on", number, 0.5, True, 0.01, 0.999)


def advanced() -> "list[QgsProcessingParameterDefinition]":
    lists = [QgsProcessingParameterString(key, text, optional=True) for key, text in FIELD_LISTS.items()]
    return [*lists, QgsProcessingParameterBoolean("ONE_TO_ONE", "No feature has two partners in one layer", False)]


def flags(
    algorithm: QgsProcessingAlgorithm, parameters: "dict[str, object]", context: QgsProcessingContext
) -> "list[str]":
    found = []
    if probability := algorithm.parameterAsDouble(parameters, "THRESHOLD", context):
        found.append(f"--threshold={probability}")
    for key in FIELD_LISTS:
        fields = map(str.strip, algorithm.parameterAsString(parameters, key, context).split(SEPARATOR))
        found += [f"--{key.lower().replace('_', '-')}={field}" for field in fields if field]
    if algorithm.parameterAsBoolean(parameters, "ONE_TO_ONE", context):
        found.append("--one-to-one")
    return found
