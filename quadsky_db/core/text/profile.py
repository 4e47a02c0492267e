"""A record's profile: its names, address and contacts, standardised once for all its comparisons."""

from collections.abc import Sequence
from typing import NamedTuple

from quadsky_db.core.text import contacts, kinds, sounds, words
from quadsky_db.core.text.addresses import Address, parse_address
from quadsky_db.core.text.boilerplate import Boilerplate
from quadsky_db.core.text.lexicon import Lexicon, default_lexicon
from quadsky_db.core.text.names import Name, name_forms

MAX_NAMES = 8
LONGEST_SOUND = 60
LONGEST_POSTCODE = 9  # characters
_NO_ADDRESS = Address()


class Profile(NamedTuple):
    names: tuple[Name, ...]
    address: Address
    phone: str
    website: str
    categories: tuple[str, ...]
    sound: str = ""  # the skeleton of a name that is not in Latin letters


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
    lexicon: Lexicon | None = None,
) -> Profile:
    lexicon = lexicon or default_lexicon()
    name, area = boilerplate.split(name) if boilerplate and name else (name, "")
    names = name_forms(name, lexicon) if name else []
    if alt_names:
        names = list(dict.fromkeys(names + [form for other in alt_names for form in name_forms(other, lexicon)]))
    kept_categories = cleaned_categories(categories)
    if names and kept_categories and lexicon.category_kinds.of(kept_categories) & kinds.WIDE:
        names += _in_one_order(names[0])
    if brand and (brands := name_forms(brand, lexicon)):
        names = [*names[: MAX_NAMES - 1], brands[0]._replace(role="brand")]
    parts = parse_address(address, lexicon) if address else _NO_ADDRESS
    if postcode:
        parts = parts._replace(postcode=cleaned_postcode(postcode))
    if area:  # a district is still part of where the place is, and explains that word in another record's name
        parts = parts._replace(words=(*parse_address(area, lexicon).words, *parts.words)[: words.MAX_WORDS])
    return Profile(
        tuple(names[:MAX_NAMES]),
        parts,
        contacts.first_phone(phone),
        contacts.website_key(website),
        kept_categories,
        sound_of(name),
    )


def cleaned_postcode(text: str) -> str:
    """A long one has an extension after its hyphen."""
    return words.squash(text.partition("-")[0] if len(text) > LONGEST_POSTCODE else text).lstrip("0")


def cleaned_categories(categories: Sequence[str]) -> tuple[str, ...]:
    return tuple(filter(None, map(_category, categories[:MAX_NAMES])))


def sound_of(name: str | None) -> str:
    return sounds.skeleton(name)[:LONGEST_SOUND] if name and sounds.is_in_other_script(name) else ""


def _category(text: str) -> str:
    return " ".join(words.fold(text).replace("|", " ").split())


def _in_one_order(name: Name) -> list[Name]:
    """Beyond a kilometre only whole names meet, and "Lake Orrin" must meet "Orrin Lake"."""
    ordered = tuple(sorted(name.core))
    return [] if ordered == name.core else [Name("key", ordered, ())]
