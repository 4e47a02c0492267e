"""A record's profile: its names, address and contacts, cleaned once and kept as one line of text."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from quadsky_db.core import equality, words
from quadsky_db.core.vocabulary import (
    ADDRESS_FILLERS,
    CODED,
    FILLERS,
    LEGAL_FORMS,
    LEGAL_FORMS_UNSPACED,
    PLACEHOLDER_NAMES,
    STREET_TYPES,
)

MAX_WORDS = 24  # of one name or address; the rest says nothing more about which place it is
MAX_NAMES = 8
_BREAK = re.compile(r"\s[-–—|/]\s|[,;:()\[\]【】「」@|]|\s(?:at|inside|within)\s", re.IGNORECASE)
_HOST = re.compile(
    r"(?:[(,\[-]\s*(?:inside|within|located in|in|im|dans|near|next to|opposite|opp)|\s(?:inside|within))\s", re.I
)
_LEAD = re.compile(r"[^(\[@|]*[,:]")
_LEGAL = re.compile(LEGAL_FORMS_UNSPACED)
_UNIT = re.compile(
    r"(?:#|\b(?:suite|ste|unit|apt|shop|stall|room|rm)\b\.?\s*#?)\s*([a-z]?\d[\w-]*|[a-z]\b)"
    r"|\b(?:level|floor|fl)\.? ?\d+"
)


class Profile(NamedTuple):
    """Each field is words parted by spaces.

    `names` holds the record's names parted by "|". Each is "role/core/rest": the rest is a branch or a remark, and the
    role is "n" for a name, "h" where the rest names a host that the place is inside, "p" for one script's part, or "r"
    for a name that is read the other way round, as "district, name".
    """

    names: str
    street: str
    locality: str  # every word of the address, the street's too
    numbers: str
    unit: str
    postcode: str
    phone: str
    website: str
    categories: str  # parted by "|"

    def line(self) -> str:
        return "\t".join(self)


def profile(
    name: str | None,
    alt_names: Sequence[str] = (),
    address: str | None = None,
    postcode: str | None = None,
    categories: Sequence[str] = (),
    phone: str | None = None,
    website: str | None = None,
) -> Profile:
    names = name_forms(name) if name else []
    if alt_names:
        names = list(dict.fromkeys(names + [form for other in alt_names for form in name_forms(other)]))
    street, locality, numbers, unit, code = address_parts(address) if address else ("", "", "", "", "")
    return Profile(
        "|".join(names[:MAX_NAMES]),
        street,
        locality,
        numbers,
        unit,
        words.squash(postcode.partition("-")[0] if len(postcode) > 9 else postcode).lstrip("0") if postcode else code,
        equality.first_phone(phone),
        equality.website_key(website),
        "|".join(" ".join(category.replace("|", " ").split()) for category in categories[:MAX_NAMES]),
    )


def name_forms(name: str) -> list[str]:
    """A name as written, and where it is written in two scripts, each script's part."""
    if name.lower() in PLACEHOLDER_NAMES:
        return []
    if name.isascii():
        return _form(name, "n")
    name = _LEGAL.sub(" ", unicodedata.normalize("NFKC", name))
    forms = _form(name, "n")
    parts = words.UNSPACED_RUN.split(name)
    latin, unspaced = " ".join(parts[::2]), " ".join(parts[1::2])
    if len(unspaced) > 1 and len(words.squash(latin)) > 3:
        forms += _form(latin, "p") + _form(unspaced, "p")
    elif re.search(r"\S\S \S+[店점]$", name):  # a branch, after the last space
        forms = _form(" - ".join(name.rsplit(" ", 1)), "n")
    return forms


def _form(name: str, role: str) -> list[str]:
    if _BREAK.search(name) is None:
        core, rest = _meaningful(name), []
    else:
        parts = [found for part in _BREAK.split(_HOST.sub("(", name)) if (found := _meaningful(part))]
        core = parts[0] if parts else []
        rest = [word for part in parts[1:] for word in part if word not in LEGAL_FORMS]
        if rest and _HOST.search(name):
            role = "h"
        elif rest and len(parts) > 1 and _LEAD.match(name):
            turned = [word for part in (parts[0], *parts[2:]) for word in part]
            return [_written(role, core, rest), _written("r", parts[1], turned)]
    return [_written(role, core, rest)] if core else []


def _written(role: str, core: list[str], rest: list[str]) -> str:
    return f"{role}/{' '.join(core[:MAX_WORDS])}/{' '.join(rest[:MAX_WORDS])}"


def _meaningful(text: str) -> list[str]:
    every = words.split(text)
    # A last lone letter tells "Block N" from "Block S".
    kept = [w for n, w in enumerate(every[:-1]) if w not in FILLERS or (w == "n" and n and every[n - 1] in CODED)]
    kept += every[-1:]
    while len(kept) > 1 and (kept[-1] in LEGAL_FORMS or (kept[-1] in FILLERS and len(kept[-1]) > 1)):
        if len(kept[-1]) == 2 and kept[-2] in CODED:
            break
        kept.pop()
    if len(kept) > 1 and kept[0] in ("ooo", "oao", "zao", "pao", "tov", "pt"):
        del kept[0]
    return list(map(words.usual_form, kept))


@lru_cache(maxsize=1 << 14)
def address_parts(address: str) -> tuple[str, str, str, str, str]:
    """Street, all words, numbers, unit and postcode, in whatever order the address has them."""
    text = (address if address.isascii() else unicodedata.normalize("NFKC", address)).lower()
    units = [unit.replace("-", "").lstrip("0") for unit in _UNIT.findall(text) if unit]
    streets: list[tuple[bool, list[str]]] = []
    locality: list[str] = []
    numbers: list[str] = []
    postcode = ""
    for part in _UNIT.sub(" ", text).split(","):
        named: list[str] = []
        typed, filler = 0, ""
        for word in words.split(part)[:MAX_WORDS]:
            role, word = _address_word(word)
            if role == "name":
                named.append(word)
            elif role == "filler":
                filler = word
            elif role == "type":
                named = named or [words.stem(filler)] * bool(filler)  # North Street, K Street
                typed = typed or len(named) or MAX_WORDS
            elif role == "number" and len(word) >= 5 and (numbers or locality or named):
                postcode = word
            elif role == "number":
                numbers.append(word)
        if named:
            streets.append((not typed, named[: typed or MAX_WORDS]))
            locality += named
    street = min(streets, key=lambda found: found[0])[1] if streets else []
    return (
        " ".join(street),
        " ".join(locality[:MAX_WORDS]),
        " ".join(numbers[:MAX_WORDS]),
        " ".join(units[:1]),
        postcode,
    )


@lru_cache(maxsize=1 << 16)
def _address_word(word: str) -> tuple[str, str]:
    usual = words.usual_form(re.sub("(?<=...)(strasse|str)$", "", word))
    if usual in STREET_TYPES or word in STREET_TYPES:
        return "type", usual
    if word in ADDRESS_FILLERS or usual in ADDRESS_FILLERS or word in FILLERS or (len(word) == 1 and word.isalpha()):
        return "filler", usual
    if number := re.fullmatch(r"0*(\d+)[a-z]?", word):
        return "number", number[1]
    return "name", words.stem(usual)
