"""Running the schedules that pg_cron does not."""

from collections.abc import Iterator
from datetime import datetime, timezone

from cronsim import CronSim, CronSimError

from quadsky_db.store.connection import Connection


def due(db: Connection) -> Iterator[str]:
    """The linkages whose time has come, each claimed for this worker. Turns that were missed count as one."""
    with db.transaction():
        schedules = [row for row in db.run("schedules") if row["runner"] == "worker"]
    for row in schedules:
        try:
            turn = next(CronSim(row["cron"], datetime.fromtimestamp(row["checked_at"], timezone.utc))).timestamp()
        except (CronSimError, StopIteration):  # such as the 30th of February
            continue
        if turn <= row["now"]:
            with db.transaction():
                claimed = db.value("claim_schedule", row["linkage"], turn)
            if claimed:
                yield row["linkage"]
