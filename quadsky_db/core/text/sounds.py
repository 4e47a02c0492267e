"""A name's consonants, by how they sound. Two spellings of one name in two scripts agree in little else."""

import re

from anyascii import anyascii

# Letters that one transliteration writes for another's. Vowels and half-vowels go, since some scripts leave them out.
_DIGRAPHS = re.compile("t?ch|sch|sh|zh|d[jz]|ts")
_ALIKE = str.maketrans("cqgxzjdpvf", "kkkssstbbb", "aeiouywh")
_NO_SOUND = re.compile("[^a-z0-9]")
_REPEATED = re.compile(r"([a-z])\1+")
_NOT_LATIN = re.compile("[\u0370-\u1cff\u2c80-\ud7ff\uf900-\ufdff\ufe70-\ufefc\U00020000-\U0003134f]")


def skeleton(name: str) -> str:
    letters = _NO_SOUND.sub("", anyascii(name).lower())
    return _REPEATED.sub(r"\1", _DIGRAPHS.sub("s", letters).translate(_ALIKE))


def first_consonants(letters: str) -> str:
    """Of plain lower-case letters: a rough start of their skeleton, made fast."""
    return letters[:16].translate(_ALIKE)[:4]


def is_in_other_script(name: str) -> bool:
    """Whether it is mostly not in Latin letters."""
    return not name.isascii() and 2 * len(_NOT_LATIN.findall(name)) > sum(map(str.isalpha, name))
