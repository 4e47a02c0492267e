"""Finding the languages of each source from its names and addresses."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import starmap

from quadsky_db import languages
from quadsky_db.core.learning.pair_sample import rows_by_area
from quadsky_db.core.records import Records
from quadsky_db.core.text import sounds, words
from quadsky_db.core.text.lexicon import Vocabulary, languages_by_word, languages_shown, shipped_phrases
from quadsky_db.settings import Settings

READ_CHARACTERS = 200  # of a name or an address
SAMPLE = 300  # rows of a source
SPOKEN = 0.03  # the share of the rows that must show a language. A few foreign names are read each by itself
_SMALL_NUMBER = re.compile(r"(?<!\d)\d\d?(?!\d)")


def learn_vocabulary(records: Records, settings: Settings) -> Vocabulary:
    """All sources share one, so that a name is cleaned alike wherever it stands."""
    shares: Counter[str] = Counter()
    has_numbers = False
    for source in range(len(records.sources)):
        rows = rows_by_area(records, source, SAMPLE)[:SAMPLE]
        sample = list(records.names_and_addresses(rows))
        shares.update(source_languages(sample))
        has_numbers |= len(rows) == SAMPLE or any(starmap(_has_small_number, sample))
    found = tuple(sorted(shares, key=lambda code: (-shares[code], code)))
    return Vocabulary(settings.languages or found or (languages.FALLBACK,), settings.words, has_numbers)


def source_languages(names_and_addresses: Iterable[Sequence[str]]) -> dict[str, float]:
    """The fewest languages that explain the rows, each with the share of the rows that it explains."""
    shown = [_shown_by(name, address) for name, address in names_and_addresses]
    left = list(filter(None, shown))
    found = {}
    while left:
        votes = Counter(code for codes in left for code in codes)
        best = max(languages.shipped(), key=lambda code: votes[code])
        if votes[best] < SPOKEN * len(shown):
            break
        found[best] = votes[best] / len(shown)
        left = [codes for codes in left if best not in codes]
    return found


def _has_small_number(name: str, address: str) -> bool:
    """One that another row may have in words. House numbers never are, but a street's ordinal may be."""
    return bool(_SMALL_NUMBER.search(name) or words.ORDINAL.search(words.fold(address)))


def _shown_by(name: str, address: str) -> set[str]:
    """By words, or where none is known, by letters."""
    text = words.fold(f"{name[:READ_CHARACTERS]} {address[:READ_CHARACTERS]}")
    known = {words.plain_form(word) for word in words.split(text)} & languages_by_word().keys()
    by_letters = {code for letter in set(text) & _letters().keys() for code in _letters()[letter]}
    by_words = languages_shown(list(known)) | {code for word in known for code in _street_words().get(word, ())}
    # In Latin letters, many words of other scripts coincide with Latin ones.
    is_latin = not sounds.is_in_other_script(text)
    by_words = {code for code in by_words if _is_latin(code) == is_latin}
    return by_words & by_letters or by_words or by_letters


@cache
def _letters() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for code, language in languages.shipped().items():
        for letter in map(words.fold, language.words("language", "letters")):
            if not letter.isascii():
                found.setdefault(letter, []).append(code)
    return found


@cache
def _street_words() -> dict[str, list[str]]:
    """Many are short, but in a list of places they stand for streets."""
    found: dict[str, list[str]] = {}
    for code, phrases in shipped_phrases().items():
        for phrase in phrases.of("addresses", "streets"):
            found.setdefault(phrase[0], []).append(code)
    return found


@cache
def _is_latin(code: str) -> bool:
    language = languages.shipped()[code]
    kinds = (word for key in language.keys("kinds") for word in language.words("kinds", key))
    return not sounds.is_in_other_script("".join(kinds))
