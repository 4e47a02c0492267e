"""Tokens by which records find each other, and how common each is: in the model's sample, and nearby.

Counts are kept in coarse steps. A record's comparisons depend on other records only through these steps, so a later run
need compare again only the records whose own text or steps have changed.
"""

from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, repeat
from operator import itemgetter
from zlib import crc32

import numpy as np

from quadsky_db.core.arrays import Array, digest, distinct, locate, offsets, owners, pack, sum_by, text_codes, unpack
from quadsky_db.core.code_lists import CodeLists
from quadsky_db.core.matching.crowds import thronged
from quadsky_db.core.space.sweep import Sweep
from quadsky_db.core.text.contacts import PHONE_DIGITS
from quadsky_db.core.text.packing import NameForms, PackedProfiles
from quadsky_db.core.text.sounds import first_consonants
from quadsky_db.core.text.words import STEM_LETTERS
from quadsky_db.core.tokens import CONTACT, HINT, NAME, WORD, as_token, role_of

NEIGHBOURHOOD = 300.0  # metres
SMALLEST_CORPUS = 4096  # fewer rows than this cannot show that a word is common
LARGEST_CORPUS = 250_000
RAREST = 8  # the rarity of a word. The commonest have 1
COMMONEST_SHARE_STEPS = 3  # doublings. A word's rarity counts from where an eighth of the records have it
COMMON = 4  # doublings of the count of a name or a contact: more than 16 records have it. No more are told apart
MOST_NEARBY = 6  # doublings of a token's count nearby
HINT_START, HINT_END = 3, 4  # letters of a name that is run together
_THRONGED_FLAG = 8  # above any count nearby
_START, _SOUND = crc32(b"<"), crc32(b"~")


def initials(core: Sequence[str]) -> str:
    return "".join([word[0] for word in core]) if len(core) > 1 else ""


def tokens_of(profiles: PackedProfiles) -> CodeLists:
    """Each record's stems, whole names and contacts, and hints that catch joined words and acronyms."""
    columns = profiles.columns()
    forms = NameForms(columns.names)
    record = owners(forms.counts)
    joined = list(map(str.encode, forms.core_texts))
    found = [
        _tokens(record.repeat(forms.words.counts), forms.words.stems, WORD),
        _tokens(record, _codes(map(crc32, joined)), NAME),
    ]
    phones = [phone[-PHONE_DIGITS:] for phone in columns.phone] if any(columns.phone) else []
    for contacts in map(text_codes, (phones, columns.website if any(columns.website) else [])):
        found.append(_tokens(np.flatnonzero(contacts), contacts[contacts > 0], CONTACT))
    sure = distinct(np.concatenate(found))

    hints = np.concatenate([_tokens(record[at], codes, HINT) for at, codes in _hints(forms, joined, columns.sound)])
    hints = distinct(hints)
    is_a_word_too = locate(sure, hints - HINT + WORD) >= 0
    owner, codes = unpack(np.sort(np.concatenate([sure, hints[~is_a_word_too]])))
    return CodeLists(np.bincount(owner, minlength=len(profiles)), codes.astype("<u4"))


def _tokens(record: Array, codes: Array, role: int) -> Array:
    return pack(record, as_token(codes, role))


def _hints(forms: NameForms, joined: list[bytes], sounds: list[str]) -> Iterator[tuple[Array, Array]]:
    """Each kind of hint: the names that have one, and its codes."""
    letters = _codes(map(len, joined))

    def parts(part: slice) -> Iterator[bytes]:
        return map(itemgetter(part), joined)

    starts = _codes(map(crc32, parts(slice(HINT_START)), repeat(_START)))
    ends = _codes(map(crc32, repeat(b">"), map(crc32, parts(slice(-HINT_END, None)))))
    as_stem = _codes(map(crc32, parts(slice(STEM_LETTERS))))
    for codes, least_letters in (starts, 2), (ends, 2), (as_stem, 3):
        yield letters >= least_letters, codes[letters >= least_letters]

    has_initials = forms.core_counts > 2
    yield has_initials, text_codes(each[:STEM_LETTERS] for each in compress(forms.initials, has_initials.tolist()))

    # By these, names in two scripts meet.
    named = np.flatnonzero(forms.counts).tolist()
    first = offsets(forms.counts)[:-1][forms.counts > 0]
    spoken = [sounds[row].encode() or joined[name] for row, name in zip(named, first.tolist(), strict=True)]
    yield first, _codes(map(crc32, map(first_consonants, spoken), repeat(_SOUND)))


def _codes(numbers: Iterable[int]) -> Array:
    return np.fromiter(numbers, np.int64)


@dataclass(frozen=True)
class TermFrequencies:
    """Each record's tokens. `overall` is a word's rarity from 1 to 8, and the doublings of any other token's count."""

    tokens: CodeLists
    overall: Array
    nearby: Array  # doublings of the count nearby: 0 for up to 2 records, 1 for up to 4, and so on
    thronged: Array  # too many records at a crowded spot have it for it to be followed

    def has_role(self, role: int) -> Array:
        """Which tokens are a WORD, a HINT, a NAME or a CONTACT."""
        return role_of(self.tokens.codes) == role

    @property
    def is_uncommon(self) -> Array:
        """Of a name or a contact: few enough records have it for it to be followed."""
        return self.overall < COMMON

    def take(self, rows: Array) -> "TermFrequencies":
        at = self.tokens.spread(rows)[1]
        return TermFrequencies(
            CodeLists(self.tokens.counts[rows], self.tokens.codes[at]),
            self.overall[at],
            self.nearby[at],
            self.thronged[at],
        )

    @staticmethod
    def join(parts: Sequence["TermFrequencies"]) -> "TermFrequencies":
        columns = zip(*((each.overall, each.nearby, each.thronged) for each in parts), strict=True)
        return TermFrequencies(CodeLists.join([each.tokens for each in parts]), *map(np.concatenate, columns))

    def fingerprints(self) -> Array:
        return sum_by(
            self.tokens.owner,
            digest(self.tokens.codes, self.overall, self.nearby + _THRONGED_FLAG * self.thronged),
            len(self.tokens.counts),
        )


@dataclass(frozen=True)
class TermCounts:
    """How common tokens were in a sample of the records. One that is not listed is rare."""

    codes: Array  # sorted
    overall: Array  # as in TermFrequencies

    def as_json(self) -> list[str]:
        return [b64encode(each.tobytes()).decode() for each in (self.codes.astype("<u4"), self.overall.astype("i1"))]

    @staticmethod
    def from_json(kept: Sequence[str]) -> "TermCounts":
        return TermCounts(np.frombuffer(b64decode(kept[0]), "<u4"), np.frombuffer(b64decode(kept[1]), "i1"))


def corpus_rows(lon: Array, lat: Array) -> Array:
    """The sample whose terms are counted. It goes by position where there is one, so that edits change it little."""
    lot = np.where(np.isnan(lon), digest(np.arange(len(lon))), digest(lon, lat))
    return np.flatnonzero(lot % -(-max(len(lon), 1) // LARGEST_CORPUS) == 0)


def count_terms(sample: CodeLists) -> TermCounts:
    codes, total = np.unique(sample.codes[role_of(sample.codes) != HINT], return_counts=True)
    corpus = np.floor(np.log2(max(len(sample.counts), SMALLEST_CORPUS)))
    steps = _doublings(total)
    overall = np.where(
        role_of(codes) == WORD, np.clip(corpus - steps - COMMONEST_SHARE_STEPS, 1, RAREST), np.minimum(steps, COMMON)
    )
    listed = overall != _when_rare(codes)
    return TermCounts(codes[listed], overall[listed].astype(np.int8))


def term_frequencies(lists: CodeLists, lon: Array, lat: Array, counts: TermCounts) -> TermFrequencies:
    codes, owner = lists.codes, lists.owner
    overall = _when_rare(codes)
    nearby = np.zeros(len(codes), np.int8)
    at = np.flatnonzero(role_of(codes) != HINT)
    seen, kind, total = np.unique(codes[at], return_inverse=True, return_counts=True)
    listed = locate(counts.codes, seen)[kind]
    overall[at[listed >= 0]] = counts.overall[listed[listed >= 0]]
    is_counted = (total[kind] > 2) & ~np.isnan(lon[owner[at]])
    at, kind = at[is_counted], kind[is_counted]
    near = Sweep(lon[owner[at]], lat[owner[at]], NEIGHBOURHOOD, kind).work(np.ones(len(at), bool))
    nearby[at] = np.minimum(_doublings(near), MOST_NEARBY)
    # A name or phone may have become common since the sample was counted.
    overall = np.where(role_of(codes) == WORD, overall, np.maximum(overall, np.minimum(nearby, COMMON)))
    return TermFrequencies(lists, overall, nearby, thronged(lists, lon, lat))


def uncounted(lists: CodeLists) -> TermFrequencies:
    """Where there are no other records, every token is rare."""
    size = len(lists.codes)
    return TermFrequencies(lists, _when_rare(lists.codes), np.zeros(size, np.int8), np.zeros(size, bool))


def _when_rare(codes: Array) -> Array:
    return (role_of(codes) == WORD) * np.int8(RAREST)


def _doublings(count: Array) -> Array:
    return np.frexp(np.maximum(count - 1, 1))[1] - 1
