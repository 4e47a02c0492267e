"""Finding the machine's PostgreSQL programs."""

import glob
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from quadsky_db.errors import ServerError

PLACES = ("/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/opt/homebrew/opt/postgresql@*/bin", "/usr/local/pgsql/bin")
CURE = (
    "On Debian 12: apt install postgresql-15 postgresql-15-postgis-3 postgresql-plpython3-15 postgresql-15-cron "
    "wordnet-base. Or set QUADSKY_PG_BIN to the folder that holds initdb, or give --dsn for a server of your own."
)


@dataclass(frozen=True)
class Binaries:
    folder: Path
    major: int

    @property
    def extensions(self) -> Path:
        """The folder of the control files."""
        debian = Path(f"/usr/share/postgresql/{self.major}/extension")
        if self.folder == Path(f"/usr/lib/postgresql/{self.major}/bin"):
            return debian
        if (self.folder / "pg_config").exists():
            return Path(_output(self.folder / "pg_config", "--sharedir").strip()) / "extension"
        return self.folder.parent / "share" / "extension"

    def has(self, extension: str) -> bool:
        return (self.extensions / f"{extension}.control").exists()


def find(major: int | None = None) -> Binaries:
    """The server of one major version, or else the newest and best equipped."""
    own, on_path = os.environ.get("QUADSKY_PG_BIN"), shutil.which("initdb")
    folders = [own] if own else [folder for pattern in PLACES for folder in glob.glob(pattern)]
    folders += [os.path.dirname(os.path.realpath(on_path))] if on_path and not own else []
    found = [
        Binaries(Path(folder), int(version[1]))
        for folder in folders
        if os.access(Path(folder, "postgres"), os.X_OK)
        and (version := re.search(r"\) (\d+)", _output(Path(folder, "postgres"), "--version")))
        and int(version[1]) >= 15
        and major in (None, int(version[1]))
    ]
    if not found:
        raise ServerError(f"The private cluster needs PostgreSQL {major or '15 or later'}, which was not found. {CURE}")
    return max(found, key=lambda each: (each.has("postgis"), each.has("plpython3u"), each.major))


def _output(program: Path, option: str) -> str:
    return subprocess.run([program, option], capture_output=True, text=True, check=False).stdout
