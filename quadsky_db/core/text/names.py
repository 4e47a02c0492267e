"""A name, parsed into its own words and those that qualify it."""

import re
import unicodedata
from typing import Literal, NamedTuple

from quadsky_db.core.text import words
from quadsky_db.core.text.lexicon import (
    CODED,
    FILLERS,
    LEGAL_FORMS,
    LEGAL_FORMS_UNSPACED,
    PLACEHOLDER_NAMES,
    STATUS_REMARKS,
    TOWN_TITLES,
    TRADING_AS,
)
from quadsky_db.core.text.words import MAX_WORDS

_BREAK = re.compile(r"\s[-–—|/]\s|[,;:()\[\]【】「」@|]|\s(?:at|inside|within)\s", re.IGNORECASE)
_HOST = re.compile(
    r"(?:[(,\[-]\s*(?:inside|within|located in|in|im|dans|near|next to|opposite|opp)"
    r"|\s(?:inside|within|im|dentro del?))\s",
    re.I,
)
_LEAD = re.compile(r"[^(\[@|]*[,:]")
_STATUS = re.compile(rf"\s*(?:[(\[（]\s*(?:{STATUS_REMARKS})\s*[)\]）]|\s[-–]\s(?:{STATUS_REMARKS})$)", re.I)
_TRADING_AS = re.compile(rf"[\s(,]+(?:{TRADING_AS})[\s:]+", re.I)
_TITLE = re.compile(rf"(?:{TOWN_TITLES}) (?=\w)", re.I)
_SIGNALS = frozenset(
    re.findall("[a-z]+", f"{TRADING_AS} {TOWN_TITLES} at inside within im dentro")
)  # of a name with several parts
_STREET_ENDING = re.compile("(?<=[a-z]{3})(?:strasse|str)$")
_LEGAL = re.compile(LEGAL_FORMS_UNSPACED)

# "plain": as written. "guest": the qualifier names a host that the place is inside. "script": the part of a name that
# is in one script. "turned": read the other way round, as "district, name". "brand": the chain that it is part of.
Role = Literal["plain", "guest", "script", "turned", "brand"]


class Name(NamedTuple):
    role: Role
    core: tuple[str, ...]
    qualifier: tuple[str, ...]  # a branch or a remark


def name_forms(name: str) -> list[Name]:
    """A name as written, and where it is written in two scripts, each script's part."""
    lower = name.lower()
    if lower in PLACEHOLDER_NAMES:
        return []
    if name.isascii() and name.replace(" ", "").isalpha() and _SIGNALS.isdisjoint(every := lower.split()):
        return [Name("plain", tuple(_meaningful(name, every)[:MAX_WORDS]), ())]  # as most are
    if "(" in name or "-" in name or not name.isascii() or "[" in name:
        name = _STATUS.sub("", name) or name
    if titled := _TITLE.match(name):
        return [*_script_forms(name[titled.end() :]), *_script_forms(name)]
    if len(both := _TRADING_AS.split(name, 1)) > 1 and all(both):
        return [form for each in reversed(both) for form in _script_forms(each)]
    return _script_forms(name)


def _script_forms(name: str) -> list[Name]:
    if name.isascii():
        return _form(name, "plain")
    name = _LEGAL.sub(" ", unicodedata.normalize("NFKC", name))
    forms = _form(name, "plain")
    parts = words.UNSPACED_RUN.split(name)
    latin, unspaced = " ".join(parts[::2]), " ".join(parts[1::2])
    if len(unspaced) > 1 and len(words.squash(latin)) > 3:
        forms += _form(latin, "script") + _form(unspaced, "script")
    elif re.search(r"\S\S \S+[店점]$", name):  # a branch, after the last space
        forms = _form(" - ".join(name.rsplit(" ", 1)), "plain")
    return forms


def _form(name: str, role: Role) -> list[Name]:
    if _BREAK.search(name) is None and " im " not in name and " dentro " not in name:
        core, rest = _meaningful(name), []
    else:
        parts = [found for part in _BREAK.split(_HOST.sub("(", name)) if (found := _meaningful(part))]
        core = parts[0] if parts else []
        rest = [word for part in parts[1:] for word in part if word not in LEGAL_FORMS]
        if rest and _HOST.search(name):
            role = "guest"
        elif rest and len(parts) > 1 and _LEAD.match(name):
            turned = [word for part in (parts[0], *parts[2:]) for word in part]
            return [_name(role, core, rest), _name("turned", parts[1], turned)]
    return [_name(role, core, rest)] if core else []


def _name(role: Role, core: list[str], rest: list[str]) -> Name:
    return Name(role, tuple(core[:MAX_WORDS]), tuple(rest[:MAX_WORDS]))


def _meaningful(text: str, every: list[str] | None = None) -> list[str]:
    every = every or words.split(text)
    if "str" in text:  # "Amselbergerstraße" is "Amselberger Str."
        every = [part for word in every for part in _STREET_ENDING.sub(" str", word).split()]
    # A last lone letter tells "Block N" from "Block S".
    kept = every
    if not FILLERS.isdisjoint(every):
        kept = [w for n, w in enumerate(every[:-1]) if w not in FILLERS or (w == "n" and n and every[n - 1] in CODED)]
        kept += every[-1:]
    while len(kept) > 1 and (kept[-1] in LEGAL_FORMS or (kept[-1] in FILLERS and len(kept[-1]) > 1)):
        if len(kept[-1]) == 2 and kept[-2] in CODED:
            break
        kept.pop()
    if len(kept) > 1 and kept[0] in ("ooo", "oao", "zao", "pao", "tov", "pt"):
        del kept[0]
    return list(map(words.usual_form, kept))
