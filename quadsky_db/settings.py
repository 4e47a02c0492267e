"""A linkage's settings: one checked form for the command line, Python and SQL.

No setting names a file, a module or SQL, so none lets a caller run code or read from the server.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import SupportsFloat

from quadsky_db import languages
from quadsky_db.errors import InputError, suggestion
from quadsky_db.languages import form

PRESETS = ("default", "paper")
CUTS = ("auto", "skyex-d", "skyex-f", "skyex-fes")
BLOCKERS = ("quadflex", "fnn-gist", "fnn-spgist")
METHODS = ("text", "address", "semantic", "phone", "website", "number", "date", "hours", "exact")
FIELD_METHODS = {
    "name": "text",
    "address": "address",
    "categories": "semantic",
    "phone": "phone",
    "website": "website",
    "postcode": "exact",
}
PAPER = ("name", "address", "categories")
RELEARN = ("auto", "always", "never")
DEFAULT_THRESHOLD = 0.5
LOWEST_THRESHOLD = 0.01  # less likely pairs are not kept
HIGHEST_THRESHOLD = 0.999  # even equal rows may get no more
MAX_RADIUS = 50_000
MAX_COMPARISONS = 16
MAX_WORDS_TEXT = 200_000  # characters of a user's own words


@dataclass(frozen=True)
class Settings:
    preset: str
    radius: float | None  # None follows the data
    density: float | None
    cut: str
    level: int | None
    window: int
    compare: tuple[tuple[str, str], ...]  # (attribute, method); empty for the default preset's own evidence
    no_duplicates: tuple[str, ...]
    blocker: str
    relearn: str
    ignore: tuple[str, ...] = ()  # columns that are no evidence
    languages: tuple[str, ...] = ()  # empty follows the data
    words: str = ""  # the user's own, as the text of a file
    max_change: float | None = None  # the share of a source's records, or of the links, that may go in one run
    threshold: float = DEFAULT_THRESHOLD  # the probability from which a pair is a link
    must_agree: tuple[str, ...] = ()  # each is COLUMN or LEFT=RIGHT
    evidence: tuple[str, ...] = ()  # likewise
    one_to_one: bool = False

    @property
    def word_radius(self) -> float:
        """Within it, records are compared for a word in common, or all are if attributes were chosen."""
        return self.radius or 1000.0

    @property
    def dimensions(self) -> list[str]:
        return [attribute for attribute, _ in self.compare] or ["what", "where"]

    def as_json(self) -> dict[str, object]:
        chosen = [f"{attribute}={method}" for attribute, method in self.compare]
        return asdict(self) | {
            "compare": chosen or None,
            "no_duplicates": list(self.no_duplicates),
            "ignore": list(self.ignore),
            "languages": list(self.languages),
            "must_agree": list(self.must_agree),
            "evidence": list(self.evidence),
        }


def parse(given: Mapping[str, object] | None) -> Settings:
    """Fill in what is absent or None, and refuse what is wrong."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError('Settings must be an object, such as {"radius": 200}.')
    values = {key: value for key, value in (given or {}).items() if value is not None}
    if unknown := sorted(set(values) - set(Settings.__dataclass_fields__)):
        known = list(Settings.__dataclass_fields__)
        meant = suggestion(str(unknown[0]), known)
        raise InputError(f"There is no setting {unknown[0]!r}.{meant} There are: {', '.join(known)}.")
    preset = _choice(values, "preset", PRESETS, "default")
    compare = _comparisons(values.get("compare") or (PAPER if preset == "paper" else ()))
    if "level" in values and values.get("cut", "fixed") != "fixed":
        raise InputError("A fixed level and a cut were both given. Give one of them.")
    window = int(_number(values, "window", 1, 999, whole=True) or 5)
    if window % 2 == 0:
        raise InputError(f"window must be an odd number of levels, not {window}.")
    level = _number(values, "level", 0, 2**31 - 1, whole=True)
    settings = Settings(
        preset=preset,
        radius=_number(values, "radius", 0.01, MAX_RADIUS) or (100.0 if compare else None),
        density=_number(values, "density", 1e-6, 1e9),
        cut="fixed" if level is not None else _choice(values, "cut", CUTS, "skyex-d" if compare else "auto"),
        level=None if level is None else int(level),
        window=window,
        compare=compare,
        no_duplicates=tuple(sorted(set(_texts("no_duplicates", values.get("no_duplicates", ()))))),
        blocker=_choice(values, "blocker", BLOCKERS, "quadflex"),
        relearn=_choice(values, "relearn", RELEARN, "auto"),
        ignore=tuple(sorted(set(_texts("ignore", values.get("ignore", ()))))),
        languages=_languages(values.get("languages", ())),
        words=_words(values.get("words", "")),
        max_change=_number(values, "max_change", 0, 1),
        threshold=_number(values, "threshold", LOWEST_THRESHOLD, HIGHEST_THRESHOLD) or DEFAULT_THRESHOLD,
        must_agree=_column_rules(values, "must_agree"),
        evidence=_column_rules(values, "evidence"),
        one_to_one=_switch(values, "one_to_one"),
    )
    _check_steering(settings)
    return settings


def _check_steering(settings: Settings) -> None:
    """Refuse what would be without effect."""
    if settings.threshold != DEFAULT_THRESHOLD and settings.cut != "auto":
        raise InputError(
            f"threshold is a probability, and the cut {settings.cut} links by skyline level. Use cut auto, or level."
        )
    if settings.evidence and settings.compare:
        raise InputError("evidence is for the default preset. Where attributes are chosen, add the column to compare.")
    weighed = {column.casefold() for rule in settings.evidence for column in (rule, *rule.split("="))}
    if both := [column for column in settings.ignore if column.casefold() in weighed]:
        raise InputError(f"evidence and ignore both name {both[0]!r}. Give it to one of them.")


def check_ignored(settings: Settings, columns: Sequence[str]) -> None:
    known = {column.casefold() for column in columns}
    if unknown := [name for name in settings.ignore if name.casefold() not in known]:
        raise InputError(f"ignore names {unknown[0]!r}, which no source has. There are: {', '.join(columns[:60])}.")


def checked_name(kind: str, name: str) -> str:
    if not isinstance(name, str) or not name.strip() or len(name) > 200 or re.search("[\0-\x1f\ud800-\udfff]", name):
        raise InputError(f"{name!r} cannot name a {kind}. Use 1 to 200 printable characters.")
    return name


def _choice(values: Mapping[str, object], key: str, choices: tuple[str, ...], default: str) -> str:
    value = values.get(key, default)
    if value not in choices:
        raise InputError(f"{key} must be one of {', '.join(choices)}, not {value!r}.")
    return str(value)


def _number(values: Mapping[str, object], key: str, low: float, high: float, whole: bool = False) -> float | None:
    if key not in values:
        return None
    given = values[key]
    try:
        value = float(given) if isinstance(given, str | SupportsFloat) and not isinstance(given, bool) else math.nan
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not low <= value <= high or (whole and value % 1):
        kind = "whole number" if whole else "number"
        raise InputError(f"{key} must be a {kind} from {low:,} to {high:,}, not {values[key]!r}.")
    return value


def _switch(values: Mapping[str, object], key: str) -> bool:
    value = values.get(key, False)
    if value not in (True, False):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return bool(value)


def _column_rules(values: Mapping[str, object], key: str) -> tuple[str, ...]:
    value = values.get(key, ())
    if isinstance(value, Mapping):
        value = [f"{left}={right}" for left, right in value.items()]
    rules = tuple(sorted(set(_texts(key, value))))
    if len(rules) > MAX_COMPARISONS:
        raise InputError(f"{key} can name at most {MAX_COMPARISONS} columns, not {len(rules)}.")
    return rules


def _texts(key: str, value: object) -> list[str]:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise InputError(f"{key} must be a list of names, not {value!r}.")
    return list(items)


def _languages(value: object) -> tuple[str, ...]:
    codes = tuple(dict.fromkeys(code.lower() for code in _texts("languages", value)))
    for code in codes:
        if code not in languages.shipped():
            raise InputError(f"There is no language {code!r}. There are: {', '.join(sorted(languages.shipped()))}.")
    return tuple(code for code in codes if code != languages.ANY)


def _words(value: object) -> str:
    if not isinstance(value, str) or (value and "[" not in value):
        raise InputError("words must be the text of a file of words, and not its name: a server reads no files.")
    if len(value) > MAX_WORDS_TEXT or re.search("[\0\ud800-\udfff]", value):
        raise InputError(f"words must be plain text of at most {MAX_WORDS_TEXT:,} characters.")
    if form.parse(value, "words").words("language", "numbers"):
        raise InputError("words cannot name a language's numbers. Give that language with the setting languages.")
    return value


def _comparisons(value: object) -> tuple[tuple[str, str], ...]:
    if isinstance(value, Mapping):
        value = [f"{attribute}={method}" for attribute, method in value.items()]
    chosen = []
    for item in _texts("compare", value):
        attribute, method = item.rsplit("=", 1) if "=" in item else (item, "")
        attribute = "categories" if attribute == "category" else attribute
        method = method or FIELD_METHODS.get(attribute, "text")
        if method not in METHODS:
            raise InputError(f"{attribute!r} cannot be compared by {method!r}. There are: {', '.join(METHODS)}.")
        chosen.append((attribute, method))
    if len(chosen) > MAX_COMPARISONS:
        raise InputError(f"At most {MAX_COMPARISONS} attributes can be compared, not {len(chosen)}.")
    return tuple(chosen)
