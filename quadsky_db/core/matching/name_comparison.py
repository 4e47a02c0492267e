"""Two records' names, compared word by word, each word weighed by its rarity."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from operator import contains
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Indel

from quadsky_db.core.arrays import (
    Array,
    best_of,
    digest,
    distinct,
    locate,
    objects,
    offsets,
    owners,
    pack,
    runs,
    sum_by,
    text_codes,
    unpack,
)
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.initials import Initials
from quadsky_db.core.matching.term_frequencies import RAREST, TermFrequencies
from quadsky_db.core.paper.similarity import scores
from quadsky_db.core.text import kinds, words
from quadsky_db.core.text.lexicon import Lexicon
from quadsky_db.core.text.packing import NameForms
from quadsky_db.core.text.word_lists import WordLists
from quadsky_db.core.tokens import NAME, WORD, as_token

LEADING_WORDS = 2  # an operator stands among them, as in "Banco Norvia Valmonte"
COMMON_WORD = 3  # the rarity up to which a word is not distinctive
TURNED_PENALTY = 0.1  # so that a name is read the other way round only where that agrees clearly better
# The similarity of two words' spellings: too low even for one to be cut short, perhaps misspelt, and surely so.
UNLIKE, PERHAPS_MISSPELT, MISSPELT = 0.4, 0.75, 0.8
CUT_SHORT, DOUBTFUL, RUN_TOGETHER = 0.7, 0.8, 0.9  # how much a word counts as found that is so
AS_WRITTEN = "plain", "guest", "bound", "brand"  # roles. A name in another role is compared only with these
SHORTEST_COMPOUND = 9  # letters of a word that may end in a kind of place
UNSPACED_WEIGHT = 0.6  # of two characters in a script without spaces, where one word gives several such pairs
GENERAL_WEIGHT = 0.4  # the most that a word such as "hotel" weighs, even in a file too small to show that it is common
RESTATED = 0.7  # how far a word for a kind is found in a synonym, or in the other record's category
INITIALS = 0.9  # how far a word is found in initials
REST_WEIGHT = 0.5  # of a word in a branch suffix or remark


def either_way(test: Callable[[str, str], bool], ours: Array, theirs: Array) -> Array:
    """Whether it holds of two texts, in one order or the other."""
    x, y = ours.tolist(), theirs.tolist()
    return np.fromiter(map(test, x, y), bool, len(x)) | np.fromiter(map(test, y, x), bool, len(x))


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
    ours: Side
    theirs: Side
    spelling: Array  # likeness of the cores, letter by letter

    def least(self, field: str) -> Array:
        return np.minimum(getattr(self.ours, field), getattr(self.theirs, field))

    def most(self, field: str) -> Array:
        return np.maximum(getattr(self.ours, field), getattr(self.theirs, field))

    def both(self, column: str) -> tuple[Array, Array]:
        """A column of `names`, for x and for y."""
        values = getattr(self.names, column)
        return values[self.x], values[self.y]

    def texts_score(self, scorer: Callable[..., float]) -> Array:
        return scores(scorer, *self.both("text"))

    @cached_property
    def same(self) -> Array:
        return np.equal(*self.both("text")) | np.equal(*self.both("any_order"))

    @cached_property
    def kinds_added(self) -> Array:
        """Bits of the kinds that only one of the names states."""
        return self.ours.kinds | self.theirs.kinds


class Names:
    """Every name of some records, as arrays: some for each name, and some for each word of each name."""

    def __init__(self, forms: NameForms, frequencies: TermFrequencies, context: Context, lexicon: Lexicon) -> None:
        self.forms = forms.counts
        self.record = owners(forms.counts)
        self.context = context
        self.role = forms.roles
        self.core_count = forms.core_counts
        self.core_text = objects(forms.core_texts)
        self.initials = text_codes(forms.initials)
        self.text = self.core_text.copy()
        qualified = np.flatnonzero(forms.words.counts > self.core_count).tolist()
        self.text[qualified] = objects(
            words.all_run_together([f"{forms.cores[n]} {forms.qualifiers[n]}" for n in qualified])
        )
        self.is_compared = self.role != "key"
        self._read_words(forms.words, lexicon)
        self._leave_out_idle_brands()
        self._weigh_words(frequencies, lexicon)

    def _read_words(self, said: WordLists, lexicon: Lexicon) -> None:
        self.word = said.word
        self.spelling = objects(said.spelling)
        self.lists = said.codes
        self.stem = said.stems
        name = self.lists.owner
        size = len(self.role)
        self.nth = np.arange(len(name)) - self.lists.starts[name]
        self.core = self.nth < self.core_count[name]
        self.length = said.each(len, np.int64)
        self.any_order = sum_by(name, digest(self.word), size)  # equal for names with the same words
        self.part_initials = Initials(said, name, size)

        is_plain = said.of_distinct(str.isalpha)
        is_number = said.each(str.isdigit)
        others = np.flatnonzero(~is_plain).tolist()
        is_unspaced, has_digit = np.zeros((2, len(is_plain)), bool)
        is_unspaced[others] = [said.spelling[n][-1] == "~" for n in others]
        has_digit[others] = [not said.spelling[n].rstrip("~").isalpha() for n in others]
        self.unspaced = is_unspaced[self.word]
        self.is_unspaced = np.bincount(name, self.unspaced & self.core, size) > self.core_count / 2
        follows_coded = np.roll(said.each(lexicon.coded.__contains__), 1) & (self.nth > 0)
        is_last = self.nth + 1 == self.lists.counts[name]
        is_code = follows_coded & (self.length == 2) & is_last  # "Car Park AB"
        self.mark = (self.length == 1) | has_digit[self.word] | is_code

        # Of several numbers, in their order.
        nth_number = np.cumsum(is_number) - offsets(is_number)[self.lists.starts[name]]
        in_order = sum_by(name[is_number], digest(self.word, nth_number)[is_number], size)
        self.digits = np.where(np.bincount(name, is_number, size) > 1, in_order & 0x7FFFFFFF | 1, 0)

        opposites = np.zeros((len(is_plain), 2), np.int64)
        for n in np.flatnonzero(said.of_distinct(lexicon.opposites.__contains__)).tolist():
            opposites[n] = lexicon.opposites[said.spelling[n]]
        self.contrast, member = opposites[self.word].T
        self.members = CodeLists(self.lists.counts, member)  # of sets of opposites; 0 for other words
        self.street_words = np.bincount(name, said.each(lexicon.streets.__contains__), size)

    def _leave_out_idle_brands(self) -> None:
        """A brand that the name holds anyway would only hide the rest of the name, such as a branch's number."""
        brands = np.flatnonzero((self.role == "brand") & (self.forms[self.record] > 1))
        if len(brands):
            brand, at = self.lists.spread(brands)
            in_first = self.lists.position(offsets(self.forms)[self.record[brands]][brand], self.lists.codes[at])
            is_new = self.core[at] & ~((in_first >= 0) & self.core[in_first])
            self.is_compared[brands] = np.bincount(brand, is_new, len(brands)) > 0

    def _weigh_words(self, frequencies: TermFrequencies, lexicon: Lexicon) -> None:
        name = self.lists.owner
        self.kind, general = self._kinds(lexicon.name_kinds)
        at = frequencies.tokens.position(self.record[name], as_token(self.stem, WORD))
        self.specific = ~general & ~self.mark & (frequencies.overall[at] > COMMON_WORD)
        self.rarity = np.minimum(frequencies.overall[at] / RAREST, np.where(general, GENERAL_WEIGHT, 1))
        self.rarity *= np.where(self.unspaced, UNSPACED_WEIGHT, 1)
        self.nearby = frequencies.nearby[at]
        self.weight = self.rarity * np.where(self.core, 1, REST_WEIGHT)
        self.kinds = np.zeros(len(self.role), np.int64)
        np.bitwise_or.at(self.kinds, name, self.kind * self.core)
        self.all_kinds = self.kinds | self.context.category_kinds[self.record]
        at = frequencies.tokens.position(self.record, as_token(text_codes(self.core_text), NAME))
        self.namesakes = frequencies.overall[at]
        self.namesakes_nearby = frequencies.nearby[at]

    def compare(self, a: Array, b: Array) -> "NamePairs":
        """For each pair of records that both have a name, the two names that agree best."""
        count = self.forms[a] * self.forms[b]
        at = offsets(self.forms)
        pair = owners(count)
        nth = runs(np.zeros(len(a), np.int64), count)
        x = at[a][pair] + nth // self.forms[b][pair]
        y = at[b][pair] + nth % self.forms[b][pair]
        as_written = np.isin(self.role, AS_WRITTEN)
        wanted = (as_written[x] | as_written[y]) & self.is_compared[x] & self.is_compared[y]
        return self.compare_forms(pair[wanted], x[wanted], y[wanted])

    def compare_forms(self, pair: Array, x: Array, y: Array) -> "NamePairs":
        """Of the names x and y that each pair has, those that agree best."""
        same_core = self.core_text[x] == self.core_text[y]
        ours = self._side(x, y, same_core, self.abbreviates(y, x))
        theirs = self._side(y, x, same_core, self.abbreviates(x, y))
        spelling = scores(Indel.normalized_similarity, self.core_text[x], self.core_text[y])
        turned = (self.role[x] == "turned") | (self.role[y] == "turned")
        best = best_of(pair, ours.share + theirs.share - TURNED_PENALTY * turned, spelling)
        return NamePairs(self, pair[best], x[best], y[best], ours.take(best), theirs.take(best), spelling[best])

    def _kinds(self, known: kinds.NameKinds) -> tuple[Array, Array]:
        """The kinds that each word states, alone or in a phrase, and whether it is a general word."""
        spelling = self.spelling.tolist()
        found = np.fromiter(map(known.of_word.get, spelling, repeat(0)), np.int64, len(spelling))[self.word]
        codes = self.lists.codes
        ends = self.lists.starts[1:][self.lists.owner]
        free = 0
        for at in np.flatnonzero(locate(known.phrase_starts, pack(codes[:-1] >> 1, codes[1:])) >= 0).tolist():
            if at >= free:
                length, kind = known.table.at(self.spelling[self.word[at : ends[at]]].tolist(), 0)
                found[at : at + length] = kind or 0
                free = at + length
        endings = np.zeros(len(spelling), np.int64)
        long_words = distinct(self.word[self.length >= SHORTEST_COMPOUND])
        endings[long_words] = list(map(known.of_compound, self.spelling[long_words]))
        endings = endings[self.word]
        return np.where(found > 0, found, endings) & ~kinds.GENERAL_WORD, (found > 0) | (endings >= kinds.GENERAL_WORD)

    def abbreviates(self, x: Array, y: Array) -> Array:
        """Whether a word of x is the initials of y. Two initials count only as a whole name."""
        enough = (self.core_count[y] > 2) | ((self.core_count[y] == 2) & (self.core_count[x] == 1))
        at = self.lists.position(x, self.initials[y])
        return enough & (at >= 0) & self.core[at] & (self.lists.position(y, self.initials[y]) < 0)

    def _side(self, x: Array, y: Array, same_core: Array, abbreviated: Array) -> Side:
        pair, at = self.lists.spread(x)
        other = y[pair]
        core = self.core[at]
        weight = self.weight[at]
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
        extra = weight * (missing & core & ~placed)
        start = offsets(self.lists.counts[x])[:-1]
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
        ours = self.record[self.lists.owner[at]]
        theirs = self.record[other]
        stem = self.stem[at]

        def has(lists: CodeLists, records: Array) -> Array:
            return lists.position(records, stem) >= 0 if len(lists.codes) else np.zeros(len(at), bool)

        locality = self.context.locality
        categories = self.context.category_stems
        return has(locality, ours) | has(locality, theirs), has(categories, ours) & ~has(categories, theirs)

    def _loose_match(self, at: Array, other: Array) -> Array:
        """How well each word matches the other name when misspelt, cut short, or joined to a neighbour."""
        which, theirs = self.lists.spread(other)
        ours = at[which]
        shorter = np.minimum(self.length[ours], self.length[theirs])
        fit = (shorter >= words.SHORT_WORD) & ~self.mark[theirs]
        combinations, inverse = np.unique(pack(self.word[ours[fit]], self.word[theirs[fit]]), return_inverse=True)
        left, right = (self.spelling[word] for word in unpack(combinations))
        alike = scores(Indel.normalized_similarity, left, right)
        alike *= alike > UNLIKE
        maybe = np.flatnonzero((alike > 0) & (alike < MISSPELT))
        prefix = either_way(str.startswith, left[maybe], right[maybe])
        alike[maybe] = np.where(prefix, CUT_SHORT, alike[maybe] * (alike[maybe] >= PERHAPS_MISSPELT) * DOUBTFUL)
        result = np.zeros(len(at))
        np.maximum.at(result, which[fit], alike[inverse])
        spelt = self.spelling[self.word[at]]
        # A short word would be found anywhere, so it is looked for together with the next.
        has_next = self.nth[at] + 1 < self.lists.counts[self.lists.owner[at]]
        short = np.flatnonzero((self.length[at] <= words.SHORT_WORD) & has_next)
        spelt[short] += self.spelling[self.word[at[short] + 1]]
        is_long = self.length[at] > words.SHORT_WORD
        is_long[short] = self.length[at[short]] + self.length[at[short] + 1] > words.SHORT_WORD
        inside = np.fromiter(map(contains, self.text[other].tolist(), spelt.tolist()), bool, len(at))
        return np.maximum(result, RUN_TOGETHER * (inside & is_long))
