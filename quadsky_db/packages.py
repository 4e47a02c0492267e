"""How a system's own package manager installs what is missing."""

import platform
import re
import sys

COMMANDS = {
    "apt": {
        "server": "postgresql-{major}",
        "postgis": "postgresql-{major}-postgis-3",
        "plpython3u": "postgresql-plpython3-{major}",
        "pg_cron": "postgresql-{major}-cron",
        "wordnet": "wordnet-base",
    },
    "dnf": {
        "server": "postgresql-server",
        "postgis": "postgis",
        "plpython3u": "postgresql-plpython3",
        "wordnet": "wordnet",
    },
    "brew": {"server": "postgresql@{major}", "postgis": "postgis", "pg_cron": "pg_cron", "wordnet": "wordnet"},
}
HOMEBREW_OLDEST = 17  # the PostgreSQL for which it builds PostGIS and pg_cron
_SYSTEMS = {"apt": "debian|ubuntu", "dnf": "fedora|rhel|red ?hat|centos", "brew": "darwin|homebrew"}
_NAMES = {"server": "PostgreSQL", "postgis": "PostGIS", "plpython3u": "PL/Python 3", "wordnet": "WordNet"}


def advice(*needs: str, major: int | None = None, system: str | None = None) -> str:
    """`system` describes another machine, as SQL's version() does."""
    system = system or _this_system()
    manager = next((name for name, pattern in _SYSTEMS.items() if re.search(pattern, system, re.IGNORECASE)), "")
    known = COMMANDS.get(manager, {})
    if not (packages := [known[need] for need in needs if need in known]):
        return f"install {', '.join(_NAMES.get(need, need) for need in needs)} with the system's package manager"
    if manager == "brew" and major is not None and major < HOMEBREW_OLDEST and {"postgis", "pg_cron"} & set(needs):
        return (
            f"Homebrew builds its extensions only for PostgreSQL {HOMEBREW_OLDEST} and later, so move to that: "
            + advice(
                "server",
                "postgis",
                *(need for need in needs if need not in ("server", "postgis")),
                major=HOMEBREW_OLDEST,
                system=system,
            )
        )
    wanted = " ".join(packages)
    if major is None:  # whichever the system offers
        wanted = re.sub(
            "[-@]{major}$", "", re.sub("[-@]{major} ", " ", wanted.replace("-{major}-postgis-3", "-postgis"))
        )
    return f"{manager} install {wanted.format(major=major or 15)}"


def _this_system() -> str:
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return sys.platform
    return f"{release.get('ID')} {release.get('ID_LIKE')}"
