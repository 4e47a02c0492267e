"""A linkage's postings in the table `key_bucket`. Each row holds a range of keys, so that there are few rows."""

import numpy as np

from quadsky_db.core.arrays import Array, digest, distinct, in_batches, offsets, runs, unpack
from quadsky_db.store.database import Database
from quadsky_db.store.packed import unpacked

KEY_BITS = 31
A_BUCKET = 100  # postings, roughly. Twice as many still fit a row that is not stored apart
BUCKETS_AT_A_TIME = 5000


def write(db: Database, linkage: str, postings: Array) -> None:
    """They are in order. Only the buckets that differ are written."""
    width = KEY_BITS - (len(postings) // A_BUCKET).bit_length()
    lowest_keys = np.arange(0, 2**KEY_BITS, 2**width)
    starts = np.append(np.searchsorted(postings, lowest_keys << 32), len(postings))
    content = np.diff(np.concatenate([[0], np.cumsum(digest(postings))])[starts]) + width
    old = unpacked(db.run("key_buckets", linkage), {"lowest_key": "i4", "digest": "i8"})
    is_kept = np.isin(digest(lowest_keys, content), digest(old["lowest_key"], old["digest"]))
    db.run("delete_key_buckets", linkage, np.setdiff1d(old["lowest_key"], lowest_keys[is_kept]))

    changed = np.flatnonzero(~is_kept)
    for some in in_batches(changed, BUCKETS_AT_A_TIME):
        sizes = np.diff(starts)[some]
        packed = postings[runs(starts[some], sizes)].astype(">i8").tobytes()
        db.run(
            "write_key_buckets",
            linkage,
            lowest_keys[some],
            content[some],
            packed,
            8 * offsets(sizes)[:-1] + 1,
            8 * sizes,
        )


def look_up(db: Database, linkage: str, keys: Array) -> tuple[Array, Array]:
    """The keys that are listed, each with an entity that has it."""
    found = unpacked(db.run("key_postings", linkage, keys), {"postings": "i8"})["postings"]
    key, entity_id = unpack(distinct(found))
    return key[np.isin(key, keys)], entity_id[np.isin(key, keys)]
