"""The control file and scripts for CREATE EXTENSION quadsky."""

from pathlib import Path

from quadsky_db import __version__
from quadsky_db.store.database import query
from quadsky_db.store.schema import script

# Each earlier release and its last migration. Every one gets a script that updates straight to this version.
RELEASES = {"0.1.0": "0001", "0.2.0": "0002"}

CONTROL = """comment = 'Find which map records are the same place'
default_version = '{version}'
requires = 'postgis, plpython3u'
schema = quadsky
relocatable = false
encoding = 'UTF8'
"""
GUARD = '\\echo Use "CREATE EXTENSION quadsky CASCADE" to load this file. \\quit\n'


def write(folder: Path) -> list[Path]:
    files = {"quadsky.control": CONTROL.format(version=__version__)}
    for versions, revision in {"": None, **{f"{old}--": last for old, last in RELEASES.items()}}.items():
        files[f"quadsky--{versions}{__version__}.sql"] = "\n".join(
            [GUARD, script(revision), query("dump_with_extension")]
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
        (folder / name).chmod(0o644)
    return [folder / name for name in files]
