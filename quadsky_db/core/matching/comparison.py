"""Pairs of records set side by side, field by field. Each piece of evidence is measured from this."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel

from quadsky_db.core.arrays import Array, digest, objects, text_codes
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.columns.evidence import ColumnAgreement
from quadsky_db.core.matching.name_fields import NameComparison, NameFields
from quadsky_db.core.matching.term_frequencies import TermFrequencies
from quadsky_db.core.paper.similarity import scores
from quadsky_db.core.space.locations import Locations
from quadsky_db.core.space.shapes import AREA, POINT, Fit
from quadsky_db.core.text import kinds
from quadsky_db.core.text.contacts import PHONE_DIGITS, same_phone
from quadsky_db.core.text.lexicon import Lexicon
from quadsky_db.core.text.packing import PackedProfiles
from quadsky_db.core.text.word_lists import WordLists
from quadsky_db.core.tokens import CONTACT, as_token

WIDE_SCALE = 15  # how much less distance counts between towns and the like, whose point could be anywhere in them
LARGE_SITE_SCALE = 4  # the same between power plants, unless their sources have shown more
ROUND_A_CORNER = 60.0  # metres: nearer, two addresses may be two doors of one building
NEXT_DOOR = 15.0  # metres: one source's two records of one place seldom lie farther apart
USUAL_SIZE = 100.0  # metres: an area with a larger radius is allowed a larger distance in proportion
INSIDE_SHARE = 0.5  # how much of the way to its area's middle counts against a point
CONTACT_WORTH = np.array([1, 0.75, 0.25, 0, 0])  # of a phone or website that 2, 4, 8 or more records have
USUAL_NOISE = 25  # metres, up to which distance counts in proportion, and from which by its logarithm
POINT_SIZE = 50  # metres: a point stands for something about as large as a building
MISSPELT_STREET = 0.7  # the similarity from which two streets may be one
POSTAL_AREA = 2  # the first characters of a postcode, which tell towns apart
_COUNTRY_PREFIX = re.compile(r"^[a-z]{1,3}(?=\d{4,}$)0*")  # as in D-01067
_BEYOND_JSON_BITS = 12  # of 64. A number in JSON is exact up to 53


class Fields(NameFields):
    """Some records' profiles, as arrays."""

    def __init__(
        self,
        profiles: PackedProfiles,
        source: Array,
        sources: Sequence[str],
        locations: Locations,
        frequencies: TermFrequencies,
        lexicon: Lexicon,
    ) -> None:
        super().__init__(columns := profiles.columns(), frequencies, lexicon)
        self.source = source
        self.locations = locations
        self.extent = locations.extent
        self.source_code = text_codes(sources)[source]
        self.street = WordLists(columns.street).codes
        self.street_types = WordLists(columns.street_types).codes
        self.type_leads = np.fromiter(map(str.isupper, columns.street_types), bool, len(source))
        self.street_text = objects(columns.street)

        written = WordLists(columns.numbers)
        without_letter = text_codes(number.rstrip(ascii_lowercase) for number in written.spelling)[written.word]
        self.numbers = CodeLists(written.counts, without_letter)
        has_letter = written.codes.codes != without_letter
        lettered = np.bincount(self.numbers.owner[has_letter], minlength=len(source))
        self.lettered = CodeLists(lettered, written.codes.codes[has_letter])

        phones = [phone[-PHONE_DIGITS:] for phone in columns.phone] if any(columns.phone) else columns.phone
        given = {"unit": columns.unit, "postcode": columns.postcode, "website": columns.website, "phone": phones}
        given["postal area"] = _postal_areas(columns.postcode)
        self.codes = {
            name: text_codes(texts) if any(texts) else np.zeros_like(source, np.int64) for name, texts in given.items()
        }


def _postal_areas(postcodes: list[str]) -> list[str]:
    areas = {code: _COUNTRY_PREFIX.sub("", code)[:POSTAL_AREA] for code in set(postcodes)}
    return list(map(areas.__getitem__, postcodes))


class SourceTraits(NamedTuple):
    """What the model says of each pair's sources."""

    scale: Array  # how much farther apart their matches lie than the prior weights expect
    size_gap: Array  # log of how much larger one of a match may be
    one_source: Array  # from 0 to 1: both are of one source, and how far that speaks against them
    has_siblings: Array  # both are of one source, a register of siblings
    mixes_decimals: Array
    has_fine_postcodes: Array  # one of the two sources has


@dataclass
class Comparison(NameComparison):
    fields: Fields
    distance: Array
    fit: Fit  # once the sources' steady shift is taken off
    learnt: SourceTraits
    columns: ColumnAgreement
    together: Array  # the values of `category_pair` that matches are known to have
    apart: Array  # and to lack

    @cached_property
    def same_source(self) -> Array:
        return self.fields.source[self.a] == self.fields.source[self.b]

    @property
    def one_source(self) -> Array:
        return self.learnt.one_source

    @cached_property
    def miss(self) -> Array:
        """Metres between the two as wholes. A point may lie anywhere in its area, but seldom outside."""
        fit = self.fit
        return np.where(fit.is_of(POINT, AREA), fit.apart * INSIDE_SHARE + fit.gap, fit.apart)

    @cached_property
    def sized_miss(self) -> Array:
        """The distance as the prior weights take it. A large area is allowed one that suits its size."""
        fit = self.fit
        return np.where(fit.is_of(POINT, AREA), fit.gap, fit.apart) / np.maximum(fit.size / USUAL_SIZE, 1)

    @cached_property
    def offset(self) -> Array:
        """`sized_miss`, scaled to these sources, and less for places such as towns."""
        ours, theirs = self.category_kinds
        wide = ((ours | theirs) & kinds.WIDE > 0) & ((ours | theirs) & ~kinds.WIDE == 0)
        # A source that gives a town's name to something of another category means another thing.
        wide &= ~(self.same_source & np.logical_and(*self.categorised) & (ours & theirs == 0))
        site_scale = np.where(ours & theirs & kinds.LARGE_SITE > 0, LARGE_SITE_SCALE, 1)
        return self.sized_miss / np.where(
            wide, self.learnt.scale * WIDE_SCALE, np.maximum(self.learnt.scale, site_scale)
        )

    @cached_property
    def far(self) -> Array:
        return np.log1p(self.offset / USUAL_NOISE)

    @cached_property
    def size_gap(self) -> Array:
        """How much one is larger than the other, beyond what is usual for these sources' matches."""
        ratio = (self.fields.extent[self.a] + POINT_SIZE) / (self.fields.extent[self.b] + POINT_SIZE)
        return np.maximum(np.abs(np.log(ratio)) - self.learnt.size_gap, 0)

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
    def address_share(self) -> Array:
        """Of the shorter address's words and numbers, less where it has few."""
        words = self.fields.address_words
        size = np.minimum(words.counts[self.a], words.counts[self.b])
        return (self._share(words, words) * size + self.number_share) / (size + 1) * (size > 0)

    @cached_property
    def number_share(self) -> Array:
        return self._share(self.fields.numbers, self.fields.numbers)

    @cached_property
    def streets_differ(self) -> Array:
        at = np.flatnonzero(self.both_streets & (self.street_share == 0))
        text = self.fields.street_text
        differ = np.zeros(len(self.a), bool)
        differ[at] = scores(Indel.normalized_similarity, text[self.a[at]], text[self.b[at]]) < MISSPELT_STREET
        return differ

    @cached_property
    def street_types_differ(self) -> Array:
        """As between Park Road and Park Avenue. A type before the name and one after it are of two languages."""
        types = self.fields.street_types
        are_typed = (types.counts[self.a] > 0) & (types.counts[self.b] > 0)
        in_one_order = self.fields.type_leads[self.a] == self.fields.type_leads[self.b]
        at = np.flatnonzero((self.street_share > 0.5) & are_typed & in_one_order)
        differ = np.zeros(len(self.a), bool)
        differ[at] = types.share_in(self.a[at], types, self.b[at]) == 0
        return differ

    @cached_property
    def doors_differ(self) -> Array:
        """As between 12a and 12b, or 3/1 and 3/2: the houses agree only in part."""
        return (self.number_share > 0) & ((self.number_share < 1) | self.letters_differ)

    @cached_property
    def addresses_differ(self) -> Array:
        return self.streets_differ & (self.numbered == 2) & (self.number_share == 0)

    @cached_property
    def two_addresses(self) -> Array:
        return self.addresses_differ & (self.distance > ROUND_A_CORNER)

    @cached_property
    def two_houses(self) -> Array:
        """Their house numbers differ, in one street or two, and their positions bear that out."""
        return (self.numbered == 2) & (self.number_share == 0) & (self.offset > ROUND_A_CORNER)

    @cached_property
    def category_kinds(self) -> tuple[Array, Array]:
        return self.fields.category_kinds[self.a], self.fields.category_kinds[self.b]

    @cached_property
    def categorised(self) -> tuple[Array, Array]:
        return self.fields.categories.counts[self.a] > 0, self.fields.categories.counts[self.b] > 0

    @cached_property
    def name_kinds(self) -> tuple[Array, Array]:
        ours, theirs = np.zeros((2, len(self.a)), np.int64)
        ours[self.names.named], theirs[self.names.named] = self.names.both("kinds")
        return ours, theirs

    @cached_property
    def kinds(self) -> tuple[Array, Array]:
        """By category or by name."""
        return self.category_kinds[0] | self.name_kinds[0], self.category_kinds[1] | self.name_kinds[1]

    @cached_property
    def category_codes(self) -> tuple[Array, Array]:
        """Of each record's source and last category, or with no category the car park or such that its name states."""
        fields = self.fields
        x, y = (
            digest(fields.source_code[rows], np.where(has, fields.category_code[rows], stated & kinds.NAMED_ANNEX))
            for rows, has, stated in zip((self.a, self.b), self.categorised, self.name_kinds, strict=True)
        )
        return x, y

    @cached_property
    def category_pair(self) -> Array:
        """The same in either order, and small enough for JSON."""
        return (np.add(*self.category_codes) >> _BEYOND_JSON_BITS) * ~self.same_source

    @cached_property
    def letters_differ(self) -> Array:
        """As between 12a and 12b."""
        lettered = self.fields.lettered
        both = (lettered.counts[self.a] > 0) & (lettered.counts[self.b] > 0)
        return both & (self._share(lettered, lettered) == 0)

    @cached_property
    def brand_share(self) -> Array:
        """How much of one brand's name the other has. NaN where one has no brand."""
        names = self.fields.names
        share = np.full(len(self.a), np.nan)
        last = np.cumsum(names.forms) - 1
        has_brand = (names.forms > 0) & (np.append(names.role, "")[last] == "brand")
        both = np.flatnonzero(has_brand[self.a] & has_brand[self.b])
        if len(both):
            brands = names.compare_forms(both, last[self.a[both]], last[self.b[both]])
            share[both] = np.maximum(brands.most("core_share"), brands.spelling)
        return share

    def agree(self, name: str) -> Array:
        x = self.fields.codes[name][self.a]
        y = self.fields.codes[name][self.b]
        return (x > 0) & (x == y)

    def differ(self, name: str) -> Array:
        x = self.fields.codes[name][self.a]
        y = self.fields.codes[name][self.b]
        return (x > 0) & (y > 0) & (x != y)

    def shared_contact(self, name: str) -> Array:
        """From 0 to 1: less for a phone or website that many records have."""
        same = self.agree(name)
        fields = self.fields
        if name == "phone":
            ends = zip(self.a[same].tolist(), self.b[same].tolist(), strict=True)
            same[same] = [same_phone(fields.columns.phone[i], fields.columns.phone[j]) for i, j in ends]
        at = fields.frequencies.tokens.position(self.a[same], as_token(fields.codes[name][self.a[same]], CONTACT))
        worth = np.zeros(len(same))
        worth[same] = CONTACT_WORTH[fields.frequencies.overall[at]]
        return worth

    def _share(self, part: CodeLists, whole: CodeLists) -> Array:
        return np.maximum(part.share_in(self.a, whole, self.b), part.share_in(self.b, whole, self.a))
