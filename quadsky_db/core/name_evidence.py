"""What two records' names say, word by word, each word weighed by its rarity."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel, JaroWinkler

from quadsky_db.core import words
from quadsky_db.core.arrays import Array, best_of, objects, offsets, owners, pack, runs, text_codes, unpack
from quadsky_db.core.bags import Bags
from quadsky_db.core.census import NAME, RAREST, Census, initials
from quadsky_db.core.similarity import scores
from quadsky_db.core.vocabulary import CONTRASTS, KINDS, SOLE_KINDS

KIND_BITS = {words.usual_form(word): 1 << n for n, text in enumerate(KINDS.values()) for word in words.split(text)}
FACILITY, TRANSPORT, TRADE, SOLE, CLASHING = (
    sum(1 << list(KINDS).index(kind) for kind in kinds.split())
    for kinds in (
        "facility parking stop part",
        "transport",
        "food lodging home shop health worship",
        SOLE_KINDS,
        f"{SOLE_KINDS} food lodging",
    )
)
CONTRAST_BITS = {words.usual_form(word): 1 << n for n, text in enumerate(CONTRASTS) for word in text.split()}
UNSPACED_WEIGHT = 0.6  # of two characters in a script without spaces, where one word gives several such pairs
KIND_WEIGHT = 0.5  # the most that a word such as "hotel" weighs, even in a file too small to show that it is common
REST_WEIGHT = 0.5  # of a word in a branch suffix or remark


class Side(NamedTuple):
    """One name of each pair, seen from the other."""

    weight: Array
    found: Array
    core_share: Array
    distinctive: Array  # weight of the words found, less for those that are common nearby
    extra: Array  # weight of the core words that neither the other's name nor an address explains
    first: Array
    last: Array
    marks: Array  # numbers and lone letters that the other lacks
    core_marks: Array
    kinds: Array  # bits of the kinds that only this name states
    rest_missing: Array
    rest_found: Array
    branch: Array  # words of the rest that neither the other's name nor an address explains
    contrasts: Array  # bits of the sets of opposites from which it has a word that the other lacks
    characters: Array  # pairs of unspaced characters that the other lacks


class Names:
    """Every name of some records, as arrays of words."""

    def __init__(self, names: Sequence[str], census: Census, locality: Bags) -> None:
        listed = [each.split("|") if each else [] for each in names]
        self.forms = np.array([len(each) for each in listed], np.int64)
        parts = [form.split("/") for each in listed for form in each]
        self.record, self.locality = owners(self.forms), locality
        self.role = np.array([part[0] for part in parts], "U1")
        cores, rests = [part[1].split() for part in parts], [part[2].split() for part in parts]
        every = [core + rest for core, rest in zip(cores, rests, strict=True)]
        self.core_text, self.text = objects(["".join(w) for w in cores]), objects(["".join(w) for w in every])
        self.sorted_text = objects([" ".join(sorted(w)) for w in every])
        numerals = ([word for word in each if word.isdigit()] for each in every)
        self.digits = text_codes(" ".join(each) * (len(each) > 1) for each in numerals) >> 1  # of several, in order
        self.initials = text_codes(map(initials, cores))
        self.core_count = np.array([len(core) for core in cores], np.int64)

        numbers: dict[str, int] = {}
        self.word = np.array([numbers.setdefault(w, len(numbers)) for each in every for w in each], np.int64)
        self.spelling = objects(list(numbers))
        self.bags = Bags(np.array([len(each) for each in every], np.int64), text_codes(numbers)[self.word])
        self.stem = text_codes(map(words.stem, numbers))[self.word]
        self.length = np.array([len(w) for w in numbers], np.int64)[self.word]
        self.mark = np.array([len(w) == 1 or not w.rstrip("~").isalpha() for w in numbers], bool)[self.word]
        self.kind = np.array([KIND_BITS.get(w, 0) for w in numbers], np.int64)[self.word]
        self.contrast = np.array([CONTRAST_BITS.get(w, 0) for w in numbers], np.int64)[self.word]
        self.unspaced = np.array([w[-1] == "~" for w in numbers], bool)[self.word]
        form = self.bags.owner
        self.nth = np.arange(len(form)) - self.bags.starts[form]
        self.core = self.nth < self.core_count[form]
        at = census.tokens.position(self.record[form], self.stem & ~3)
        self.rarity = np.minimum(census.spread[at] / RAREST, np.where(self.kind > 0, KIND_WEIGHT, 1))
        self.rarity *= np.where(self.unspaced, UNSPACED_WEIGHT, 1)
        self.nearby = census.nearby[at]
        self.weight = self.rarity * np.where(self.core, 1, REST_WEIGHT)
        self.kinds = np.zeros(len(parts), np.int64)
        np.bitwise_or.at(self.kinds, form, self.kind * self.core)
        at = census.tokens.position(self.record, text_codes(self.core_text) & ~3 | NAME)
        self.namesakes, self.namesakes_nearby = census.spread[at], census.nearby[at]

    def evidence(self, a: Array, b: Array) -> dict[str, Array]:
        """For each pair of records, the evidence of the two names that agree best. It is 0 where one has no name."""
        count, at = self.forms[a] * self.forms[b], offsets(self.forms)
        pair, nth = owners(count), runs(np.zeros(len(a), np.int64), count)
        x, y = at[a][pair] + nth // self.forms[b][pair], at[b][pair] + nth % self.forms[b][pair]
        whole = np.isin(self.role[x], ("n", "h")) | np.isin(self.role[y], ("n", "h"))
        pair, found = pair[whole], self._compare(x[whole], y[whole])
        best = best_of(
            pair,
            found["shorter_name_found"] + found["longer_name_found"] - found["turned_round"] / 10,
            found["spelling"],
        )
        result = {name: np.zeros(len(a)) for name in found}
        for name, values in found.items():
            result[name][pair[best]] = values[best]
        return result | {"name_missing": count == 0}

    def _compare(self, x: Array, y: Array) -> dict[str, Array]:
        same_core = self.core_text[x] == self.core_text[y]
        acronym_x, acronym_y = self._abbreviates(x, y), self._abbreviates(y, x)
        s, t = self._side(x, y, same_core, acronym_y), self._side(y, x, same_core, acronym_x)
        low, high = np.sort([s.found / s.weight, t.found / t.weight], axis=0)
        ours, theirs = self.text[x], self.text[y]
        kinds_x, kinds_y, added = self.kinds[x], self.kinds[y], s.kinds | t.kinds
        acronym = (acronym_x & (self.core_count[x] == 1)) | (acronym_y & (self.core_count[y] == 1))
        same_name = (ours == theirs) | (self.sorted_text[x] == self.sorted_text[y])
        reordered = same_name & (self.digits[x] != self.digits[y]) & (self.digits[x] * self.digits[y] > 0)
        return {
            "same_name": same_name,
            "shorter_name_found": high,
            "longer_name_found": low,
            "name_contained": high > 0.85,
            "spelling": scores(Indel.normalized_similarity, self.core_text[x], self.core_text[y]),
            "start": scores(JaroWinkler.normalized_similarity, ours, theirs),
            "same_ending": np.array([u.endswith(v) or v.endswith(u) for u, v in zip(ours, theirs, strict=True)], bool),
            "shared_weight": np.log1p(np.minimum(s.found, t.found)),
            "shared_rare_nearby": np.log1p(np.minimum(s.distinctive, t.distinctive)),
            "extra_on_both_sides": np.log1p(np.minimum(s.extra, t.extra)),
            "first_words": np.minimum(s.first, t.first),
            "last_words": np.minimum(s.last, t.last),
            "one_last_word": np.maximum(s.last, t.last),
            "short_name": 1 / np.minimum(self.core_count[x], self.core_count[y]),
            "length_gap": np.log1p(np.abs(self.core_count[x] - self.core_count[y])),
            "acronym": acronym,
            "numbers_differ": (np.minimum(s.core_marks, t.core_marks) > 0)
            | (np.minimum.reduce([s.marks, t.marks, s.rest_found, t.rest_found]) > 0)  # Gate 12 and 13 after a dash
            | reordered,
            "opposites": s.contrasts & t.contrasts > 0,
            "characters_differ": np.minimum(s.characters, t.characters) > 0,
            "branches_differ": (np.minimum(s.branch, t.branch) > 0) & (s.rest_found + t.rest_found == 0),
            "branch_numbers_differ": (s.marks > 0) & (t.marks > 0),
            "extra_number": (s.core_marks > 0) != (t.core_marks > 0),
            "extra_branch": np.maximum(s.rest_missing, t.rest_missing) > 0,
            "inside_other": ((self.role[x] == "h") & _names_host(s, t)) | ((self.role[y] == "h") & _names_host(t, s)),
            "turned_round": (self.role[x] == "r") | (self.role[y] == "r"),
            "kinds_agree": kinds_x & kinds_y > 0,
            "kinds_differ": (kinds_x > 0) & (kinds_y > 0) & (kinds_x & kinds_y == 0),
            "kinds_clash": (added & SOLE > 0) & (np.minimum(s.kinds & CLASHING, t.kinds & CLASHING) > 0),
            "kind_added": added > 0,
            "facility_added": added & FACILITY > 0,
            "station_added": added & TRANSPORT > 0,
            "trade_added": (added & TRADE > 0) & ((kinds_x == 0) | (kinds_y == 0)),
            "chain": np.minimum(self.namesakes[x], self.namesakes[y]),
            "namesakes_nearby": np.maximum(self.namesakes_nearby[x], self.namesakes_nearby[y]),
        }

    def _abbreviates(self, x: Array, y: Array) -> Array:
        """Whether a word of x is the initials of y. Two initials count only as a whole name."""
        enough = (self.core_count[y] > 2) | ((self.core_count[y] == 2) & (self.core_count[x] == 1))
        at = self.bags.position(x, self.initials[y])
        return enough & (at >= 0) & self.core[at] & (self.bags.position(y, self.initials[y]) < 0)

    def _side(self, x: Array, y: Array, same_core: Array, abbreviated: Array) -> Side:
        pair, at = self.bags.spread(x)
        other, core, weight = y[pair], self.core[at], self.weight[at]
        match = (self.bags.position(other, self.bags.codes[at]) >= 0) | (same_core[pair] & core)
        found = np.maximum(match, 0.9 * ((abbreviated[pair] & core) | (self.bags.codes[at] == self.initials[other])))
        loose = np.flatnonzero((found == 0) & ~self.mark[at] & ~self.unspaced[at] & (self.contrast[at] == 0))
        found[loose] = self._loose_match(at[loose], other[loose])
        missing = found == 0
        placed = (self.locality.position(self.record[other], self.stem[at]) >= 0) | (
            self.locality.position(self.record[x][pair], self.stem[at]) >= 0
        )
        extra, start = weight * (missing & core & ~placed), offsets(self.bags.counts[x])[:-1]
        kinds, contrasts = np.zeros((2, len(x)), np.int64)
        np.bitwise_or.at(kinds, pair, self.kind[at] * (missing & core))
        np.bitwise_or.at(contrasts, pair, self.contrast[at] * missing)

        def total(values: Array) -> Array:
            return np.bincount(pair, values, len(x))

        return Side(
            weight=total(weight),
            found=total(weight * found),
            core_share=total(weight * found * core) / total(weight * core),
            distinctive=total(weight * found / (1 + self.nearby[at])),
            extra=total(extra),
            first=found[start],
            last=found[start + self.core_count[x] - 1],
            marks=total(missing & self.mark[at]),
            core_marks=total(missing & self.mark[at] & core),
            kinds=kinds & ~self.kinds[y],
            rest_missing=total(missing & ~core),
            rest_found=total(~missing & ~core),
            branch=total(missing & ~core & ~placed),
            contrasts=contrasts,
            characters=total(missing & core & self.unspaced[at]),
        )

    def _loose_match(self, at: Array, other: Array) -> Array:
        """How well each word matches the other name when misspelt, cut short, or joined to a neighbour."""
        which, theirs = self.bags.spread(other)
        ours = at[which]
        shorter = np.minimum(self.length[ours], self.length[theirs])
        fit = (shorter >= 3) & ~self.mark[theirs]
        combinations, inverse = np.unique(pack(self.word[ours[fit]], self.word[theirs[fit]]), return_inverse=True)
        left, right = (self.spelling[word] for word in unpack(combinations))
        alike = scores(Indel.normalized_similarity, left, right)
        alike *= alike > 0.4
        maybe = np.flatnonzero((alike > 0) & (alike < 0.8))
        prefix = [u.startswith(v) or v.startswith(u) for u, v in zip(left[maybe], right[maybe], strict=True)]
        alike[maybe] = np.where(prefix, 0.7, alike[maybe] * (alike[maybe] >= 0.75) * 0.8)
        result = np.zeros(len(at))
        np.maximum.at(result, which[fit], alike[inverse])
        spelt = self.spelling[self.word[at]]
        short = np.flatnonzero((self.length[at] < 4) & (self.nth[at] + 1 < self.bags.counts[self.bags.owner[at]]))
        spelt[short] += self.spelling[self.word[at[short] + 1]]
        inside = [
            len(word) > 3 and word in text for word, text in zip(spelt.tolist(), self.text[other].tolist(), strict=True)
        ]
        return np.maximum(result, 0.9 * np.array(inside, bool))


def _names_host(guest: Side, other: Side) -> Array:
    """Whether the other name is the one that the guest says it is inside."""
    only_host = (guest.core_share < 0.5) | ((guest.core_share < 1) & (guest.rest_missing == 0))
    return only_host & (other.rest_missing + other.extra == 0)
