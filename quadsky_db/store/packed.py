"""Columns that a query has packed into one value each, as arrays."""

from collections.abc import Mapping, Sequence

import numpy as np

from quadsky_db.core.arrays import Array
from quadsky_db.store.database import Row


def unpacked(rows: Sequence[Row], types: Mapping[str, str]) -> dict[str, Array]:
    """`types` gives each column's NumPy type. PostgreSQL sends the most significant byte first."""
    return {
        name: np.frombuffer(b"".join(row[name] or b"" for row in rows), f">{kind}").astype(kind)
        for name, kind in types.items()
    }
