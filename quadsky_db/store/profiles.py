"""Profiles as the table `member` keeps them: one line of text each, which also takes far less memory.

Tabs part the fields and spaces the words. The first field, which SQL reads too, holds the names parted by "|", each as
"role/core/qualifier".
"""

from collections.abc import Mapping, Sequence
from typing import Any

from quadsky_db.core.text.addresses import Address
from quadsky_db.core.text.names import Name, Role
from quadsky_db.core.text.profile import Profile

_LETTERS: dict[Role, str] = {"plain": "n", "guest": "h", "script": "p", "turned": "r", "brand": "b"}
_ROLES = {letter: role for role, letter in _LETTERS.items()}


class PackedProfiles(Sequence[Profile]):
    def __init__(self, lines: list[str], unpacked: Mapping[int, Profile] | None = None) -> None:
        self.lines, self.unpacked = lines, unpacked or {}

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, row: Any) -> Any:
        return self.unpacked.get(row) or unpack_profile(self.lines[row])


def pack_profile(profile: Profile) -> str:
    names, (street, words, numbers, unit, postcode), phone, website, categories = profile
    written = "|".join([f"{_LETTERS[role]}/{' '.join(core)}/{' '.join(rest)}" for role, core, rest in names])
    address = f"{' '.join(street)}\t{' '.join(words)}\t{' '.join(numbers)}\t{unit}\t{postcode}"
    return f"{written}\t{address}\t{phone}\t{website}\t{'|'.join(categories)}"


def unpack_profile(line: str) -> Profile:
    names, street, words, numbers, unit, postcode, phone, website, categories = line.split("\t")
    address = Address(tuple(street.split()), tuple(words.split()), tuple(numbers.split()), unit, postcode)
    return Profile(_unpack_names(names), address, phone, website, tuple(categories.split("|")) if categories else ())


def name_cores(field: str) -> list[str]:
    """The core of each name in a line's first field."""
    return [form.split("/")[1] for form in field.split("|")] if field else []


def _unpack_names(field: str) -> tuple[Name, ...]:
    parts = [form.split("/") for form in field.split("|")] if field else []
    return tuple([Name(_ROLES[role], tuple(core.split()), tuple(rest.split())) for role, core, rest in parts])
