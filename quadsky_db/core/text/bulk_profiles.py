"""The profiles of many records, as lines. Each distinct name, address and contact is standardised once."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from quadsky_db.core.text import contacts
from quadsky_db.core.text.addresses import parse_address
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.core.text.kinds import WIDE
from quadsky_db.core.text.lexicon import Lexicon
from quadsky_db.core.text.names import name_forms, plain_words
from quadsky_db.core.text.packing import pack_address, pack_names, pack_profile
from quadsky_db.core.text.profile import MAX_NAMES, cleaned_categories, cleaned_postcode, profile, sound_of

_NO_ADDRESS = "\t\t\t", "", ""


# The arguments of `profile`: name, other names, address, postcode, categories, phone, website and brand.
FieldRow = tuple[str | None, Sequence[str], str | None, str | None, Sequence[str], str | None, str | None, str | None]
Value = TypeVar("Value", bound=Hashable)
Standard = TypeVar("Standard")


class FieldColumns(NamedTuple):
    """The arguments of `profile`, each for some records."""

    name: Sequence[str | None]
    alt_names: Sequence[Sequence[str]]
    address: Sequence[str | None]
    postcode: Sequence[str | None]
    categories: Sequence[Sequence[str]]
    phone: Sequence[str | None]
    website: Sequence[str | None]
    brand: Sequence[str | None]

    def row(self, n: int) -> FieldRow:
        return (
            self.name[n],
            self.alt_names[n],
            self.address[n],
            self.postcode[n],
            self.categories[n],
            self.phone[n],
            self.website[n],
            self.brand[n],
        )

    @staticmethod
    def of_rows(rows: Sequence[Sequence[object]]) -> "FieldColumns":
        return FieldColumns._make(zip(*rows, strict=True) if rows else [()] * len(FieldColumns._fields))


def profile_lines(fields: FieldColumns, boilerplate: Boilerplate | None, lexicon: Lexicon) -> list[str]:
    """Of one source's records. They equal those of `pack_profile(profile(…))`."""
    whole = partial(profile, boilerplate=boilerplate, lexicon=lexicon)
    if boilerplate:
        return [pack_profile(whole(*row)) for row in zip(*fields, strict=True)]

    names = _once_each(partial(_names, lexicon), fields.name)
    addresses = _once_each(partial(_address, lexicon), fields.address)
    postcodes = _once_each(lambda text: cleaned_postcode(text) if text else None, fields.postcode)
    phones = _once_each(contacts.first_phone, fields.phone)
    websites = _once_each(contacts.website_key, fields.website)
    categories = _once_each(partial(_categories, lexicon), list(map(tuple, fields.categories)))
    lines = [
        f"{forms}\t{address}\t{own_code if code is None else code}\t{phone}\t{website}\t{kinds}\t{sound}\t{types}"
        for (forms, sound), (address, own_code, types), code, phone, website, (kinds, _) in zip(
            names, addresses, postcodes, phones, websites, categories, strict=True
        )
    ]
    # In these, one field has a say in how another is read.
    for row, (others, brand, (_, is_wide)) in enumerate(zip(fields.alt_names, fields.brand, categories, strict=True)):
        if others or brand or is_wide:
            lines[row] = pack_profile(whole(*fields.row(row)))
    return lines


def _once_each(standardise: Callable[[Value], Standard], values: Sequence[Value]) -> list[Standard]:
    distinct = dict.fromkeys(values)
    results = dict(zip(distinct, map(standardise, distinct), strict=True))
    return list(map(results.__getitem__, values))


def _names(lexicon: Lexicon, name: str | None) -> tuple[str, str]:
    """The forms, and the sound."""
    if not name:
        return "", ""
    if name.isascii() and (said := plain_words(name, lexicon)):  # as most are
        return f"n/{' '.join(said)}/", ""
    return pack_names(name_forms(name, lexicon)[:MAX_NAMES]), sound_of(name)


def _address(lexicon: Lexicon, address: str | None) -> tuple[str, str, str]:
    """With the postcode that it holds, and the street's types."""
    if not address:
        return _NO_ADDRESS
    parts = parse_address.__wrapped__(address, lexicon)
    return pack_address(parts), parts.postcode, " ".join(parts.street_types)


def _categories(lexicon: Lexicon, categories: tuple[str, ...]) -> tuple[str, bool]:
    """With whether they are of a town, a lake or the like."""
    kept = cleaned_categories(categories)
    return "|".join(kept), bool(kept and lexicon.category_kinds.of(kept) & WIDE)
