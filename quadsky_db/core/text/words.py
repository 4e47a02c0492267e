"""Cutting text of any script into comparable words."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import filterfalse, pairwise

from anyascii import anyascii

from quadsky_db.languages import pooled

MAX_WORDS = 24  # of one name or address; the rest says nothing more about which place it is
STEM_LETTERS = 5
SHORT_WORD = 3  # letters. Up to here, a last s is no plural
# Han, kana, Hangul, Thai, Lao, Burmese and Khmer: spaces are absent there, or are not set alike by everyone.
UNSPACED = (
    "\u3005\u3041-\u30fa\u30fc\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003134f"
    "\uac00-\ud7a3\u0e01-\u0eff\u1000-\u109f\u1780-\u17d3"
)
UNSPACED_RUN = re.compile(f"([{UNSPACED}]+(?:[ ・-][{UNSPACED}]+)*)")
_INITIALS = re.compile(r"\b(?:[a-z][./]){1,}[a-z]\b")
_VOWEL_MARKS = re.compile("[\u0591-\u05bd\u05bf-\u05c7\u0640\u064b-\u065f\u0670]")  # Hebrew and Arabic, mostly left out
_LAST_LETTER = re.compile(r"(?<=\w\s)[\u0370-\u06ff]$")
_NUMBER_GAP = re.compile(r" (?<=\d )(?=\d)")  # it starts with the space, which is found faster
_NO_LETTER = re.compile("[^a-z0-9]")
_DIGRAPH = re.compile("(?<=[aou])e|(?<=a)a")
_DIGIT = re.compile(r"\d")


class _Transliteration(dict[int, str]):
    """For `str.translate`. It fills as characters are met."""

    def __missing__(self, code: int) -> str:
        self[code] = anyascii(chr(code)).lower()  # a sound or a sign may be spelt with capitals
        return self[code]


_IN_LATIN = _Transliteration()


def any_of(texts: Iterable[str]) -> str:
    """A pattern for the longest of some texts. With no texts it matches nothing."""
    return f"(?:{'|'.join(map(re.escape, sorted(set(texts), key=lambda text: (-len(text), text)))) or '(?!)'})"


def _is_kept_ending(ending: str) -> bool:
    """One of a single letter would be taken for a house's, and one with a hyphen for a word."""
    return ending.isalpha() and len(ending) > 1


_ORDINAL_ENDINGS = pooled("numbers", "ordinal endings")
_KEPT_ENDING = any_of(anyascii(ending) for ending in _ORDINAL_ENDINGS if _is_kept_ending(ending))
_DROPPED_ENDING = re.compile(rf"(?<=\d){any_of(filterfalse(_is_kept_ending, _ORDINAL_ENDINGS))}\b")
ORDINAL = re.compile(rf"(\d+){_KEPT_ENDING}\b")
_WORD = re.compile(rf"[a-z]{{1,2}}\d+[a-z]?\b|[a-z]+|\d+(?:{_KEPT_ENDING}\b|[a-z]\b)?")
# The Han numerals for 1 to 10. They are read as a number only beside a sign that says so.
_NUMERAL = "[\u4e00\u4e8c\u4e09\u56db\u4e94\u516d\u4e03\u516b\u4e5d\u5341]"
_HAN_NUMBER = re.compile(
    f"(?<={any_of(sign[-1] for sign in pooled('numbers', 'before numerals'))}){_NUMERAL}{{1,3}}"
    f"|{_NUMERAL}{{1,3}}(?={any_of(pooled('numbers', 'after numerals'))})"
)


def fold(text: str) -> str:
    """Without case, and with one form for letters that have several. All that follows may rely on that."""
    if text.isascii():
        return text.lower()
    # Turkish has a dotted and a dotless i, whose capitals do not fold back to them.
    return unicodedata.normalize("NFKC", text).casefold().replace("i\u0307", "i").replace("\u0131", "i")


def split(folded: str) -> list[str]:
    """Words in plain Latin letters. Unspaced scripts give each two neighbouring characters as a word."""
    if folded.isascii():
        return _latin(folded)
    text = _VOWEL_MARKS.sub("", folded)
    if _DIGIT.search(text):
        text = _DROPPED_ENDING.sub("", _DIGIT.sub(lambda digit: str(int(digit[0])), text))
    found: list[str] = []
    for n, part in enumerate(UNSPACED_RUN.split(_LAST_LETTER.sub(_as_code, _HAN_NUMBER.sub(_as_digits, text)))):
        if n % 2:
            sounds = [sound for c in part if (sound := _sound(c))]
            # The mark keeps these apart from Latin words, and from the rules for them.
            found += [f"{x}{y}~" for x, y in pairwise(sounds)] or [f"{x}~" for x in sounds]
        elif part:
            found += _latin(part.translate(_IN_LATIN))
    return found


def squash(text: str) -> str:
    """The letters and digits of a text, run together."""
    return _NO_LETTER.sub("", text.lower() if text.isascii() else fold(text).translate(_IN_LATIN))


@lru_cache(maxsize=1 << 15)
def plain_form(word: str) -> str:
    """One spelling for plurals and possessives, for an umlaut and its digraph, and for a number however it ends."""
    if word.isalpha():
        if len(word) <= SHORT_WORD:
            return word
        singular = word[:-1] if word[-1] == "s" and word[-2] != "s" else word
        has_digraph = "ae" in singular or "oe" in singular or "ue" in singular or "aa" in singular
        return _DIGRAPH.sub("", singular) if has_digraph else singular
    if ordinal := ORDINAL.fullmatch(word):
        word = ordinal[1]
    return word.lstrip("0") or "0" if word.isdigit() else word


def all_run_together(texts: Sequence[str]) -> list[str]:
    """Each without its spaces, except between two numbers: "1 2" is not "12"."""
    return _NUMBER_GAP.sub("-", "\n".join([*texts, ""])).replace(" ", "").split("\n")[:-1]


def stem(word: str) -> str:
    """The start of a word, by which words are counted and looked for."""
    return word[:STEM_LETTERS] if word.isalpha() else word


def _as_digits(found: re.Match[str]) -> str:
    values = [int(unicodedata.numeric(numeral)) for numeral in found[0]]
    if 10 not in values:
        return "".join(map(str, values))
    tens = values[: values.index(10)]
    ones = values[values.index(10) + 1 :]
    return str(10 * (sum(tens) or 1) + sum(ones))


def _as_code(found: re.Match[str]) -> str:
    """A lone letter that has no single Latin one still tells two buildings apart."""
    return found[0] if len(squash(found[0])) == 1 or not found[0].isalpha() else f"x{ord(found[0])}"


def _latin(text: str) -> list[str]:
    if text.replace(" ", "").isalpha():  # as most are
        return text.split()
    text = text.replace("'", "").replace("`", "")
    if "." in text or "/" in text:
        text = _INITIALS.sub(lambda found: found[0][::2], text)
    return _WORD.findall(text)


@lru_cache(maxsize=1 << 15)
def _sound(character: str) -> str:
    return "" if unicodedata.combining(character) else squash(character)
