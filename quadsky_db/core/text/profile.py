"""A record's profile: its names, address and contacts, standardised once for all its comparisons."""

from collections.abc import Sequence
from typing import NamedTuple

from quadsky_db.core.text import contacts, words
from quadsky_db.core.text.addresses import Address, parse_address
from quadsky_db.core.text.names import Name, name_forms

MAX_NAMES = 8
_NO_ADDRESS = Address()


class Profile(NamedTuple):
    names: tuple[Name, ...]
    address: Address
    phone: str
    website: str
    categories: tuple[str, ...]


def profile(
    name: str | None,
    alt_names: Sequence[str] = (),
    address: str | None = None,
    postcode: str | None = None,
    categories: Sequence[str] = (),
    phone: str | None = None,
    website: str | None = None,
    brand: str | None = None,
) -> Profile:
    names = name_forms(name) if name else []
    if alt_names:
        names = list(dict.fromkeys(names + [form for other in alt_names for form in name_forms(other)]))
    if brand and (brands := name_forms(brand)):
        names = [*names[: MAX_NAMES - 1], brands[0]._replace(role="brand")]
    parts = parse_address(address) if address else _NO_ADDRESS
    if postcode:
        code = words.squash(postcode.partition("-")[0] if len(postcode) > 9 else postcode).lstrip("0")
        parts = Address(*parts[:-1], code)
    return Profile(
        tuple(names[:MAX_NAMES]),
        parts,
        contacts.first_phone(phone),
        contacts.website_key(website),
        tuple([text for each in categories[:MAX_NAMES] if (text := " ".join(each.replace("|", " ").split()))]),
    )
