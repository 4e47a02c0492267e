"""The steps that clean the words of a name, or of one part of it. Each takes words and gives words."""

import re
from collections.abc import Callable

from quadsky_db.core.text.rules import Rules

Step = Callable[[list[str], Rules], list[str]]
SHORTEST_STREET = 3  # letters before an ending such as "strasse"
LONGEST_LEGAL_FORM = 3  # words
_ROMAN_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (value // 10) + _ROMAN_ONES[value % 10]: str(value) for value in range(1, 30)}
ROMAN_WORDS = {numeral: digits for numeral, digits in _ROMAN.items() if len(numeral) > 1}
_SIGN_AND_NUMBER = re.compile(r"([a-z]+)0*(\d\w*)")


def part_street_endings(said: list[str], rules: Rules) -> list[str]:
    """So that "Amselbergerstraße" is "Amselberger Str."."""
    endings = rules.street_ending_texts
    found = []
    for word in said:
        if word.endswith(endings):
            ending = max(filter(word.endswith, endings), key=len)
            if len(word) - len(ending) >= SHORTEST_STREET:
                found.append(word.removesuffix(ending))
                word = rules.street_endings[ending]
        found.append(word)
    return found


def unify_short_forms_and_numbers(said: list[str], rules: Rules) -> list[str]:
    """One form for a word and its short forms, and digits for a number in words."""
    if rules.replacements.by_first_word.keys().isdisjoint(said):
        return said
    found: list[str] = []
    at = 0
    while at < len(said):
        length, usual = rules.replacements.at(said, at)
        found += usual or (said[at],)
        at += length
    return found


def read_roman_numerals(said: list[str], rules: Rules) -> list[str]:
    """A lone I, V or X may well be a letter, and is left as one."""
    return said if ROMAN_WORDS.keys().isdisjoint(said) else [ROMAN_WORDS.get(word, word) for word in said]


def spell_out_directions(said: list[str], rules: Rules) -> list[str]:
    """As in "W 9 St". Away from a street, or beside another letter, a letter is an initial or a code."""
    if rules.directions.keys().isdisjoint(said) or rules.streets.isdisjoint(said):
        return said
    found = []
    for before, word, after in zip(["", *said], said, [*said[1:], ""], strict=False):
        is_initial = any(len(other) == 1 and other.isalpha() for other in (before, after))
        found.append(word if is_initial or before in rules.coded else rules.directions.get(word, word))
    return found


def drop_number_signs(said: list[str], rules: Rules) -> list[str]:
    """As in "School No. 4"."""
    if "".join(said).isalpha():
        return said
    found = []
    for word, after in zip(said, [*said[1:], ""], strict=True):
        joined = _SIGN_AND_NUMBER.fullmatch(word)
        if joined and len(joined[1]) > 1 and joined[1] in rules.number_signs:
            found.append(joined[2])
        elif not (word in rules.number_signs and after[:1].isdigit()):
            found.append(word)
    return found


def drop_fillers(said: list[str], rules: Rules) -> list[str]:
    """The last word stays, and so does the letter that tells "Block N Hall" from "Block S Hall"."""
    if rules.fillers.isdisjoint(said):
        return said
    preceded = zip(["", *said], said[:-1], strict=False)
    kept = [
        word for before, word in preceded if word not in rules.fillers or (len(word) == 1 and before in rules.coded)
    ]
    return [*kept, said[-1]]


def drop_legal_forms(said: list[str], rules: Rules) -> list[str]:
    """From the end, with any filler that they leave there, and from the start. One word always stays."""
    while length := _legal_ending(said, rules):
        said = said[:-length]
    return said[1:] if len(said) > 1 and said[0] in rules.legal_forms_first else said


def _legal_ending(said: list[str], rules: Rules) -> int:
    """Its length in words. The letters of "Car Park AB" are none."""
    if len(said) < 2 or (len(said[-1]) <= 2 and said[-2] in rules.coded):
        return 0
    if said[-1] in rules.fillers and len(said[-1]) > 1:
        return 1
    if said[-1] not in rules.last_of_legal_forms:
        return 0
    lengths = range(min(LONGEST_LEGAL_FORM, len(said) - 1), 0, -1)
    return next((length for length in lengths if tuple(said[-length:]) in rules.legal_forms), 0)


STEPS: tuple[Step, ...] = (
    part_street_endings,
    unify_short_forms_and_numbers,
    read_roman_numerals,
    spell_out_directions,
    drop_number_signs,
    drop_fillers,
    drop_legal_forms,
)


def cleaned(said: list[str], rules: Rules) -> list[str]:
    for step in STEPS:
        said = step(said, rules)
    return said
