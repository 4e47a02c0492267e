"""The labels by which a cut is chosen."""

import numpy as np

from quadsky_db.core import labels
from quadsky_db.core.arrays import Array, find, pack
from quadsky_db.core.comparison import Compared
from quadsky_db.errors import InputError
from quadsky_db.pipeline.plan import Plan
from quadsky_db.pipeline.preparing import Prepared
from quadsky_db.store import entities
from quadsky_db.store.database import Database


def pair_labels(db: Database, plan: Plan, prepared: Prepared, pairs: Compared, decisions: Array) -> Array:
    """The linkage's own labels, or else the paper's automatic ones where the cut needs some. Decisions outrank both."""
    needed = plan.settings.cut in ("skyex-f", "skyex-fes")
    a, b, given, unknown = entities.answers(db, prepared.records, plan.linkage)
    if unknown and not len(a):
        raise InputError(
            f"No label names two records of the sources {', '.join(plan.names)}. Check its source names and ids."
        )
    if unknown:
        plan.warnings.append(f"{unknown:,} labels name a record that is not in this linkage, and were not used.")
    found = np.append(given, np.nan)[find(pack(a, b), pack(pairs.a, pairs.b))]
    if len(a) and given.all():
        plan.warnings.append("The labels hold only matches, so the other pairs of their records count as non-matches.")
        found = labels.with_implied_negatives(found, pairs.a, pairs.b, prepared.records.source)
    elif needed and not len(a):
        found = labels.automatic(prepared.profiles, pairs.a, pairs.b)
    found = np.where(np.isnan(decisions), found, decisions)
    if needed and len(pairs.a) and not (found == 1).any():
        cause = "no pair labelled 1 was compared" if len(a) else "no two records share a phone or a website"
        raise InputError(
            f"{plan.settings.cut} needs labelled matches, but {cause}. Give --labels FILE, or use --cut auto."
        )
    return found
