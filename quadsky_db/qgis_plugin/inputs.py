"""The layers that an algorithm is given, with the choices of their fields, and the flags for those."""

import re
from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

# The command's fields, and their names in the dialog.
FIELDS = {name: name for name in ("name", "address", "categories", "phone", "website", "id")} | {"lon": "X", "lat": "Y"}
SUFFIXES = "", "_2"  # of the first layer's parameters, and the second's
LONGEST_NAME = 60
Parameters = list[QgsProcessingParameterDefinition]


def parameters_of(layer: str, suffix: str) -> tuple[Parameters, Parameters]:
    """The plain ones and the advanced."""
    source = QgsProcessingParameterFeatureSource(f"INPUT{suffix}", layer, [QgsProcessing.SourceType.TypeVector])
    name, *others = (
        QgsProcessingParameterField(
            f"{shown.upper()}_FIELD{suffix}",
            f"{layer}: {shown} field, if not recognised",
            None,
            source.name(),
            optional=True,
        )
        for shown in FIELDS.values()
    )
    system = QgsProcessingParameterCrs(f"CRS{suffix}", f"{layer}: CRS of X and Y, in a plain table", optional=True)
    return [source, name], [*others, system]


def flags(
    algorithm: QgsProcessingAlgorithm,
    parameters: "dict[str, object]",
    context: QgsProcessingContext,
    names: "list[str]",
) -> "list[str]":
    found = []
    for name, suffix in zip(names, SUFFIXES):  # noqa: B905 (further layers have no choices)
        for field, shown in FIELDS.items():
            if chosen := algorithm.parameterAsString(parameters, f"{shown.upper()}_FIELD{suffix}", context):
                found.append(f"--map={name}:{field}={chosen}")
        system = algorithm.parameterAsCrs(parameters, f"CRS{suffix}", context)
        if system.isValid():
            is_public = system.authid().startswith(("EPSG:", "ESRI:"))
            found.append(f"--crs={name}:{system.authid() if is_public else system.toProj()}")
    return found


def sources(
    algorithm: QgsProcessingAlgorithm, parameters: "dict[str, object]", context: QgsProcessingContext
) -> "list[QgsProcessingFeatureSource]":
    found = []
    for suffix in SUFFIXES[: len(algorithm.layers)]:
        found.append(algorithm.parameterAsSource(parameters, f"INPUT{suffix}", context))
        if found[-1] is None:
            raise QgsProcessingException(algorithm.invalidSourceError(parameters, f"INPUT{suffix}"))
    if algorithm.parameterDefinition("MORE_INPUTS"):
        layers = algorithm.parameterAsLayerList(parameters, "MORE_INPUTS", context)
        found += [QgsProcessingFeatureSource(layer, context) for layer in layers]
    return found


def source_names(given: "list[QgsProcessingFeatureSource]") -> "list[str]":
    """They are in the decisions and in the names of some fields."""
    names = [re.sub(r"[^\w .-]+", "_", source.sourceName())[:LONGEST_NAME].strip(" .-") or "layer" for source in given]
    return [f"{name}_{n + 1}" if name in names[:n] else name for n, name in enumerate(names)]


def in_plain_words(text: str, files: "list[Path]", names: "list[str]") -> str:
    """The command's words, with the layers' names for their files, and the dialog's choices for its flags."""

    def as_choice(flag: "re.Match[str]") -> str:
        field, column = flag[1] or flag[3], flag[2] or flag[4]
        return f"the {FIELDS[field]} field" + ("" if column == "COLUMN" else f" set to “{column}”")

    for n, file in enumerate(files):
        text = text.replace(str(file), names[n])
    fields = "|".join(FIELDS)
    text = re.sub(rf"--map (?:'(?:[^:']*:)?({fields})=([^']*)'|(?:\S*:)?({fields})=(\S*[^\s.,]))", as_choice, text)
    return text.replace("--crs", "the advanced parameter CRS")
