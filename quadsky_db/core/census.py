"""Tokens by which records find each other, and how common each is: in all the data, and nearby.

Counts are kept in coarse steps. A record's comparisons depend on other records only through these steps, so a later run
need compare again only the records whose own text or steps have changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from quadsky_db.core.arrays import Array, digest, in_threads, sum_by
from quadsky_db.core.bags import Bags
from quadsky_db.core.equality import PHONE_DIGITS
from quadsky_db.core.profile import Profile
from quadsky_db.core.sweep import Sweep
from quadsky_db.core.words import stem

# A token's last two bits say what it stands for.
WORD, HINT, NAME, CONTACT = range(4)
NEIGHBOURHOOD = 300.0  # metres
SMALLEST_CORPUS = 4096  # fewer rows than this cannot show that a word is common
RAREST = 8


def token(text: str, role: int) -> int:
    return crc32(text.encode()) & ~3 | role


def initials(core: Sequence[str]) -> str:
    return "".join([word[0] for word in core]) if len(core) > 1 else ""


def tokens(record: Profile) -> bytes:
    """The stems of a record's names, hints that catch joined words and acronyms, its whole names and its contacts."""
    found: set[int] = set()
    hints: list[str] = []
    for form in record.names.split("|") if record.names else ():
        _, text, rest = form.split("/")
        core = text.split()
        found.update([crc32(stem(word).encode()) & ~3 for word in core + rest.split()])
        joined = text.replace(" ", "")
        found.add(token(joined, NAME))
        hints += (joined[:5], initials(core)[:5], "<" + joined[:3], joined[-4:] + ">")
    found.update([code | HINT for hint in hints if len(hint) > 2 and (code := token(hint, WORD)) not in found])
    if record.phone:
        found.add(token(record.phone[-PHONE_DIGITS:], CONTACT))
    if record.website:
        found.add(token(record.website, CONTACT))
    return b"".join([code.to_bytes(4, "little") for code in sorted(found)])


@dataclass(frozen=True)
class Census:
    """Each record's tokens. For words, `spread` is rarity from 1 to 8; for the rest, the doublings of their count."""

    tokens: Bags
    spread: Array
    nearby: Array  # doublings of the count nearby: 0 for up to 2 records, 1 for up to 4, and so on

    def take(self, rows: Array) -> "Census":
        at = self.tokens.spread(rows)[1]
        return Census(Bags(self.tokens.counts[rows], self.tokens.codes[at]), self.spread[at], self.nearby[at])

    def fingerprints(self) -> Array:
        return sum_by(self.tokens.owner, digest(self.tokens.codes, self.spread, self.nearby), len(self.tokens.counts))


def census(record_tokens: Sequence[bytes], lon: Array, lat: Array) -> Census:
    codes = np.frombuffer(b"".join(record_tokens), "<u4")
    bags = Bags(np.fromiter(map(len, record_tokens), np.int64) // 4, codes)
    spread, nearby = np.zeros(len(codes), np.int8), np.zeros(len(codes), np.int8)
    corpus = np.floor(np.log2(max(len(lon), SMALLEST_CORPUS)))
    shares = 1 + len(codes) // 200_000
    share, owner = (codes >> 2) % shares, bags.owner

    def count(number: int) -> None:
        at = np.flatnonzero((share == number) & (codes & 3 != HINT))
        _, kind, total = np.unique(codes[at], return_inverse=True, return_counts=True)
        steps = _doublings(total)[kind]
        spread[at] = np.where(codes[at] & 3 == WORD, np.clip(corpus - steps - 3, 1, RAREST), np.minimum(steps, 4))
        at, kind = at[steps > 0], kind[steps > 0]
        near = Sweep(lon[owner[at]], lat[owner[at]], NEIGHBOURHOOD, kind).work(np.ones(len(at), bool))
        nearby[at] = np.minimum(_doublings(near), 6)

    in_threads(count, range(shares))
    return Census(bags, spread, nearby)


def _doublings(count: Array) -> Array:
    return np.frexp(np.maximum(count - 1, 1))[1] - 1
