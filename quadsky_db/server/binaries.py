"""Finding the machine's PostgreSQL programs."""

import glob
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

from quadsky_db.errors import ServerError
from quadsky_db.packages import advice

PLACES = (
    "/usr/lib/postgresql/*/bin",
    "/usr/pgsql-*/bin",
    "/opt/homebrew/opt/postgresql*/bin",
    "/usr/local/opt/postgresql*/bin",
    "/Applications/Postgres.app/Contents/Versions/*/bin",
    "/usr/local/pgsql/bin",
    "/usr/bin",
)
# Where builds keep their control files, from the folder above that of the programs.
SHARES = ("../../../share/postgresql/{major}", "share/pgsql", "share/postgresql@{major}", "share/postgresql", "share")


@dataclass(frozen=True)
class Binaries:
    folder: Path
    major: int

    @cached_property
    def extensions(self) -> Path:
        """The folder of the control files."""
        asked = [self.folder / name for name in ("pg_config", "pg_server_config") if (self.folder / name).exists()]
        shares = chain(
            (Path(_output(program, "--sharedir").strip()) for program in asked),
            (Path(os.path.normpath(self.folder.parent / share.format(major=self.major))) for share in SHARES),
        )
        folders = (share / "extension" for share in shares)
        return next(
            (each for each in folders if (each / "plpgsql.control").exists()), self.folder.parent / "share/extension"
        )

    def has(self, extension: str) -> bool:
        return (self.extensions / f"{extension}.control").exists()


def find(major: int | None = None) -> Binaries:
    """The server of one major version, or else the newest and best equipped."""
    found = [each for each in _with_program("postgres") if major in (None, each.major)]
    if not found:
        raise ServerError(
            f"The private cluster needs PostgreSQL {major or '15 or later'}, which was not found. Install it "
            f"({advice('server', 'postgis', major=major)}), set QUADSKY_PG_BIN to the folder that holds initdb, "
            "or give --dsn for a server of your own."
        )
    return max(found, key=lambda each: (each.has("postgis"), each.has("plpython3u"), each.major))


def client_program(name: str, major: int = 15) -> Path:
    """Of the server's own version if it is here, and else of the next."""
    found = [each for each in _with_program(name) if each.major >= major]
    if not found:
        raise ServerError(
            f"{name} {major} or later was not found. "
            f"Install it ({advice('server', major=major)}), or set QUADSKY_PG_BIN."
        )
    return min(found, key=lambda each: each.major).folder / name


def _with_program(name: str) -> list[Binaries]:
    own = os.environ.get("QUADSKY_PG_BIN")
    on_path = shutil.which(name)
    folders = [own] if own else [folder for pattern in PLACES for folder in glob.glob(pattern)]
    folders += [os.path.dirname(os.path.realpath(on_path))] if on_path and not own else []
    return [
        Binaries(Path(folder), int(version[1]))
        for folder in dict.fromkeys(folders)
        if shutil.which(name, path=folder)
        and (version := re.search(r"\) (\d+)", _output(Path(folder, name), "--version")))
        and int(version[1]) >= 15
    ]


def _output(program: Path, option: str) -> str:
    return subprocess.run([program, option], capture_output=True, text=True, check=False).stdout
