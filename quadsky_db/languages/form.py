"""The form of a file of words: its sections, the lines that each may have, and reading one."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from quadsky_db.errors import InputError

# fmt: off
KINDS = (
    "food", "lodging", "home", "learning", "worship", "health", "pharmacy", "vet", "shop", "supermarket", "mall",
    "money", "green", "cemetery", "museum", "library", "stage", "sport", "facility", "station", "airport", "stop",
    "taxi", "parking", "atm", "entrance", "toilets", "charging", "cycles", "fixture", "part", "hair", "laundry",
    "books", "flowers", "hardware", "tobacco", "fuel", "car wash", "garage", "police", "fire", "rescue", "post",
    "government", "monument", "power", "hall", "dwelling", "outbuilding", "settlement", "region", "nature",
)
HEADING_ROLES = (
    "name", "title", "thing", "area", "other", "note", "alt", "language", "branch", "brand", "category", "address",
    "street", "house", "number", "unit", "postcode", "phone", "website", "id", "code", "lon", "lat", "x", "y",
    "position", "bounds", "closed", "filler",
)
# The keys of the lines that each section may have.
FORM: dict[str, tuple[str, ...]] = {
    "language": ("numbers", "letters"),
    "names": (
        "fillers", "general", "plain", "legal forms", "legal forms first", "closed", "titles", "trading as", "inside",
        "beside", "at", "towards", "number signs", "coded", "stands", "branch endings",
    ),
    "short forms": (),
    "numbers": ("ordinal endings", "before numerals", "after numerals"),
    "opposites": (),
    "kinds": KINDS,
    "categories": (*KINDS, "vague"),
    "addresses": ("streets", "street endings", "fillers", "units", "floors"),
    "headings": (
        *HEADING_ROLES, "short", "harmless", "name prefix", "part", "origin", "status", "closing date", "axis",
        "in degrees", "minutes", "seconds",
    ),
    "usual headings": (
        "id", "name", "vague name", "sure name", "shared name", "first name", "alt names", "address", "address line",
        "house number", "bare number", "street", "postcode", "categories", "vague categories", "phone", "mobile",
        "website", "brand", "degrees", "grid", "hemisphere", "vague geometry", "closing date", "open",
    ),
    "values": (
        "missing", "no name", "yes", "no", "and", "or", "totals", "closed", "extension", "streets", "street endings",
        "street marks", "no number", "editions", "north", "south", "east", "west",
    ),
}
# fmt: on
NUMBER_KEY = re.compile(r"(\d{1,4})(\.?)")  # "3", or "3." for the ordinal
# Sections whose keys the writer chooses, each with their form and an example.
_FREE_KEYS = {
    "short forms": (re.compile(r".*\w.*"), "hospital"),
    "numbers": (NUMBER_KEY, "3"),
    "opposites": (re.compile(r"\S+ \S+"), "compass north"),
}
_COMMA = re.compile("[,，、،]")

_REMARK = re.compile(r"\s#\s+\S.*")  # after other text. A sign that is itself listed, or starts a word, is none


@dataclass(frozen=True, eq=False)
class Language:
    sections: Mapping[str, Mapping[str, Sequence[str]]]  # by key, the text after it

    def keys(self, section: str) -> Collection[str]:
        return self.sections.get(section, ())

    def words(self, section: str, key: str) -> Sequence[str]:
        """Words or phrases, as they are written."""
        if key not in self.keys(section):
            return ()
        return list(filter(None, map(str.strip, _COMMA.split(",".join(self.sections[section][key])))))

    def unused_lines(self) -> list[str]:
        """Those that count only in the package's own files, since they are needed before a run's settings are."""
        sections = [f"[{name}]" for name in ("headings", "usual headings", "values") if self.keys(name)]
        return sections + [key for key in FORM["numbers"] if self.words("numbers", key)]


def parse(text: str, label: str) -> Language:
    """A section or a key that comes again adds to the earlier one, so files can simply be joined."""
    sections: dict[str, dict[str, list[str]]] = {}
    section = ""
    words = None
    for number, line in enumerate(text.splitlines(), 1):
        content = _REMARK.sub("", line).strip()
        if not content or content[0] in "#;":
            continue
        try:
            if content[0] == "[" and content[-1] == "]":
                section = _checked(content[1:-1].strip().casefold(), FORM, "section")
                words = None
                continue
            if "=" in content and section:
                key, _, content = content.partition("=")
                key = _checked_key(section, key)
                words = sections.setdefault(section, {}).setdefault(key, [])
            elif words is None or not line[0].isspace():
                raise InputError("It takes a [section], and under it lines such as: hospital = hosp, hsp")
        except InputError as error:
            raise InputError(f"{label}, line {number}: {error}") from None
        words.append(content)
    return Language(sections)


@lru_cache(maxsize=1024)
def _checked_key(section: str, key: str) -> str:
    key = " ".join(key.casefold().split())
    if key in FORM[section]:
        return key
    if section not in _FREE_KEYS:
        return _checked(key, FORM[section], f"line in [{section}] called")
    pattern, example = _FREE_KEYS[section]
    if not pattern.fullmatch(key):
        raise InputError(f"A line in [{section}] starts like {example!r}, and not like {key!r}.")
    return key


def _checked(name: str, choices: Collection[str], what: str) -> str:
    if name not in choices:
        from difflib import get_close_matches

        close = get_close_matches(name, list(choices), 1)
        hint = f"Is it {close[0]!r}?" if close else f"There are: {', '.join(choices)}."
        raise InputError(f"There is no {what} {name[:60]!r}. {hint}")
    return name
