"""The Processing algorithms: join, dedupe, merge and diff."""

from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)

from . import looks
from .running import Algorithm


class Join(Algorithm):
    command, title, output = "join", "Join attributes by name and distance", "Joined layer"
    layers, non_matching = ("Input layer", "Layer to join from"), "Features with no match"
    about = (
        "Adds to each feature of the input layer the fields of the same place in another layer, with "
        "<i>match_probability</i> and <i>match_distance</i> in metres. Unlike a join by nearest, it leaves a feature "
        "unmatched where no neighbour is the same place."
    )

    def add_choices(self) -> None:
        self.addParameter(QgsProcessingParameterBoolean("DISCARD_NONMATCHING", "Discard features with no match", False))
        self.addParameter(QgsProcessingParameterBoolean("EXPLAIN", "Add why each feature matched or not", False))
        top = QgsProcessingParameterNumber("TOP", "Candidates to list for each feature", defaultValue=5, minValue=1)
        top.setFlags(top.flags() | top.Flag.FlagAdvanced)
        self.addParameter(top)
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "CANDIDATES", "Candidates", "CSV files (*.csv)", optional=True, createByDefault=False
            )
        )

    def flags_for(self, parameters: Any, context: Any, names: "list[str]") -> "list[str]":
        flags = ["--explain"] * self.parameterAsBoolean(parameters, "EXPLAIN", context)
        if file := self.parameterAsFileOutput(parameters, "CANDIDATES", context):
            flags += [f"--candidates={file}", f"--top={self.parameterAsInt(parameters, 'TOP', context)}"]
        return flags

    def keeps_unmatched(self, parameters: Any, context: Any) -> bool:
        return not self.parameterAsBoolean(parameters, "DISCARD_NONMATCHING", context)

    def is_matched(self, feature: Any, added: Any) -> bool:
        return isinstance(feature[added("match_probability")], float)

    def rules(self, added: Any, names: "list[str]") -> looks.Rules:
        return [*looks.by_confidence(added("match_probability")), ("No match", "ELSE", looks.GREY)]


class Dedupe(Algorithm):
    command, title, output, layers = "dedupe", "Find duplicate places", "Deduplicated layer", ("Input layer",)
    about = (
        "Gives each feature a <i>place_id</i>, which its duplicates share, and marks the fullest feature of each place "
        "to <i>keep</i>."
    )

    def add_choices(self) -> None:
        self.addParameter(QgsProcessingParameterBoolean("DROP", "Discard the duplicates", False))

    def flags_for(self, parameters: Any, context: Any, names: "list[str]") -> "list[str]":
        return ["--drop"] * self.parameterAsBoolean(parameters, "DROP", context)

    def rules(self, added: Any, names: "list[str]") -> looks.Rules:
        return [("Keep", added("keep"), looks.BLUE), ("Duplicate", "ELSE", looks.RED)]


class Merge(Algorithm):
    command, title, output = "merge", "Merge layers into one feature a place", "Merged layer"
    about = (
        "Makes one feature for each place in either layer. Each value comes from the preferred layer, or from the "
        "other where that has none. Where the layers differ in geometry type, the result is points."
    )

    def add_choices(self) -> None:
        self.addParameter(QgsProcessingParameterEnum("PREFER", "Prefer values from", list(self.layers), False, 0))
        self.addParameter(
            QgsProcessingParameterField("NEWEST", "Or from the latest date in this field", None, "INPUT", optional=True)
        )
        self.addParameter(QgsProcessingParameterBoolean("PROVENANCE", "Add where each value came from", False))

    def flags_for(self, parameters: Any, context: Any, names: "list[str]") -> "list[str]":
        flags = [f"--prefer={names[self.parameterAsEnum(parameters, 'PREFER', context)]}"]
        if field := self.parameterAsString(parameters, "NEWEST", context):
            flags.append(f"--newest={field}")
        return flags + ["--provenance"] * self.parameterAsBoolean(parameters, "PROVENANCE", context)

    def rules(self, added: Any, names: "list[str]") -> looks.Rules:
        first, second = (added(f"{name}_id") for name in names)
        return [
            ("In both", "ELSE", looks.GREEN),
            (f"Only in {names[0]}", f"{second} IS NULL", looks.BLUE),
            (f"Only in {names[1]}", f"{first} IS NULL", looks.ORANGE),
        ]


class Diff(Algorithm):
    command, title, output = "diff", "Compare two layers of places", "Differences"
    non_matching = "Features in only one layer"
    about = (
        "Pairs the features of two layers, and gives each a <i>status</i>: same, changed, only_left (the first layer) "
        "or only_right. <i>differs</i> lists the fields that have changed."
    )

    def add_choices(self) -> None:
        text, number = "Moves of up to this many metres are no change", QgsProcessingParameterNumber.Type.Double
        self.addParameter(QgsProcessingParameterNumber("TOLERANCE", text, number, 2, minValue=0))

    def flags_for(self, parameters: Any, context: Any, names: "list[str]") -> "list[str]":
        return [f"--tolerance={self.parameterAsDouble(parameters, 'TOLERANCE', context)}"]

    def is_matched(self, feature: Any, added: Any) -> bool:
        return feature[added("status")] in ("same", "changed")

    def rules(self, added: Any, names: "list[str]") -> looks.Rules:
        labels = {
            "same": "Same",
            "changed": "Changed",
            "only_left": f"Only in {names[0]}",
            "only_right": f"Only in {names[1]}",
        }
        colours = [looks.GREY, looks.ORANGE, looks.RED, looks.GREEN]
        return [
            (label, f"{added('status')} = '{status}'", colours[n]) for n, (status, label) in enumerate(labels.items())
        ]


ALGORITHMS = (Join, Dedupe, Merge, Diff)
