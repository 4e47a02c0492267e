"""An address, parsed into its street, numbers, unit and postcode."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from quadsky_db.core.text import words
from quadsky_db.core.text.lexicon import ADDRESS_FILLERS, FILLERS, STREET_TYPES
from quadsky_db.core.text.words import MAX_WORDS

_UNIT = re.compile(
    r"(?:#|\b(?:suite|ste|unit|apt|apartment|flat|shop|stall|room|rm|local|loja|lokal|oficina|depto)\b\.?\s*#?)\s*([a-z]?\d[\w-]*|[a-z]\b)"
    r"|\b(?:level|floor|fl)\.? ?\d+"
)


_HOUSE_LETTER = re.compile(r"(?<=\d)[ -](?=[^\W\dnsew](?:,|$)|[a-d] \w{3})")  # the gap in "12 a"


class Address(NamedTuple):
    street: tuple[str, ...] = ()
    words: tuple[str, ...] = ()  # all that name something, the street's too
    numbers: tuple[str, ...] = ()  # each with its letter, as in "12a"
    unit: str = ""
    postcode: str = ""


@lru_cache(maxsize=1 << 14)
def parse_address(address: str) -> Address:
    """The parts may come in any order."""
    text = (address if address.isascii() else unicodedata.normalize("NFKC", address)).lower()
    pieces = _UNIT.split(_HOUSE_LETTER.sub("", text))
    units = [unit.replace("-", "").lstrip("0") for unit in pieces[1::2] if unit]
    streets: list[tuple[bool, list[str]]] = []
    locality: list[str] = []
    numbers: list[str] = []
    postcode = ""
    for part in " ".join(pieces[::2]).split(","):
        named: list[str] = []
        typed, filler = 0, ""
        for role, word in _address_words(part):
            if role == "name":
                named.append(word)
            elif role == "filler":
                filler = word
            elif role == "type":
                named = named or [words.stem(filler)] * bool(filler)  # North Street, K Street
                typed = typed or len(named) or MAX_WORDS
            elif role == "number" and len(word) >= 5 and word.isdigit() and (numbers or locality or named):
                postcode = word
            elif role == "number":
                numbers.append(word)
        if named:
            streets.append((not typed, named[: typed or MAX_WORDS]))
            locality += named
    street = min(streets, key=lambda found: found[0])[1] if streets else []
    return Address(tuple(street), tuple(locality[:MAX_WORDS]), tuple(numbers[:MAX_WORDS]), "".join(units[:1]), postcode)


@lru_cache(maxsize=1 << 14)
def _address_words(part: str) -> list[tuple[str, str]]:
    return list(map(_address_word, words.split(part)[:MAX_WORDS]))


@lru_cache(maxsize=1 << 16)
def _address_word(word: str) -> tuple[str, str]:
    usual = words.usual_form(re.sub("(?<=...)(strasse|str)$", "", word))
    if usual in STREET_TYPES or word in STREET_TYPES:
        return "type", usual
    if word in ADDRESS_FILLERS or usual in ADDRESS_FILLERS or word in FILLERS or (len(word) == 1 and word.isalpha()):
        return "filler", usual
    if number := re.fullmatch(r"0*(\d+[a-z]?)", word):
        return "number", number[1]
    return "name", words.stem(usual)
