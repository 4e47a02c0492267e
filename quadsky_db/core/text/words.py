"""Cutting text of any script into comparable words."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from anyascii import anyascii

from quadsky_db.core.text.lexicon import SPELLINGS

MAX_WORDS = 24  # of one name or address; the rest says nothing more about which place it is
# Han, kana, Hangul, Thai, Lao, Burmese and Khmer: spaces are absent there, or are not set alike by everyone.
UNSPACED = (
    "\u3005\u3041-\u30fa\u30fc\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003134f"
    "\uac00-\ud7a3\u0e01-\u0eff\u1000-\u109f\u1780-\u17d3"
)
UNSPACED_RUN = re.compile(f"([{UNSPACED}]+(?:[ ・-][{UNSPACED}]+)*)")
_WORD = re.compile(r"\d+(?:st|nd|rd|th)\b|[a-z]{1,2}\d+[a-z]?\b|\d+[a-z]\b|\d+|[a-z]+")
_INITIALS = re.compile(r"\b(?:[a-z][./]){1,}[a-z]\b")
_VOWEL_MARKS = re.compile("[\u0591-\u05bd\u05bf-\u05c7\u0640\u064b-\u065f\u0670]")  # Hebrew and Arabic, mostly left out
_NUMERALS = "一二三四五六七八九"
_HAN_NUMBER = re.compile(f"(?<=第)[{_NUMERALS}十]{{1,3}}|[{_NUMERALS}十]{{1,3}}(?=[号號丁番期])")
_LAST_LETTER = re.compile(r"(?<=\w\s)[\u0370-\u06ff]$")
_NUMBER_GAP = re.compile(r"(?<=\d) (?=\d)")
_NO_LETTER = re.compile("[^a-z0-9]")
_DIGRAPH = re.compile("(?<=[aou])e|(?<=a)a")


def split(text: str) -> list[str]:
    """Words in plain lower-case Latin letters. Unspaced scripts give each two neighbouring characters as a word."""
    if text.isascii():
        return _latin(text)
    found: list[str] = []
    text = _LAST_LETTER.sub(_as_code, _HAN_NUMBER.sub(_as_digits, _VOWEL_MARKS.sub("", text)))
    for n, part in enumerate(UNSPACED_RUN.split(text)):
        if n % 2:
            sounds = [sound for c in part if (sound := _sound(c))]
            # The mark keeps these apart from Latin words, and from the rules for them.
            found += [f"{x}{y}~" for x, y in pairwise(sounds)] or [f"{x}~" for x in sounds]
        else:
            found += _latin(anyascii("".join(_digit(c) for c in part)))
    return found


def squash(text: str) -> str:
    """The letters and digits of a text, run together."""
    return _NO_LETTER.sub("", (text if text.isascii() else anyascii(text)).lower())


@lru_cache(maxsize=1 << 17)
def usual_form(word: str) -> str:
    """One spelling for abbreviations, plurals, possessives, and ø, ö and oe alike."""
    word = SPELLINGS.get(word, word)
    if len(word) > 3 and word.isalpha():
        if word[-1] == "s" and word[-2] != "s":
            word = SPELLINGS.get(word[:-1], word[:-1])
        return _DIGRAPH.sub("", word)
    return word.lstrip("0") or "0" if word.isdigit() else word


def run_together(said: Sequence[str]) -> str:
    """Without spaces, except between two numbers: "1-2" is not "12"."""
    joined = "".join(said)
    return joined if joined.isalpha() else _NUMBER_GAP.sub("-", " ".join(said)).replace(" ", "")


def stem(word: str) -> str:
    """The start of a word, by which words are counted and looked for."""
    return word[:5] if word.isalpha() else word


def _as_digits(found: re.Match[str]) -> str:
    tens, ten, ones = found[0].rpartition("十")
    high, low = ("".join(str(_NUMERALS.index(c) + 1) for c in part if c != "十") for part in (tens, ones))
    return (high or "1") + (low or "0") if ten else low


def _as_code(found: re.Match[str]) -> str:
    """A lone letter that has no single Latin one still tells two buildings apart."""
    return found[0] if len(squash(found[0])) == 1 or not found[0].isalpha() else f"x{ord(found[0].lower()[0])}"


def _latin(text: str) -> list[str]:
    text = text.lower().replace("'", "").replace("`", "")
    if "." in text or "/" in text:
        text = _INITIALS.sub(lambda found: found[0][::2], text)
    return _WORD.findall(text)


@lru_cache(maxsize=1 << 15)
def _sound(character: str) -> str:
    return "" if unicodedata.combining(character) else squash(character)


def _digit(character: str) -> str:
    return str(int(character)) if character.isdecimal() else character
