"""A name, parsed into its own words and those that qualify it.

Case is folded once, at the start. Then `READING_STEPS` find the ways in which the text can be read, each reading is cut
into parts, and `cleaning.STEPS` clean the words of each part.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple

from quadsky_db.core.text import words
from quadsky_db.core.text.cleaning import ROMAN_WORDS, cleaned
from quadsky_db.core.text.lexicon import Lexicon
from quadsky_db.core.text.rules import Rules
from quadsky_db.core.text.words import MAX_WORDS
from quadsky_db.languages import pooled

_BREAK = re.compile(r"\s[-–—|/]\s|[,;:()\[\]【】「」@|]")
_LEAD = re.compile(r"[^(\[@|]*[,:]")
_PLACEHOLDERS = frozenset(pooled("values", "no name"))
SHORTEST_LATIN_PART, SHORTEST_UNSPACED_PART = 4, 2  # characters, for a name to be in two scripts
MOST_IDLE_WORDS = 1 << 15

Role = Literal[
    "plain",  # as written
    "guest",  # the qualifier names a host that the place is inside
    "bound",  # the qualifier names where a stop's buses go
    "script",  # the part of a name that is in one script
    "turned",  # read the other way round, as "district, name"
    "digits",  # with digits for a word or letter that may be a number
    "key",  # never compared: the words of a lake's or a town's name in one order, so that far ones meet
    "brand",  # the chain that it is part of
]


class Name(NamedTuple):
    role: Role
    core: tuple[str, ...]
    qualifier: tuple[str, ...]  # a branch or a remark


class Reading(NamedTuple):
    text: str
    role: Role = "plain"


Step = Callable[[Reading, Rules, Lexicon], list[Reading]]


def drop_closed_remark(name: Reading, rules: Rules, lexicon: Lexicon) -> list[Reading]:
    return [Reading(rules.closed_remark.sub("", name.text) or name.text)]


def read_without_title(name: Reading, rules: Rules, lexicon: Lexicon) -> list[Reading]:
    """A town is also known without its title, as in "City of Harwick"."""
    title = rules.title.match(name.text)
    return [Reading(name.text[title.end() :]), name] if title else [name]


def part_trading_name(name: Reading, rules: Rules, lexicon: Lexicon) -> list[Reading]:
    """A company and the name that it trades under are two names. The second is the one on the door."""
    both = rules.trading_as.split(name.text, 1)
    return [Reading(both[1]), Reading(both[0])] if len(both) > 1 and all(both) else [name]


def drop_unspaced_legal_form(name: Reading, rules: Rules, lexicon: Lexicon) -> list[Reading]:
    return [name] if name.text.isascii() else [Reading(lexicon.unspaced_legal_form.sub(" ", name.text))]


def part_scripts(name: Reading, rules: Rules, lexicon: Lexicon) -> list[Reading]:
    """A name in two scripts is also read in each. In one without spaces, a space may set off a branch."""
    if name.text.isascii():
        return [name]
    parts = words.UNSPACED_RUN.split(name.text)
    latin = " ".join(parts[::2])
    unspaced = " ".join(parts[1::2])
    if len(unspaced) >= SHORTEST_UNSPACED_PART and len(words.squash(latin)) >= SHORTEST_LATIN_PART:
        return [name, Reading(latin, "script"), Reading(unspaced, "script")]
    return [Reading(lexicon.unspaced_branch.sub(" - ", name.text))]


def set_off_host(name: Reading, rules: Rules, lexicon: Lexicon) -> list[Reading]:
    text, hosts = rules.host.subn("(", name.text)
    return [Reading(rules.at.sub("(", text), "guest" if hosts else name.role)]


def set_off_destination(name: Reading, rules: Rules, lexicon: Lexicon) -> list[Reading]:
    text, destinations = rules.towards.subn("(", name.text)
    return [Reading(text, "bound")] if destinations else [name]


def set_off_stand(name: Reading, rules: Rules, lexicon: Lexicon) -> list[Reading]:
    """A stop such as "Sports Hall Stand 3" is called Sports Hall."""
    return [Reading(rules.stand.sub("(", name.text), name.role)]


READING_STEPS: tuple[Step, ...] = (
    drop_closed_remark,
    read_without_title,
    part_trading_name,
    drop_unspaced_legal_form,
    part_scripts,
    set_off_host,
    set_off_destination,
    set_off_stand,
)


def name_forms(name: str, lexicon: Lexicon) -> list[Name]:
    """The first is the name as it is meant. The others are further ways to read it."""
    text = words.fold(name)
    if text in _PLACEHOLDERS:
        return []
    said = _words(text)
    rules = lexicon.rules_for(said)
    if text.isascii() and _BREAK.search(text) is None and rules.part_signals.isdisjoint(said):  # as most are
        forms = [_name("plain", cleaned(said, rules), [])] if said else []
    else:
        readings = [Reading(text)]
        for step in READING_STEPS:
            readings = [each for reading in readings for each in step(reading, rules, lexicon)]
        forms = [form for reading in readings for form in _forms(reading, rules)]
    return forms + _with_digits(forms[0], lexicon) if forms else []


class _IdleWords(dict[str, str]):
    """The plain form of each word that no step would touch, and "" for any other. It fills as words are met."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.endings = lexicon.rules.street_ending_texts
        self.busy = lexicon.unusual_words.union(lexicon.rules.changing_words, ROMAN_WORDS, lexicon.doubtful_numbers)

    def __missing__(self, word: str) -> str:
        if len(self) > MOST_IDLE_WORDS:
            self.clear()
        plain = words.plain_form(word) if word.isalpha() else ""
        self[word] = found = "" if plain in self.busy or plain.endswith(self.endings) else plain
        return found


@lru_cache(maxsize=4)
def _idle_words(lexicon: Lexicon) -> _IdleWords:
    return _IdleWords(lexicon)


def plain_words(name: str, lexicon: Lexicon) -> list[str] | None:
    """Those of an ASCII name that has no other form. It is a short cut, and None says nothing."""
    text = name.lower()
    if text in _PLACEHOLDERS:
        return None
    idle = list(map(_idle_words(lexicon).__getitem__, text.split()))
    if "" not in idle:
        return idle[:MAX_WORDS]
    if _BREAK.search(text):
        return None
    said = _words(text)
    if not said or not lexicon.unusual_words.isdisjoint(said):
        return None
    said = cleaned(said, lexicon.rules)[:MAX_WORDS]
    return said if lexicon.doubtful_numbers.keys().isdisjoint(said) else None


def _words(text: str) -> list[str]:
    return list(map(words.plain_form, words.split(text)))


def _forms(reading: Reading, rules: Rules) -> list[Name]:
    parts = [cleaned(said, rules) for part in _BREAK.split(reading.text) if (said := _words(part))]
    if not parts:
        return []
    rest = [word for part in parts[1:] for word in part if (word,) not in rules.legal_forms]
    role = reading.role if rest or reading.role == "script" else "plain"
    forms = [_name(role, parts[0], rest)]
    if rest and role in ("plain", "script") and _LEAD.match(reading.text):
        forms.append(_name("turned", parts[1], [word for part in (parts[0], *parts[2:]) for word in part]))
    return forms


def _with_digits(name: Name, lexicon: Lexicon) -> list[Name]:
    """So that "Drei Linden" meets "3 Linden" in any linkage, and "Tower V" meets "Tower 5"."""
    if len(name.core) < 2 or lexicon.doubtful_numbers.keys().isdisjoint(name.core):
        return []
    core = tuple(lexicon.doubtful_numbers.get(word, word) for word in name.core)
    return [Name("digits", core, name.qualifier)]


def _name(role: Role, core: list[str], rest: list[str]) -> Name:
    return Name(role, tuple(core[:MAX_WORDS]), tuple(rest[:MAX_WORDS]))
