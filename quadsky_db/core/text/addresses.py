"""An address, parsed into its street, numbers, unit and postcode."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from quadsky_db.core.text import words
from quadsky_db.core.text.cleaning import SHORTEST_STREET
from quadsky_db.core.text.lexicon import Lexicon
from quadsky_db.core.text.rules import Rules
from quadsky_db.core.text.words import MAX_WORDS

Role = Literal["type", "filler", "number", "name"]
_HOUSE_NUMBER = re.compile(r"0*(\d+[a-z]?)")
_HOUSE_LETTER = re.compile(r"(?<=\d)[ -](?=[^\W\dnsew](?:,|$)|[a-d] \w{3})")  # the gap in "12 a"


class Address(NamedTuple):
    street: tuple[str, ...] = ()
    words: tuple[str, ...] = ()  # all that name something, the street's too
    numbers: tuple[str, ...] = ()  # each with its letter, as in "12a"
    unit: str = ""
    postcode: str = ""


@lru_cache(maxsize=1 << 14)
def parse_address(address: str, lexicon: Lexicon) -> Address:
    """The parts may come in any order."""
    text = words.fold(address)
    rules = lexicon.rules_for([word for part in text.split(",") for word in _plain_words(part)])
    pieces = rules.unit.split(_HOUSE_LETTER.sub("", text))
    units = [unit.replace("-", "").lstrip("0") for unit in pieces[1::2] if unit]
    streets: list[tuple[bool, list[str]]] = []
    locality: list[str] = []
    numbers: list[str] = []
    postcode = ""
    for part in " ".join(pieces[::2]).split(","):
        named: list[str] = []
        typed, filler = 0, ""
        for role, word in _address_words(part, rules):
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
def _plain_words(part: str) -> list[str]:
    return list(map(words.plain_form, words.split(part)))


@lru_cache(maxsize=1 << 14)
def _address_words(part: str, rules: Rules) -> list[tuple[Role, str]]:
    return [_address_word(word, rules) for word in words.split(part)[:MAX_WORDS]]


@lru_cache(maxsize=1 << 16)
def _address_word(word: str, rules: Rules) -> tuple[Role, str]:
    """An ordinal names a street, as in "5th Avenue"."""
    plain = words.plain_form(_without_street_ending(word, rules))
    number = rules.numbers.get((plain,))
    if words.ORDINAL.fullmatch(word) or (number and number.is_ordinal):
        return "name", number.digits if number else plain
    usual = number.digits if number else "".join(rules.short_forms.get((plain,), plain))
    if usual in rules.streets:
        return "type", usual
    if usual in rules.address_fillers or (len(word) == 1 and word.isalpha()):
        return "filler", usual
    if house := _HOUSE_NUMBER.fullmatch(word):
        return "number", house[1]
    return "name", words.stem(usual)


def _without_street_ending(word: str, rules: Rules) -> str:
    starts = [word.removesuffix(ending) for ending in rules.street_endings]
    return min((start for start in starts if len(start) >= SHORTEST_STREET), key=len, default=word)
