"""A linkage's sources in the order in which it was given them."""

import json
from collections.abc import Iterable

from quadsky_db.core.columns.asked import Headings
from quadsky_db.store.database import Database


def in_given_order(db: Database, linkage: str, names: Iterable[str]) -> list[str]:
    """Those that it was not given by name come last."""
    order = db.value("source_order", linkage) or []
    return sorted(names, key=lambda name: order.index(name) if name in order else len(order))


def headings(db: Database, linkage: str, names: Iterable[str]) -> list[Headings]:
    """The columns of those sources that still exist, in that order."""
    return [
        Headings(name, facts["columns"], json.loads(facts["mapping"]))
        for name in in_given_order(db, linkage, names)
        for facts in db.run("source_facts", name)
    ]
