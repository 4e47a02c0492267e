"""A record's profile: its names, address and contacts, standardised once for all its comparisons."""

from collections.abc import Sequence
from typing import NamedTuple

from quadsky_db.core.text import contacts, sounds, words
from quadsky_db.core.text.addresses import Address, parse_address
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.core.text.names import Name, name_forms

MAX_NAMES = 8
LONGEST_SOUND = 60
_NO_ADDRESS = Address()


class Profile(NamedTuple):
    names: tuple[Name, ...]
    address: Address
    phone: str
    website: str
    categories: tuple[str, ...]
    sound: str = ""  # the skeleton of a name that is not in Latin letters

    @property
    def skeleton(self) -> str:
        return self.sound or (sounds.skeleton("".join(self.names[0].core)) if self.names else "")


def profile(
    name: str | None,
    alt_names: Sequence[str] = (),
    address: str | None = None,
    postcode: str | None = None,
    categories: Sequence[str] = (),
    phone: str | None = None,
    website: str | None = None,
    brand: str | None = None,
    boilerplate: Boilerplate | None = None,
) -> Profile:
    name, area = boilerplate.split(name) if boilerplate and name else (name, "")
    names = name_forms(name) if name else []
    if alt_names:
        names = list(dict.fromkeys(names + [form for other in alt_names for form in name_forms(other)]))
    if brand and (brands := name_forms(brand)):
        names = [*names[: MAX_NAMES - 1], brands[0]._replace(role="brand")]
    parts = parse_address(address) if address else _NO_ADDRESS
    if postcode:
        code = words.squash(postcode.partition("-")[0] if len(postcode) > 9 else postcode).lstrip("0")
        parts = Address(*parts[:-1], code)
    if area:  # a district is still part of where the place is, and explains that word in another record's name
        parts = parts._replace(words=(*parse_address(area).words, *parts.words)[: words.MAX_WORDS])
    return Profile(
        tuple(names[:MAX_NAMES]),
        parts,
        contacts.first_phone(phone),
        contacts.website_key(website),
        tuple([text for each in categories[:MAX_NAMES] if (text := " ".join(each.replace("|", " ").split()))]),
        sounds.skeleton(name)[:LONGEST_SOUND] if name and sounds.is_in_other_script(name) else "",
    )
