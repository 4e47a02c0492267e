"""A name's consonants, by how they sound. Two spellings of one name in two scripts agree in little else."""

import re

from quadsky_db.core.text.words import squash

# Letters that one transliteration writes for another's. Vowels and half-vowels go, since some scripts leave them out.
_DIGRAPHS = re.compile("t?ch|sch|sh|zh|d[jz]|ts")
_ALIKE = bytes.maketrans(b"cqgxzjdpvf", b"kkkssstbbb")
_VOWELS = b"aeiouywh"
_REPEATED = re.compile(r"([a-z])\1+")
# All but the blocks of Latin letters, signs and symbols. Put this way round, it compiles far faster.
_NOT_LATIN = re.compile(r"[^\W\d\0-\u036f\u1d00-\u2c7f\uff00-\uff65]")


def skeleton(name: str) -> str:
    letters = squash(name)
    return _REPEATED.sub(r"\1", _DIGRAPHS.sub("s", letters).encode().translate(_ALIKE, _VOWELS).decode())


def first_consonants(letters: bytes) -> bytes:
    """Of plain lower-case letters: a rough start of their skeleton, made fast."""
    return letters[:16].translate(_ALIKE, _VOWELS)[:4]


def is_in_other_script(name: str) -> bool:
    """Whether it is mostly not in Latin letters."""
    return not name.isascii() and 2 * len(_NOT_LATIN.findall(name)) > sum(map(str.isalpha, name))
