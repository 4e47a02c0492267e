"""How a guess about columns, or a choice that only the user can make, is told."""

import shlex
from collections.abc import Callable
from typing import NamedTuple

from quadsky_db.errors import InputError


class Undecided(InputError):
    """Two columns are as likely."""


class Doubts(NamedTuple):
    label: str
    warn: Callable[[str], None] = lambda message: None
    source: str = ""  # where the input is one of several

    def flag(self, field: str, column: str) -> str:
        owner = f"{self.source}:" if self.source else ""
        return "--map " + shlex.quote(f"{owner}{field}={column}")
