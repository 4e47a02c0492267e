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
SHORTEST_POSTCODE = 5  # digits. A shorter one cannot be told from a house number
_HOUSE_NUMBER = re.compile(r"0*(\d+[a-z]?)")
_HOUSE_LETTER = re.compile(r"[ -](?<=\d.)(?=[^\W\dnsew](?:,|$)|[a-d] \w{3})")  # the gap in "12 a"


class Address(NamedTuple):
    street: tuple[str, ...] = ()
    words: tuple[str, ...] = ()  # all that name something, the street's too
    numbers: tuple[str, ...] = ()  # each with its letter, as in "12a"
    unit: str = ""
    postcode: str = ""
    street_types: tuple[str, ...] = ()  # as in `Part`


class Part(NamedTuple):
    """What lies between two commas."""

    names: tuple[str, ...]
    street: tuple[str, ...]  # those before a word such as "road", or else all
    # The first letter of each such word, which its short forms have too. It is a capital if it comes before the names.
    types: tuple[str, ...]
    numbers: list[tuple[str, bool]]  # each with whether a name comes before it


@lru_cache(maxsize=1 << 14)
def parse_address(address: str, lexicon: Lexicon) -> Address:
    """The parts may come in any order."""
    whole, unit = _without_unit(_HOUSE_LETTER.sub("", words.fold(address)), lexicon)
    street = None
    types: tuple[str, ...] = ()
    locality: tuple[str, ...] = ()
    numbers: list[str] = []
    postcode = ""
    for text in whole.split(","):
        part = _parse_part(text, lexicon)
        for number, follows_name in part.numbers:
            if len(number) >= SHORTEST_POSTCODE and number.isdigit() and (numbers or locality or follows_name):
                postcode = number
            else:
                numbers.append(number)
        # The street is the first part with a word such as "road", or else the first part.
        if part.names and (street is None or (part.types and not types)):
            street = part.street
            types = part.types
        locality += part.names
    return Address(street or (), locality[:MAX_WORDS], tuple(numbers[:MAX_WORDS]), unit, postcode, types)


def _without_unit(text: str, lexicon: Lexicon) -> tuple[str, str]:
    """The address without any flat, shop or floor, and the number of the first flat or shop."""
    pieces = lexicon.unit.split(text)
    if len(pieces) == 1:
        return text, ""
    return " ".join(pieces[::2]), next(filter(None, pieces[1::2]), "").replace("-", "").lstrip("0")


@lru_cache(maxsize=1 << 14)
def _parse_part(text: str, lexicon: Lexicon) -> Part:
    said = words.split(text)[:MAX_WORDS]
    rules = lexicon.rules_for(list(map(words.plain_form, said)))
    names: list[str] = []
    numbers = []
    types = []
    street_length = 0
    filler = ""
    for word in said:
        role, usual = _address_word(word, rules)
        if role == "name":
            names.append(usual)
        elif role == "filler":
            filler = usual
        elif role == "number":
            numbers.append((usual, bool(names)))
        else:
            if filler and not names:  # North Street, K Street
                names.append(words.stem(filler))
            street_length = street_length or len(names) or MAX_WORDS
            types.append(usual[0] if names else usual[0].upper())
    return Part(tuple(names), tuple(names[: street_length or MAX_WORDS]), tuple(types), numbers)


@lru_cache(maxsize=1 << 14)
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
    if not word.endswith(rules.street_ending_texts):
        return word
    starts = [word.removesuffix(ending) for ending in rules.street_endings]
    return min((start for start in starts if len(start) >= SHORTEST_STREET), key=len, default=word)
