"""Profiles as one line of text each, which takes little memory and travels quickly. The table `member` keeps these.

Tabs part the fields and spaces the words. The first field, which SQL reads too, holds the names parted by "|", each as
"role/core/qualifier".
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from quadsky_db.core.arrays import Array
from quadsky_db.core.text.addresses import Address
from quadsky_db.core.text.names import Name, Role
from quadsky_db.core.text.profile import Profile

_LETTERS: dict[Role, str] = {
    "plain": "n",
    "guest": "h",
    "script": "p",
    "turned": "r",
    "brand": "b",
    "bound": "t",
    "digits": "d",
    "key": "k",
}
_ROLES = {letter: role for role, letter in _LETTERS.items()}


class PackedProfiles(Sequence[Profile]):
    def __init__(self, lines: list[str], made: Sequence[Profile | None] = ()) -> None:
        """`made` has those that are at hand, which saves unpacking them."""
        self.lines, self.made = lines, made

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, row: Any) -> Any:
        return (self.made and self.made[row]) or unpack_profile(self.lines[row])

    def __reduce__(self) -> tuple[type, tuple[list[str]]]:
        return PackedProfiles, (self.lines,)

    def take(self, rows: Array) -> "PackedProfiles":
        at = rows.tolist()
        return PackedProfiles([self.lines[n] for n in at], self.made and [self.made[n] for n in at])

    @staticmethod
    def join(parts: Sequence["PackedProfiles"]) -> "PackedProfiles":
        return PackedProfiles([line for each in parts for line in each.lines])


def pack_profile(profile: Profile) -> str:
    names, (street, words, numbers, unit, postcode), phone, website, categories, sound = profile
    written = "|".join([f"{_LETTERS[role]}/{' '.join(core)}/{' '.join(rest)}" for role, core, rest in names])
    address = f"{' '.join(street)}\t{' '.join(words)}\t{' '.join(numbers)}\t{unit}\t{postcode}"
    return f"{written}\t{address}\t{phone}\t{website}\t{'|'.join(categories)}\t{sound}"


def unpack_profile(line: str) -> Profile:
    names, rest = line.split("\t", 1)
    return Profile(unpack_names(names), *_unpack_rest(rest))


@lru_cache(maxsize=1024)  # many records have a name and no more
def _unpack_rest(text: str) -> tuple[Address, str, str, tuple[str, ...], str]:
    """A line from before version 0.3.0 ends with the categories."""
    street, words, numbers, unit, postcode, phone, website, categories, *sound = text.split("\t")
    address = Address(tuple(street.split()), tuple(words.split()), tuple(numbers.split()), unit, postcode)
    return address, phone, website, tuple(categories.split("|")) if categories else (), "".join(sound)


def address_parts(line: str) -> tuple[str, str, str]:
    """The longest word of the street, the first number and the postcode, without unpacking the rest."""
    _, street, _, numbers, _, postcode, _ = line.split("\t", 6)
    return max(street.split(), key=len, default=""), numbers.partition(" ")[0], postcode


def name_cores(field: str) -> list[str]:
    """The core of each name in a line's first field."""
    return [form.split("/")[1] for form in field.split("|")] if field else []


def unpack_names(field: str) -> tuple[Name, ...]:
    """From a line's first field."""
    parts = [form.split("/") for form in field.split("|")] if field else []
    return tuple([Name(_ROLES[role], tuple(core.split()), tuple(rest.split())) for role, core, rest in parts])
