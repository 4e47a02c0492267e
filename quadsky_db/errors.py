"""The exceptions that the package raises. Each message names the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class QuadskyError(Exception):
    """The root of every error that the package raises on purpose."""


class InputError(QuadskyError, ValueError):
    """A file, table, argument or setting cannot be used as given."""


class ServerError(QuadskyError):
    """The database cannot be reached, lacks something, or refused a request."""


class WouldForget(InputError):
    """People's decisions or labels would be lost, and nobody has agreed to that."""


class UnknownKeyword(InputError, TypeError):
    """A function was given a keyword that it does not have."""


def suggestion(misspelt: str, known: Iterable[str]) -> str:
    """A sentence with a space before it, or nothing where no word is near enough."""
    nearest = get_close_matches(misspelt.lower(), list(known), n=1)
    return f" Did you mean {nearest[0]!r}?" if nearest else ""


def in_use(file: str) -> InputError:
    return InputError(f"{file} is open in another program, such as Excel or QGIS: close it, or choose another name.")
