"""Pairs of records set side by side, field by field. Each piece of evidence is measured from this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from rapidfuzz.distance import Indel

from quadsky_db.core.arrays import Array, objects, text_codes
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.name_comparison import NamePairs, Names
from quadsky_db.core.matching.term_frequencies import CONTACT, TermFrequencies
from quadsky_db.core.paper.similarity import Lineages, scores, semantic_similarity
from quadsky_db.core.text.contacts import PHONE_DIGITS, same_phone
from quadsky_db.core.text.profile import Profile

CONTACT_WORTH = np.array([1, 0.75, 0.25, 0, 0])  # of a phone or website that 2, 4, 8 or more records have


class Fields:
    """Some records' profiles, as arrays."""

    def __init__(
        self,
        profiles: Sequence[Profile],
        source: Array,
        extent: Array,
        frequencies: TermFrequencies,
        lineages: Lineages,
    ) -> None:
        self.profiles, self.source, self.extent = profiles, source, extent
        self.frequencies, self.lineages = frequencies, lineages
        addresses = [each.address for each in profiles]
        self.street = CodeLists.of_words([each.street for each in addresses])
        self.address_words = CodeLists.of_words([each.words for each in addresses])
        self.numbers = CodeLists.of_words([each.numbers for each in addresses])
        self.street_text = objects([" ".join(each.street) for each in addresses])
        self.names = Names([each.names for each in profiles], frequencies, self.address_words)
        self.codes = {
            "unit": text_codes([each.unit for each in addresses]),
            "postcode": text_codes([each.postcode for each in addresses]),
            "website": text_codes([each.website for each in profiles]),
            "phone": text_codes([each.phone[-PHONE_DIGITS:] for each in profiles]),
        }
        self.categories = [each.categories for each in profiles]
        self.categorised = np.array([bool(each) for each in self.categories], bool)


@dataclass
class Comparison:
    """Rows a and b of `fields`. `comparison[name]` is a piece of evidence that has been measured already."""

    fields: Fields
    a: Array
    b: Array
    distance: Array
    measured: dict[str, Array] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        return self.measured[name]

    @cached_property
    def names(self) -> NamePairs:
        return self.fields.names.compare(self.a, self.b)

    def where_named(self, values: Array) -> Array:
        """Values about `names` for all the pairs: 0 where a name is missing."""
        result = np.zeros(len(self.a))
        result[self.names.named] = values
        return result

    @cached_property
    def same_source(self) -> Array:
        return self.fields.source[self.a] == self.fields.source[self.b]

    @cached_property
    def far(self) -> Array:
        return np.log1p(self.distance / 25)

    @cached_property
    def size_gap(self) -> Array:
        return np.abs(np.log((self.fields.extent[self.a] + 50) / (self.fields.extent[self.b] + 50)))

    @cached_property
    def namesakes_nearby(self) -> Array:
        return self.where_named(np.maximum(*self.names.both("namesakes_nearby")))

    @cached_property
    def both_streets(self) -> Array:
        return (self.fields.street.counts[self.a] > 0) & (self.fields.street.counts[self.b] > 0)

    @cached_property
    def numbered(self) -> Array:
        """How many of the two addresses have a house number."""
        return (self.fields.numbers.counts[[self.a, self.b]] > 0).sum(axis=0)

    @cached_property
    def street_share(self) -> Array:
        return self._share(self.fields.street, self.fields.address_words)

    @cached_property
    def number_share(self) -> Array:
        return self._share(self.fields.numbers, self.fields.numbers)

    @cached_property
    def streets_differ(self) -> Array:
        at, text = np.flatnonzero(self.both_streets & (self.street_share == 0)), self.fields.street_text
        differ = np.zeros(len(self.a), bool)
        differ[at] = scores(Indel.normalized_similarity, text[self.a[at]], text[self.b[at]]) < 0.7
        return differ

    @cached_property
    def addresses_differ(self) -> Array:
        return self.streets_differ & (self.numbered == 2) & (self.number_share == 0)

    @cached_property
    def two_addresses(self) -> Array:
        return self.addresses_differ & (self.distance > 60)  # nearer, they may be two sides of a corner

    @cached_property
    def category_likeness(self) -> Array:
        """NaN where one has no category."""
        both = self.fields.categorised[self.a] & self.fields.categorised[self.b]
        alike = np.full(len(self.a), np.nan)
        if both.any():
            alike[both] = semantic_similarity(self.fields.categories, self.a[both], self.b[both], self.fields.lineages)
        return alike

    def agree(self, name: str) -> Array:
        x, y = self.fields.codes[name][self.a], self.fields.codes[name][self.b]
        return (x > 0) & (x == y)

    def differ(self, name: str) -> Array:
        x, y = self.fields.codes[name][self.a], self.fields.codes[name][self.b]
        return (x > 0) & (y > 0) & (x != y)

    def shared_contact(self, name: str) -> Array:
        """From 0 to 1: less for a phone or website that many records have."""
        same, fields = self.agree(name), self.fields
        if name == "phone":
            ends = zip(self.a[same].tolist(), self.b[same].tolist(), strict=True)
            same[same] = [same_phone(fields.profiles[i].phone, fields.profiles[j].phone) for i, j in ends]
        at = fields.frequencies.tokens.position(self.a[same], fields.codes[name][self.a[same]] & ~3 | CONTACT)
        worth = np.zeros(len(same))
        worth[same] = CONTACT_WORTH[fields.frequencies.overall[at]]
        return worth

    def _share(self, part: CodeLists, whole: CodeLists) -> Array:
        return np.maximum(part.share_in(self.a, whole, self.b), part.share_in(self.b, whole, self.a))
