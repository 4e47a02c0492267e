"""Places from links, in such a way that one weak link never fuses two groups."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from quadsky_db.core.arrays import Array, distinct, pack, pairs_within, unpack

Conflicts = Callable[[Array, Array], Array]
LARGEST_CHECKED = 200  # records in a component whose every pair is checked for conflicts


def components(size: int, a: Array, b: Array) -> Array:
    """For each row, the lowest row that a chain of pairs joins it to."""
    root = np.arange(size)
    while len(a):
        low = np.minimum(root[a], root[b])
        high = np.maximum(root[a], root[b])
        np.minimum.at(root, high, low)
        while not np.array_equal(above := root[root], root):
            root = above
        apart = root[a] != root[b]
        a, b = a[apart], b[apart]
    return root


def cluster(
    source: Array,
    duplicate_free: Array,
    links: Array,
    certain: Array,
    apart: Array,
    conflicts: Conflicts | None = None,
    must_agree: Array | None = None,
) -> Array:
    """For each row, the lowest row of its place.

    `links` is (n, 2), strongest first, and each joins two groups if enough links agree: a lone record needs links to
    half of the group's records from other sources, and two groups need links between most of their pairs. `certain`
    links need no support. The pairs in `apart`, and two records of a source free of duplicates, never share a place.
    Nor do unlinked records that `conflicts` finds, or those with different codes in a column of `must_agree`, where 0
    is no value; unless certain links join them.
    """
    size = len(source)
    root = components(size, *links.T)
    members = np.bincount(root, minlength=size)
    linked = np.bincount(root[links[:, 0]], minlength=size)
    # Most components have a link for every pair and nothing that forbids one: those are places as they stand.
    doubtful = linked < members * (members - 1) // 2
    apart = apart[root[apart[:, 0]] == root[apart[:, 1]]]
    doubtful[root[apart[:, 0]]] = True
    seen, times = np.unique(pack(root[duplicate_free], source[duplicate_free]), return_counts=True)
    doubtful[unpack(seen[times > 1])[0]] = True
    chosen = doubtful[root[links[:, 0]]]
    rows = distinct(links[chosen].ravel())
    unlike = np.empty((0, 2), np.int64)
    if conflicts:
        unlike = _unlinked(rows[members[root[rows]] <= LARGEST_CHECKED], root, links[chosen])
        unlike = unlike[conflicts(*unlike.T)]
    local = (
        np.searchsorted(rows, links[chosen]),
        certain[chosen],
        np.searchsorted(rows, apart),
        np.searchsorted(rows, unlike),
        np.zeros((len(rows), 0), np.int64) if must_agree is None else must_agree[rows],
    )
    root[rows] = rows[_merge(source[rows].tolist(), duplicate_free[rows].tolist(), *(x.tolist() for x in local))]
    return root


def _unlinked(rows: Array, root: Array, links: Array) -> Array:
    """The pairs of these rows that are in one component and have no link."""
    pairs = rows[pairs_within(root[rows])]
    return pairs[~np.isin(pack(*pairs.T), pack(*links.T))]


def _merge(
    source: list[int],
    single: list[bool],
    links: list[list[int]],
    certain: list[bool],
    apart: list[list[int]],
    unlike: list[list[int]],
    codes: list[list[int]],
) -> Array:
    home = list(range(len(source)))
    members = {row: [row] for row in home}
    support: list[dict[int, int]] = [defaultdict(int) for _ in home]
    for a, b in links:
        support[a][b] += 1
        support[b][a] += 1
    barred: dict[int, dict[int, bool]] = defaultdict(dict)  # True where a person has barred the pair
    for pairs, by_person in ((unlike, False), (apart, True)):
        for a, b in pairs:
            barred[a][b] = barred[b][a] = by_person

    def may_join(small: int, large: int, sure: bool) -> bool:
        ours, theirs = members[small], members[large]
        if not sure and len(ours) > 1 and 2 * support[small][large] <= len(ours) * len(theirs):
            return False
        if any(
            home[other] == large and (firm or not sure) for row in ours for other, firm in barred.get(row, {}).items()
        ):
            return False
        if sure:
            return True
        if any(x and y and x != y for x, y in zip(codes[small], codes[large], strict=True)):
            return False
        if len(ours) == 1:
            others = sum(source[row] != source[ours[0]] for row in theirs) or len(theirs)
            if 2 * support[small][large] < others:
                return False
        return {source[row] for row in ours if single[row]}.isdisjoint(source[row] for row in theirs)

    refused = set()
    for (a, b), sure in zip(links, certain, strict=True):
        small, large = home[a], home[b]
        if len(members[small]) > len(members[large]):
            small, large = large, small
        state = small, large, len(members[small]), len(members[large])
        if small == large or state in refused:
            continue
        if not may_join(small, large, sure):
            refused.add(state)
            continue
        for row in members[small]:
            home[row] = large
        members[large] += members.pop(small)
        codes[large] = [x or y for x, y in zip(codes[large], codes[small], strict=True)]
        for other, count in support[small].items():
            if other != large and other in members:
                support[large][other] += count
                support[other][large] += count
    lowest = {key: min(rows) for key, rows in members.items()}
    return np.array([lowest[key] for key in home], np.int64)
