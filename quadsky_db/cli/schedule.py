"""quadsky schedule and worker"""

import time
from threading import Thread
from typing import Annotated

from typer import Argument, Exit, Option

from quadsky_db.cli import common
from quadsky_db.errors import QuadskyError

POLL_SECONDS = 5
PATIENCE_SECONDS = 5  # for one run to end before the next starts beside it. So a stuck one holds up no other


def schedule(
    cron: Annotated[
        str | None, Argument(help="Such as '30 3 * * *', in GMT. Without it, schedules are listed.")
    ] = None,
    name: Annotated[str, Option(metavar="LINKAGE", help="The linkage.")] = "default",
    remove: Annotated[bool, Option("--remove", help="End the linkage's schedule.")] = False,
    dsn: common.Dsn = None,
) -> None:
    """Run a linkage at set times."""
    with common.client(dsn) as client:
        client.db.on_warning(lambda warning: common.warn([warning] * warning.startswith("pg_cron")))
        if remove:
            common.say(
                f"{name!r} is no longer scheduled." if client.unschedule(name) else f"{name!r} was not scheduled."
            )
        elif cron is None:
            common.say_table(found) if (found := client.schedules()) else common.say("No schedules yet.")
        elif client.schedule(name, cron) == "pg_cron":
            common.say(f"pg_cron runs {name!r} at {cron!r}, GMT, while the server is up.")
        else:
            common.say(
                f"{name!r} runs at {cron!r}, GMT, while `quadsky worker` is running: this server cannot run it alone."
            )


def worker(
    once: Annotated[bool, Option("--once", help="Run what is due, then exit.")] = False, dsn: common.Dsn = None
) -> None:
    """Run the schedules of a server without pg_cron or PL/Python."""
    runs: dict[str, Turn] = {}
    _start_due(dsn, runs)
    if once:
        for turn in runs.values():
            turn.join()
        raise Exit(int(any(turn.has_failed for turn in runs.values())))
    while True:
        time.sleep(POLL_SECONDS)
        try:
            _start_due(dsn, runs)
        except QuadskyError as error:  # the server may come back
            common.warn([str(error)])


class Turn(Thread):
    """One run of one linkage, on a connection of its own."""

    def __init__(self, dsn: str | None, linkage: str) -> None:
        super().__init__(daemon=True)
        self.dsn = dsn
        self.linkage = linkage
        self.has_failed = False

    def run(self) -> None:
        try:
            with common.client(self.dsn) as client:
                summary = client.link(name=self.linkage)
        except Exception as error:  # one linkage must not stop the others
            common.note(f"Error: {self.linkage}: {error}")
            self.has_failed = True
        else:
            common.warn(summary["warnings"])
            result = f"{summary['links']:,} links, {summary['places']:,} places"
            common.say(f"{summary['finished_at']} {self.linkage}: {result}")


def _start_due(dsn: str | None, runs: dict[str, Turn]) -> None:
    from quadsky_db.pipeline.worker import due

    with common.client(dsn) as client:
        for name in due(client.db, {name for name, turn in runs.items() if turn.is_alive()}):
            runs[name] = Turn(dsn, name)
            runs[name].start()
            runs[name].join(PATIENCE_SECONDS)
