"""All that two records say about being one place, as named numbers."""

from collections.abc import Sequence

import numpy as np
from rapidfuzz.distance import Indel

from quadsky_db.core import equality
from quadsky_db.core.arrays import Array, objects, text_codes
from quadsky_db.core.bags import Bags
from quadsky_db.core.census import CONTACT, Census
from quadsky_db.core.name_evidence import Names
from quadsky_db.core.profile import Profile
from quadsky_db.core.similarity import Lineages, scores, semantic_similarity


class Evidence:
    """Compares pairs of some records, given as profile lines. Whatever is missing counts neither way."""

    def __init__(self, lines: Sequence[str], source: Array, reach: Array, census: Census, lineages: Lineages) -> None:
        fields = "\t".join(lines).split("\t") if lines else []
        self.columns = {name: fields[n :: len(Profile._fields)] for n, name in enumerate(Profile._fields)}
        self.source, self.reach, self.census, self.lineages = source, reach, census, lineages
        self.street, self.locality, self.numbers = (
            Bags.of_words(self.columns[name]) for name in ("street", "locality", "numbers")
        )
        self.street_text = objects(self.columns["street"])
        self.names = Names(self.columns["names"], census, self.locality)
        self.codes = {name: text_codes(self.columns[name]) for name in ("unit", "postcode", "website")}
        self.codes["phone"] = text_codes(phone[-equality.PHONE_DIGITS :] for phone in self.columns["phone"])
        self.categories = [text.split("|") if text else [] for text in self.columns["categories"]]
        self.categorised = np.array([bool(each) for each in self.categories], bool)

    def between(self, a: Array, b: Array, distance: Array) -> dict[str, Array]:
        found = self.names.evidence(a, b) | self._addresses(a, b) | self._contacts(a, b) | self._categories(a, b)
        far = np.log1p(distance / 25)
        same_source = self.source[a] == self.source[b]
        # Whatever lies in a large park is at no distance from it.
        sizes = np.abs(np.log((self.reach[a] + 50) / (self.reach[b] + 50)))
        two_addresses = found["addresses_differ"] & (distance > 60)  # nearer, they may be two sides of a corner
        return found | {
            "distance": far,
            **{f"beyond_{metres}_m": np.log(np.maximum(distance / metres, 1)) for metres in (30, 100, 300)},
            "distance_if_same_name": far * found["same_name"],
            "distance_if_namesakes": far * found["namesakes_nearby"],
            "distance_if_same_address": far * found["same_address"],
            "same_source": same_source,
            "distance_if_same_source": far * same_source,
            "own_names_differ": same_source * (1 - found["longer_name_found"]),
            "sizes_differ": sizes * (1 - found["same_name"]),
            "sizes_and_kinds_differ": sizes * found["kind_added"],
            "own_addresses_differ": same_source & (found["streets_differ"] | found["house_numbers_differ"]),
            # A geocoder that cannot find an address puts it on the town's centre, with all others that it cannot find.
            "one_point_two_streets": (distance < 0.5) & found["other_street"] & (found["same_phone"] == 0),
            "branches_at_two_addresses": two_addresses * np.minimum(found["namesakes_nearby"], 2),
            "addresses_and_phones_differ": found["addresses_differ"] & found["phones_differ"],
            "own_addresses_conflict": same_source & two_addresses & (found["same_name"] > 0),
            "only_numbers_differ": (found["numbers_differ"] > 0) & (found["length_gap"] == 0),
        }

    def _addresses(self, a: Array, b: Array) -> dict[str, Array]:
        street = np.maximum(self.street.share_in(a, self.locality, b), self.street.share_in(b, self.locality, a))
        number = np.maximum(self.numbers.share_in(a, self.numbers, b), self.numbers.share_in(b, self.numbers, a))
        streets = (self.street.counts[a] > 0) & (self.street.counts[b] > 0)
        numbers = (self.numbers.counts[a] > 0) & (self.numbers.counts[b] > 0)
        same_unit, other_unit = self._agree("unit", a, b)
        unshared = np.flatnonzero(streets & (street == 0))
        other = np.zeros(len(a), bool)
        other[unshared] = (
            scores(Indel.normalized_similarity, self.street_text[a[unshared]], self.street_text[b[unshared]]) < 0.7
        )
        return {
            "streets_differ": other,
            "addresses_differ": other & numbers & (number == 0),
            # With a number on one side only, the other side may name the building or the town.
            "other_street": (other & ((self.numbers.counts[a] > 0) == (self.numbers.counts[b] > 0)))
            | (streets & (street < 1) & numbers & (number == 0)),
            "house_numbers_differ": numbers & (number < 1),
            "same_address": (number == 1) & (street > 0.5),
            "same_unit": same_unit,
            "units_differ": other_unit,
            "postcodes_differ": self._agree("postcode", a, b)[1],
        }

    def _contacts(self, a: Array, b: Array) -> dict[str, Array]:
        found: dict[str, Array] = {}
        for name in ("phone", "website"):
            same, differ = self._agree(name, a, b)
            if name == "phone":
                phones = self.columns[name]
                same[same] = [equality.same_phone(phones[i], phones[j]) for i, j in zip(a[same], b[same], strict=True)]
            at = self.census.tokens.position(a[same], self.codes[name][a[same]] & ~3 | CONTACT)
            worth = np.zeros(len(a))
            worth[same] = np.array([1, 0.75, 0.25, 0, 0])[self.census.spread[at]]  # on 2, 4, 8 or more rows
            found |= {f"same_{name}": worth, f"{name}s_differ": differ}
        return found

    def _categories(self, a: Array, b: Array) -> dict[str, Array]:
        both = self.categorised[a] & self.categorised[b]
        alike = np.zeros(len(a))
        if both.any():
            alike[both] = semantic_similarity(self.categories, a[both], b[both], self.lineages)
        return {"same_category": alike > 0.85, "categories_differ": both & (alike < 0.5)}

    def _agree(self, name: str, a: Array, b: Array) -> tuple[Array, Array]:
        x, y = self.codes[name][a], self.codes[name][b]
        both = (x > 0) & (y > 0)
        return both & (x == y), both & (x != y)
