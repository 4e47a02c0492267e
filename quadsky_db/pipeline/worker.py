"""Running the schedules that pg_cron does not."""

from collections.abc import Iterator

from quadsky_db.store.connection import Connection


def due(db: Connection) -> Iterator[str]:
    """The linkages whose time has come, each claimed for this worker. Turns that were missed count as one."""
    with db.transaction():
        names = [row["linkage"] for row in db.run("due_schedules")]
    for name in names:
        with db.transaction():
            claimed = db.value("claim_schedule", name)
        if claimed:
            yield name
