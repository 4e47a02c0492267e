"""quadsky doctor"""

from typer import Exit

from quadsky_db.cli import common


def doctor(dsn: common.Dsn = None) -> None:
    """Check the set-up, and say how to mend what is wrong."""
    from quadsky_db.server.health import checks

    failed = False
    for check in checks(common.given_dsn(dsn)):
        common.say(f"{check.state:<5} {check.subject:<16} {check.detail}")
        failed |= check.state == "fail"
    raise Exit(2 if failed else 0)
