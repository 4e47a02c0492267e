"""Two records' names, compared word by word, each word weighed by its rarity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz.distance import Indel

from quadsky_db.core.arrays import Array, best_of, objects, offsets, owners, pack, runs, text_codes, unpack
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.initials import Initials
from quadsky_db.core.matching.term_frequencies import NAME, RAREST, TermFrequencies, initials
from quadsky_db.core.paper.similarity import scores
from quadsky_db.core.text import kinds, words
from quadsky_db.core.text.lexicon import Lexicon, Opposite
from quadsky_db.core.text.names import Name

LEADING_WORDS = 2  # an operator stands among them, as in "Banco Norvia Valmonte"
AS_WRITTEN = "plain", "guest", "bound", "brand"  # roles. A name in another role is compared only with these
_NO_OPPOSITE = Opposite(0, 0)
UNSPACED_WEIGHT = 0.6  # of two characters in a script without spaces, where one word gives several such pairs
GENERAL_WEIGHT = 0.4  # the most that a word such as "hotel" weighs, even in a file too small to show that it is common
RESTATED = 0.7  # how far a word for a kind is found in a synonym, or in the other record's category
INITIALS = 0.9  # how far a word is found in initials
REST_WEIGHT = 0.5  # of a word in a branch suffix or remark


class Context(NamedTuple):
    """What else each record says, which may explain a word of a name."""

    locality: CodeLists  # the stems of its address
    category_stems: CodeLists
    category_kinds: Array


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
    specific_found: Array  # words that are not general, which the other has too
    specific_extra: Array  # and which it lacks
    characters: Array  # pairs of unspaced characters that the other lacks
    own_category: Array  # words that the other lacks, and that are in this record's category alone
    leading_extra: Array  # specific words that the other lacks, among the first two

    @property
    def share(self) -> Array:
        """Of its weight, how much the other name has too."""
        return self.found / self.weight

    def take(self, which: Array) -> "Side":
        return Side(*(column[which] for column in self))


@dataclass(frozen=True)
class NamePairs:
    """Names x and y of `names`, for the pairs of records at `named`. `s` is x seen from y, and `t` the reverse."""

    names: "Names"
    named: Array
    x: Array
    y: Array
    s: Side
    t: Side
    spelling: Array  # likeness of the cores, letter by letter

    def least(self, field: str) -> Array:
        return np.minimum(getattr(self.s, field), getattr(self.t, field))

    def most(self, field: str) -> Array:
        return np.maximum(getattr(self.s, field), getattr(self.t, field))

    def both(self, column: str) -> tuple[Array, Array]:
        """A column of `names`, for x and for y."""
        values = getattr(self.names, column)
        return values[self.x], values[self.y]

    def texts_score(self, scorer: Any) -> Array:
        return scores(scorer, *self.both("text"))

    @cached_property
    def same(self) -> Array:
        return np.equal(*self.both("text")) | np.equal(*self.both("sorted_text"))

    @cached_property
    def kinds_added(self) -> Array:
        """Bits of the kinds that only one of the names states."""
        return self.s.kinds | self.t.kinds


def _brand_adds(names: Sequence[Name]) -> bool:
    """A brand that the name holds anyway would only hide the rest of the name, such as a branch's number."""
    return len(names) == 1 or not set(names[-1].core) <= set(names[0].core)


class Names:
    """Every name of some records, as arrays of words."""

    def __init__(
        self, names: Sequence[Sequence[Name]], frequencies: TermFrequencies, context: Context, lexicon: Lexicon
    ) -> None:
        self.forms = np.fromiter(map(len, names), np.int64, len(names))
        parts = [form for each in names for form in each]
        self.record, self.context = owners(self.forms), context
        self.role = np.array([part.role for part in parts], "U6")
        self.is_compared = self.role != "key"
        brands = np.flatnonzero(self.role == "brand")
        self.is_compared[brands] = [_brand_adds(names[row]) for row in self.record[brands].tolist()]
        cores, rests = [part.core for part in parts], [part.qualifier for part in parts]
        every = [core + rest for core, rest in zip(cores, rests, strict=True)]
        self.core_text = objects([*map(words.run_together, cores)])
        self.text, qualified = self.core_text.copy(), [n for n, rest in enumerate(rests) if rest]
        self.text[qualified] = objects([words.run_together(every[n]) for n in qualified])
        self.sorted_text = objects([" ".join(sorted(w)) for w in every])
        self.initials = text_codes(map(initials, cores))
        self.core_count = np.array([len(core) for core in cores], np.int64)

        numbers: dict[str, int] = {}
        self.word = np.array([numbers.setdefault(w, len(numbers)) for each in every for w in each], np.int64)
        self.spelling = objects(list(numbers))
        self.lists = CodeLists(np.array([len(each) for each in every], np.int64), text_codes(numbers)[self.word])
        self.stem = text_codes(map(words.stem, numbers))[self.word]
        self.length = np.array([len(w) for w in numbers], np.int64)[self.word]
        self.mark = np.array([len(w) == 1 or not w.rstrip("~").isalpha() for w in numbers], bool)[self.word]
        opposites = np.array([lexicon.opposites.get(w, _NO_OPPOSITE) for w in numbers], np.int64).reshape(-1, 2)
        self.contrast, member = opposites[self.word].T
        self.members = CodeLists(self.lists.counts, member)  # of sets of opposites; 0 for other words
        self.unspaced = np.array([w[-1] == "~" for w in numbers], bool)[self.word]
        form = self.lists.owner
        several = np.flatnonzero(np.bincount(form, np.array([w.isdigit() for w in numbers], bool)[self.word]) > 1)
        self.digits = np.zeros(len(parts), np.int64)  # of several numbers, in order
        self.digits[several] = text_codes(" ".join(filter(str.isdigit, every[n])) for n in several.tolist()) >> 1
        self.part_initials = Initials(list(numbers), self.word, form, len(parts))
        self.nth = np.arange(len(form)) - self.lists.starts[form]
        self.core = self.nth < self.core_count[form]
        coded = np.roll(np.array([w in lexicon.coded for w in numbers], bool)[self.word], 1) & (self.nth > 0)
        self.mark |= coded & (self.length == 2) & (self.nth + 1 == self.lists.counts[form])  # "Car Park AB"
        self.kind, general = self._kinds(every, lexicon.name_kinds)
        at = frequencies.tokens.position(self.record[form], self.stem & ~3)
        self.specific = ~general & ~self.mark & (frequencies.overall[at] > 3)
        self.rarity = np.minimum(frequencies.overall[at] / RAREST, np.where(general, GENERAL_WEIGHT, 1))
        self.rarity *= np.where(self.unspaced, UNSPACED_WEIGHT, 1)
        self.is_unspaced = np.bincount(form, self.unspaced & self.core, len(parts)) > self.core_count / 2
        self.street_words = np.bincount(
            form, np.array([w in lexicon.streets for w in numbers], bool)[self.word], len(parts)
        )
        self.nearby = frequencies.nearby[at]
        self.weight = self.rarity * np.where(self.core, 1, REST_WEIGHT)
        self.kinds = np.zeros(len(parts), np.int64)
        np.bitwise_or.at(self.kinds, form, self.kind * self.core)
        self.all_kinds = self.kinds | context.category_kinds[self.record]
        at = frequencies.tokens.position(self.record, text_codes(self.core_text) & ~3 | NAME)
        self.namesakes, self.namesakes_nearby = frequencies.overall[at], frequencies.nearby[at]

    def compare(self, a: Array, b: Array) -> "NamePairs":
        """For each pair of records that both have a name, the two names that agree best."""
        count, at = self.forms[a] * self.forms[b], offsets(self.forms)
        pair, nth = owners(count), runs(np.zeros(len(a), np.int64), count)
        x, y = at[a][pair] + nth // self.forms[b][pair], at[b][pair] + nth % self.forms[b][pair]
        as_written = np.isin(self.role, AS_WRITTEN)
        wanted = (as_written[x] | as_written[y]) & self.is_compared[x] & self.is_compared[y]
        return self.compare_forms(pair[wanted], x[wanted], y[wanted])

    def compare_forms(self, pair: Array, x: Array, y: Array) -> "NamePairs":
        """Of the names x and y that each pair has, those that agree best."""
        same_core = self.core_text[x] == self.core_text[y]
        s, t = self._side(x, y, same_core, self.abbreviates(y, x)), self._side(y, x, same_core, self.abbreviates(x, y))
        spelling = scores(Indel.normalized_similarity, self.core_text[x], self.core_text[y])
        turned = (self.role[x] == "turned") | (self.role[y] == "turned")
        best = best_of(pair, s.share + t.share - turned / 10, spelling)
        return NamePairs(self, pair[best], x[best], y[best], s.take(best), t.take(best), spelling[best])

    def _kinds(self, every: Sequence[Sequence[str]], known: kinds.NameKinds) -> tuple[Array, Array]:
        """The kinds that each word states, alone or in a phrase, and whether it is a general word."""
        found, free = np.zeros(len(self.word), np.int64), 0
        starts = np.flatnonzero(np.array([w in known.table.by_first_word for w in self.spelling], bool)[self.word])
        for at, form, nth in zip(
            starts.tolist(), self.lists.owner[starts].tolist(), self.nth[starts].tolist(), strict=True
        ):
            if at >= free:
                length, kind = known.table.at(every[form], nth)
                found[at : at + length], free = kind or 0, at + length
        endings = np.array([known.of_compound(w) if len(w) > 8 else 0 for w in self.spelling], np.int64)[self.word]
        return np.where(found > 0, found, endings) & ~kinds.GENERAL_WORD, (found > 0) | (endings >= kinds.GENERAL_WORD)

    def abbreviates(self, x: Array, y: Array) -> Array:
        """Whether a word of x is the initials of y. Two initials count only as a whole name."""
        enough = (self.core_count[y] > 2) | ((self.core_count[y] == 2) & (self.core_count[x] == 1))
        at = self.lists.position(x, self.initials[y])
        return enough & (at >= 0) & self.core[at] & (self.lists.position(y, self.initials[y]) < 0)

    def _side(self, x: Array, y: Array, same_core: Array, abbreviated: Array) -> Side:
        pair, at = self.lists.spread(x)
        other, core, weight = y[pair], self.core[at], self.weight[at]
        match = (self.lists.position(other, self.lists.codes[at]) >= 0) | (same_core[pair] & core)
        found = np.maximum(
            match, INITIALS * ((abbreviated[pair] & core) | (self.lists.codes[at] == self.initials[other]))
        )
        opposed = np.flatnonzero((found == 0) & (self.contrast[at] > 0))  # "Nord" is found in "North"
        found[opposed] = RESTATED * (self.members.position(other[opposed], self.members.codes[at[opposed]]) >= 0)
        loose = np.flatnonzero((found == 0) & ~self.mark[at] & ~self.unspaced[at] & (self.contrast[at] == 0))
        found[loose] = self._loose_match(at[loose], other[loose])
        # Initials coincide too easily to count where the names have nothing else in common.
        left = np.flatnonzero((found == 0) & core & (np.bincount(pair, match, len(x)) > 0)[pair])
        found[left] = INITIALS * self.part_initials.found_in(at[left], other[left])
        missing = found == 0
        stated = self.context.category_kinds[self.record[other]] | (self.kinds[other] & ~kinds.BROAD)
        found = np.maximum(found, RESTATED * (missing & ~self.specific[at] & (self.kind[at] & stated > 0)))
        placed, is_own_category = np.zeros((2, len(at)), bool)
        placed[missing], is_own_category[missing] = self._explained(at[missing], other[missing])
        is_specific_extra = missing & core & ~placed & self.specific[at]
        extra, start = weight * (missing & core & ~placed), offsets(self.lists.counts[x])[:-1]
        added, contrasts = np.zeros((2, len(x)), np.int64)
        for bits, of_words in ((added, self.kind[at] * (missing & core)), (contrasts, self.contrast[at] * missing)):
            some = np.flatnonzero(of_words)
            np.bitwise_or.at(bits, pair[some], of_words[some])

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
            kinds=added & ~self.kinds[y],
            rest_missing=total(missing & ~core),
            rest_found=total(~missing & ~core),
            branch=total(missing & ~core & ~placed),
            contrasts=contrasts,
            specific_found=total(~missing & self.specific[at]),
            specific_extra=total(is_specific_extra),
            characters=total(missing & core & self.unspaced[at]),
            own_category=total(missing & is_own_category),
            leading_extra=total(is_specific_extra & (self.nth[at] < LEADING_WORDS)),
        )

    def _explained(self, at: Array, other: Array) -> tuple[Array, Array]:
        """Whether each word is in either record's address, and whether it is in its own record's category alone."""
        ours, theirs, stem = self.record[self.lists.owner[at]], self.record[other], self.stem[at]

        def has(lists: CodeLists, records: Array) -> Array:
            return lists.position(records, stem) >= 0 if len(lists.codes) else np.zeros(len(at), bool)

        locality, categories = self.context.locality, self.context.category_stems
        return has(locality, ours) | has(locality, theirs), has(categories, ours) & ~has(categories, theirs)

    def _loose_match(self, at: Array, other: Array) -> Array:
        """How well each word matches the other name when misspelt, cut short, or joined to a neighbour."""
        which, theirs = self.lists.spread(other)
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
        short = np.flatnonzero((self.length[at] < 4) & (self.nth[at] + 1 < self.lists.counts[self.lists.owner[at]]))
        spelt[short] += self.spelling[self.word[at[short] + 1]]
        inside = [
            len(word) > 3 and word in text for word, text in zip(spelt.tolist(), self.text[other].tolist(), strict=True)
        ]
        return np.maximum(result, 0.9 * np.array(inside, bool))
