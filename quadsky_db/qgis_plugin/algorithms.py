"""The Processing algorithms: join, dedupe, merge and diff."""

from collections.abc import Callable

from qgis.core import (
    QgsFeature,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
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
        text = "Fields to copy, if not all"
        self.addParameter(
            QgsProcessingParameterField("FIELDS_TO_COPY", text, None, "INPUT_2", allowMultiple=True, optional=True)
        )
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

    def flags_for(
        self, parameters: "dict[str, object]", context: QgsProcessingContext, names: "list[str]"
    ) -> "list[str]":
        flags = ["--explain"] * self.parameterAsBoolean(parameters, "EXPLAIN", context)
        if file := self.parameterAsFileOutput(parameters, "CANDIDATES", context):
            flags += [f"--candidates={file}", f"--top={self.parameterAsInt(parameters, 'TOP', context)}"]
        return flags

    def left_out(
        self,
        parameters: "dict[str, object]",
        context: QgsProcessingContext,
        sources: "list[QgsProcessingFeatureSource]",
    ) -> "set[str]":
        fields = sources[1].fields().names()
        wanted = self.parameterAsFields(parameters, "FIELDS_TO_COPY", context) or fields
        if unknown := [name for name in wanted if name not in fields]:
            raise QgsProcessingException(f"There is no field “{unknown[0]}” to copy. There are: {', '.join(fields)}.")
        return set(fields) - set(wanted)

    def keeps_unmatched(self, parameters: "dict[str, object]", context: QgsProcessingContext) -> bool:
        return not self.parameterAsBoolean(parameters, "DISCARD_NONMATCHING", context)

    def is_matched(self, feature: QgsFeature, added: "Callable[[str], str]") -> bool:
        return isinstance(feature[added("match_probability")], float)

    def rules(self, added: "Callable[[str], str]", names: "list[str]") -> looks.Rules:
        return [*looks.by_confidence(added("match_probability")), ("No match", "ELSE", looks.GREY)]


class Dedupe(Algorithm):
    command, title, output, layers = "dedupe", "Find duplicate places", "Deduplicated layer", ("Input layer",)
    about = (
        "Gives each feature a <i>place_id</i>, which its duplicates share, and marks the fullest feature of each place "
        "to <i>keep</i>."
    )

    def add_choices(self) -> None:
        self.addParameter(QgsProcessingParameterBoolean("DROP", "Discard the duplicates", False))

    def flags_for(
        self, parameters: "dict[str, object]", context: QgsProcessingContext, names: "list[str]"
    ) -> "list[str]":
        return ["--drop"] * self.parameterAsBoolean(parameters, "DROP", context)

    def rules(self, added: "Callable[[str], str]", names: "list[str]") -> looks.Rules:
        return [("Keep", added("keep"), looks.BLUE), ("Duplicate", "ELSE", looks.RED)]


class Merge(Algorithm):
    command, title, output = "merge", "Merge layers into one feature a place", "Merged layer"
    about = (
        "Makes one feature for each place in any layer. Each value comes from the preferred layer, or else from the "
        "first that has one. Where the layers differ in geometry type, the result is points."
    )

    def add_choices(self) -> None:
        vectors = QgsProcessing.SourceType.TypeVector
        self.addParameter(QgsProcessingParameterMultipleLayers("MORE_INPUTS", "More layers", vectors, optional=True))
        self.addParameter(QgsProcessingParameterEnum("PREFER", "Prefer values from", list(self.layers), False, 0))
        self.addParameter(
            QgsProcessingParameterField("NEWEST", "Or from the latest date in this field", None, "INPUT", optional=True)
        )
        self.addParameter(QgsProcessingParameterBoolean("PROVENANCE", "Add where each value came from", False))

    def flags_for(
        self, parameters: "dict[str, object]", context: QgsProcessingContext, names: "list[str]"
    ) -> "list[str]":
        flags = [f"--prefer={names[self.parameterAsEnum(parameters, 'PREFER', context)]}"]
        if field := self.parameterAsString(parameters, "NEWEST", context):
            flags.append(f"--newest={field}")
        return flags + ["--provenance"] * self.parameterAsBoolean(parameters, "PROVENANCE", context)

    def rules(self, added: "Callable[[str], str]", names: "list[str]") -> looks.Rules:
        ids = [added(f"{name}_id") for name in names]
        rules = [("In both" if len(names) == 2 else "In several", "ELSE", looks.GREEN)]
        for n, name in enumerate(names):
            is_in_no_other = " AND ".join(f"{other} IS NULL" for other in ids if other != ids[n])
            rules.append((f"Only in {name}", is_in_no_other, looks.OF_LAYERS[n % len(looks.OF_LAYERS)]))
        return rules


class Diff(Algorithm):
    command, title, output = "diff", "Compare two layers of places", "Differences"
    non_matching = "Features in only one layer"
    about = (
        "Pairs the features of two layers, and gives each a <i>status</i>: same, changed, only_left (the first layer) "
        "or only_right. <i>differs</i> lists the fields that have changed."
    )

    def add_choices(self) -> None:
        text = "Moves of up to this many metres are no change"
        number = QgsProcessingParameterNumber.Type.Double
        self.addParameter(QgsProcessingParameterNumber("TOLERANCE", text, number, 2, minValue=0))

    def flags_for(
        self, parameters: "dict[str, object]", context: QgsProcessingContext, names: "list[str]"
    ) -> "list[str]":
        return [f"--tolerance={self.parameterAsDouble(parameters, 'TOLERANCE', context)}"]

    def unmatched_rules(self, rules: looks.Rules) -> looks.Rules:
        return [rule for rule in rules if rule[0].startswith("Only in")]

    def is_matched(self, feature: QgsFeature, added: "Callable[[str], str]") -> bool:
        return feature[added("status")] in ("same", "changed")

    def rules(self, added: "Callable[[str], str]", names: "list[str]") -> looks.Rules:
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
