"""quadsky schedule and worker"""

import time
from typing import Annotated

from typer import Argument, Exit, Option

from quadsky_db.cli import common
from quadsky_db.errors import QuadskyError

POLL_SECONDS = 5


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
    failed = _run_due(dsn)
    if once:
        raise Exit(int(failed))
    while True:
        time.sleep(POLL_SECONDS)
        try:
            _run_due(dsn)
        except QuadskyError as error:  # the server may come back
            common.warn([str(error)])


def _run_due(dsn: str | None) -> bool:
    """Returns whether a run failed."""
    from quadsky_db.pipeline.worker import due

    failed = False
    with common.client(dsn) as client:
        for name in due(client.db):
            try:
                summary = client.link(name=name)
            except Exception as error:  # one linkage must not stop the others
                common.note(f"Error: {name}: {error}")
                failed = True
            else:
                common.warn(summary["warnings"])
                common.say(f"{summary['finished_at']} {name}: {summary['links']:,} links, {summary['places']:,} places")
    return failed
