"""A token is a 32-bit code of some text. Its last two bits say what the text is, and the others are its key."""

from quadsky_db.core.arrays import Array

WORD = 0  # the stem of a word in a name
HINT = 1  # a name's start, end, initials or sound, which catch joined words and acronyms
NAME = 2  # a whole name
CONTACT = 3  # a phone or a website

_ROLE_BITS = 2
_ROLE_MASK = (1 << _ROLE_BITS) - 1


def as_token(codes: Array, role: int) -> Array:
    return codes & ~_ROLE_MASK | role


def role_of(tokens: Array) -> Array:
    return tokens & _ROLE_MASK


def key_of(tokens: Array) -> Array:
    """Equal for one text in any role."""
    return tokens >> _ROLE_BITS
