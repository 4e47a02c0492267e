"""Running the schedules that pg_cron does not."""

from collections.abc import Container, Iterator

from quadsky_db.store.connection import Connection


def due(db: Connection, busy: Container[str]) -> Iterator[str]:
    """The linkages whose time has come, each claimed for this worker. Turns that were missed count as one.

    Those that it is `busy` with wait.
    """
    with db.transaction():
        names = [row["linkage"] for row in db.run("due_schedules") if row["linkage"] not in busy]
    for name in names:
        with db.transaction():
            claimed = db.value("claim_schedule", name)
        if claimed:
            yield name
