"""Fixed-radius nearest neighbours through a PostGIS index: the paper's rival to QuadFlex."""

import numpy as np

from quadsky_db.core.arrays import Array, distinct, pack, unpack
from quadsky_db.core.space.locations import Locations
from quadsky_db.store.database import Database, query
from quadsky_db.store.packed import unpacked

INDEXES = {"fnn-gist": "gist", "fnn-spgist": "spgist"}


def near(db: Database, locations: Locations, active: Array, radius: float, blocker: str) -> Array:
    """The pairs i < j that have an active record and may lie within the radius, anywhere on Earth."""
    db.run("fnn_table")
    db.run("fnn_fill", *locations.xyz, radius + 2 * locations.extent + 0.01, active)
    db.execute(query("fnn_index").format(method=INDEXES[blocker]))
    found = unpacked(db.execute(query("fnn_pairs")), {"a": "i4", "b": "i4"})
    db.run("fnn_drop")
    a, b = np.sort([found["a"], found["b"]], axis=0)
    return np.column_stack(unpack(distinct(pack(a, b))))
