"""Profiles as one line of text each, which takes little memory and travels quickly. The table `member` keeps these.

Tabs part the fields and spaces the words. The first field, which SQL reads too, holds the names parted by "|", each as
"role/core/qualifier".
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import chain, repeat
from typing import NamedTuple, overload

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.core.text.addresses import Address
from quadsky_db.core.text.names import Name, Role
from quadsky_db.core.text.profile import Profile
from quadsky_db.core.text.sounds import skeleton
from quadsky_db.core.text.word_lists import WordLists
from quadsky_db.core.text.words import all_run_together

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
FIELDS = 11  # of a line. One from before version 0.3.0 lacks the last two


class ProfileColumns(NamedTuple):
    """Each field of some lines."""

    names: list[str]
    street: list[str]
    words: list[str]
    numbers: list[str]
    unit: list[str]
    postcode: list[str]
    phone: list[str]
    website: list[str]
    categories: list[str]
    sound: list[str]
    street_types: list[str]


class NameForms:
    """Every name of some records, from the first fields of their lines."""

    def __init__(self, fields: Sequence[str]) -> None:
        slashes = np.fromiter(map(str.count, fields, repeat("/")), np.int64, len(fields))
        self.counts = slashes // 2  # for each record
        parts = "/".join([*filter(None, fields), ""]).replace("|", "/").split("/")[:-1]
        self.letters = parts[0::3]
        self.cores = parts[1::3]
        self.qualifiers = parts[2::3]

    @cached_property
    def roles(self) -> Array:
        return np.array(list(_ROLES.values()))[np.fromiter(map(list(_ROLES).index, self.letters), np.int64)]

    @cached_property
    def words(self) -> WordLists:
        """Those of the core, and then of the qualifier."""
        return WordLists(list(map(" ".join, zip(self.cores, self.qualifiers, strict=True))))

    @cached_property
    def core_counts(self) -> Array:
        return np.fromiter(map(str.count, self.cores, repeat(" ")), np.int64, len(self.cores)) + 1

    @cached_property
    def core_texts(self) -> list[str]:
        return all_run_together(self.cores)

    @cached_property
    def initials(self) -> list[str]:
        """Of each core with several words."""
        characters = np.frombuffer("\n".join([*self.cores, ""]).encode("utf-32-le"), "<u4")
        ends_a_core = characters == ord("\n")
        starts_a_word = np.roll(ends_a_core | (characters == ord(" ")), 1)
        letters = characters[starts_a_word | ends_a_core].tobytes().decode("utf-32-le").split("\n")[:-1]
        return [each if len(each) > 1 else "" for each in letters]


class PackedProfiles(Sequence[Profile]):
    def __init__(self, lines: list[str]) -> None:
        self.lines = lines

    @staticmethod
    def of(profiles: Iterable[Profile]) -> "PackedProfiles":
        return PackedProfiles(list(map(pack_profile, profiles)))

    def __len__(self) -> int:
        return len(self.lines)

    @overload
    def __getitem__(self, row: int) -> Profile: ...

    @overload
    def __getitem__(self, row: slice) -> "PackedProfiles": ...

    def __getitem__(self, row: int | slice) -> "Profile | PackedProfiles":
        if isinstance(row, slice):
            return PackedProfiles(self.lines[row])
        return unpack_profile(self.lines[row])

    def __reduce__(self) -> tuple[Callable[[str], "PackedProfiles"], tuple[str]]:
        """One text travels several times faster than many."""
        return _from_text, ("\n".join([*self.lines, ""]),)

    def columns(self) -> ProfileColumns:
        cells = "\t".join([*self.lines, ""]).split("\t")[:-1]
        if len(cells) != FIELDS * len(self):
            return PackedProfiles.of(self).columns()
        return ProfileColumns(*(cells[n::FIELDS] for n in range(FIELDS)))

    def categories(self) -> list[str]:
        """That one field of `columns`."""
        return [line.rsplit("\t", 3)[1] for line in self.lines]

    def take(self, rows: Array) -> "PackedProfiles":
        return PackedProfiles(list(map(self.lines.__getitem__, rows.tolist())))

    @staticmethod
    def join(parts: Sequence["PackedProfiles"]) -> "PackedProfiles":
        return PackedProfiles(list(chain.from_iterable(each.lines for each in parts)))


def _from_text(text: str) -> PackedProfiles:
    return PackedProfiles(text.split("\n")[:-1])


def pack_profile(profile: Profile) -> str:
    names, address, phone, website, categories, sound = profile
    fields = [pack_names(names), pack_address(address), address.postcode, phone, website, "|".join(categories)]
    return "\t".join([*fields, sound, " ".join(address.street_types)])


def pack_names(names: Iterable[Name]) -> str:
    return "|".join([f"{_LETTERS[role]}/{' '.join(core)}/{' '.join(rest)}" for role, core, rest in names])


def pack_address(address: Address) -> str:
    """Its fields up to the postcode."""
    return f"{' '.join(address.street)}\t{' '.join(address.words)}\t{' '.join(address.numbers)}\t{address.unit}"


def unpack_profile(line: str) -> Profile:
    names, rest = line.split("\t", 1)
    return Profile(unpack_names(names), *_unpack_rest(rest))


@lru_cache(maxsize=1024)  # many records have a name and no more
def _unpack_rest(text: str) -> tuple[Address, str, str, tuple[str, ...], str]:
    """A line from before version 0.3.0 ends with the categories."""
    street, words, numbers, unit, postcode, phone, website, categories, *later = text.split("\t")
    sound, types = later or ("", "")
    street_parts, named, numbered, street_types = (tuple(each.split()) for each in (street, words, numbers, types))
    address = Address(street_parts, named, numbered, unit, postcode, street_types)
    return address, phone, website, tuple(categories.split("|")) if categories else (), sound


def skeletons(names: Iterable[str], sounds: Iterable[str]) -> list[str]:
    """Of some records, from the first and last fields of their lines."""
    return [
        sound or (field and skeleton(field.split("/", 2)[1].replace(" ", "")))
        for field, sound in zip(names, sounds, strict=True)
    ]


def name_cores(field: str) -> list[str]:
    """The core of each name in a line's first field."""
    return [form.split("/")[1] for form in field.split("|")] if field else []


def unpack_names(field: str) -> tuple[Name, ...]:
    """From a line's first field."""
    parts = [form.split("/") for form in field.split("|")] if field else []
    return tuple([Name(_ROLES[role], tuple(core.split()), tuple(rest.split())) for role, core, rest in parts])
