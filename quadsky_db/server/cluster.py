"""The private PostgreSQL cluster: started when needed, on a socket that only its owner can use."""

import fcntl
import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from urllib.parse import quote

from quadsky_db.errors import ServerError
from quadsky_db.packages import advice
from quadsky_db.server import binaries, environment
from quadsky_db.server.home import Home
from quadsky_db.store import schema
from quadsky_db.store.connection import Connection
from quadsky_db.store.database import query

NAME = "quadsky"  # of the database
USER = "postgres"  # a role called quadsky would make its own tables in the schema of that name
SETTINGS = {
    "listen_addresses": "",
    "port": "5432",
    "unix_socket_permissions": "0700",
    "shared_buffers": "256MB",
    "max_wal_size": "4GB",
    "wal_init_zero": "off",
    "max_worker_processes": "16",
    "random_page_cost": "1.1",
    "log_parameter_max_length": "200",
    "log_checkpoints": "off",
    "client_connection_check_interval": "1s",
}
CRON_SETTINGS = {
    "shared_preload_libraries": "pg_cron",
    "cron.database_name": NAME,
    "cron.use_background_workers": "on",
    "cron.log_statement": "off",
}


class Cluster:
    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        self.home = Home.locate(home)
        self.warnings: list[str] = []

    @property
    def data(self) -> Path:
        return self.home.cluster / "data"

    @cached_property
    def binaries(self) -> binaries.Binaries:
        version = self.data / "PG_VERSION"
        return binaries.find(int(version.read_text()) if version.exists() else None)

    def url(self, database: str = NAME) -> str:
        return f"postgresql://{USER}@/{quote(database)}?host={quote(str(self.home.sockets))}&port={SETTINGS['port']}"

    def is_running(self) -> bool:
        try:
            Connection(self.url("postgres")).close()
        except ServerError:
            return False
        return True

    def connect(self) -> Connection:
        """Make, start and upgrade whatever is missing, and connect."""
        if (self.data / "postmaster.pid").exists() and (db := self._if_ready()):
            return db
        self.home.make()
        with self._locked():
            if not self.is_running():
                self._start()
            return self._if_ready() or self._set_up()

    def stop(self, mode: str = "fast") -> bool:
        """Returns whether it was running."""
        if not (self.data / "postmaster.pid").exists() or self._run("pg_ctl", "status", "-D", self.data, check=False):
            return False
        self._run("pg_ctl", "stop", "-D", self.data, "-m", mode, "-t", "600")
        return True

    @contextmanager
    def renewed(self) -> Iterator[Path | None]:
        """Put the data aside, so that the newest PostgreSQL starts afresh. Gives where it went. A failure undoes it."""
        kept = None
        if self.data.exists():
            with suppress(ServerError):  # the old programs may be gone
                self.stop()
            if self.is_running():
                raise ServerError(
                    "The private cluster is running, and its programs are gone. Stop it, or reboot, first."
                )
            kept = self.data.rename(self.data.with_name(time.strftime("data.until-%Y%m%d-%H%M%S")))
            self.__dict__.pop("binaries", None)
        try:
            yield kept
        except BaseException:
            if kept:
                with suppress(ServerError):
                    self.stop()
                shutil.rmtree(self.data, ignore_errors=True)
                kept.rename(self.data)
            raise

    def _if_ready(self) -> Connection | None:
        try:
            db = Connection(self.url())
        except ServerError:
            return None
        found = schema.installed(db)
        if (
            found
            and schema.is_current(found)
            and (not found["plpython"] or environment.is_current(self.home.cluster / "python"))
        ):
            return db
        db.close()
        return None

    def _start(self) -> None:
        if not self.binaries.has("postgis"):
            major = self.binaries.major
            raise ServerError(f"PostgreSQL {major} lacks PostGIS here. Install it: {advice('postgis', major=major)}.")
        if not (self.data / "PG_VERSION").exists():
            fresh = self.home.cluster / "data.new"  # a cluster that is cut off half made never takes the real name
            shutil.rmtree(fresh, ignore_errors=True)
            options: list[str | Path] = [
                "-D",
                self.home.private(fresh),
                "-U",
                USER,
                "-E",
                "UTF8",
                "--auth-local=trust",
                "--auth-host=reject",
            ]
            if self._run("initdb", *options, "--locale=C.UTF-8", "--lc-collate=C", check=False):
                self._run("initdb", *options, "--locale=C")
            with (fresh / "postgresql.conf").open("a") as file:
                file.write("include_if_exists = 'quadsky.conf'\n# Your own settings go below.\n")
            fresh.rename(self.data)
        settings = SETTINGS | {"unix_socket_directories": str(self.home.private(self.home.sockets))}
        settings |= CRON_SETTINGS if self.binaries.has("pg_cron") else {}
        (self.data / "quadsky.conf").write_text("".join(f"{key} = '{value}'\n" for key, value in settings.items()))
        (self.data / "quadsky.conf").chmod(0o644)
        for _ in range(1200):  # it may be starting, recovering or stopping already
            if self._run("pg_ctl", "status", "-D", self.data, check=False) or self._is_dead():
                self._run("pg_ctl", "start", "-D", self.data, "-l", self.data / "server.log", "-t", "600")
            if self.is_running():
                return
            time.sleep(0.1)
        raise ServerError(
            f"The private cluster does not answer. See {self.data / 'server.log'}, or run `quadsky db stop`."
        )

    def _is_dead(self) -> bool:
        """Whether the lock file names a process that is not this server: unreaped, or another one since a reboot."""
        lock = self.data / "postmaster.pid"
        process = Path("/proc", lock.read_text().split("\n")[0]) if lock.exists() else None
        try:
            command = (process / "cmdline").read_bytes() if process else b"postgres"
        except OSError:
            return False
        if b"postgres" in command:
            return False
        for stale in (lock, *self.home.sockets.glob("*.lock")):
            stale.unlink(missing_ok=True)
        return True

    def _set_up(self) -> Connection:
        with closing(Connection(self.url("postgres"))) as admin:
            if not admin.value("has_database", NAME):
                admin.script(f"CREATE DATABASE {NAME}")
        with closing(Connection(self.url())) as db:
            found = schema.installed(db)
            if not found or not schema.is_current(found):
                from quadsky_db.outputs import styles

                found = schema.install(db)
                db.script(query("share_cron"))
                styles.install(db)
            if found["plpython"]:
                db.script(query("ask_interpreter"))
                try:
                    environment.build(self.home.cluster / "python", db.value("interpreter"))
                except ServerError as error:
                    self.warnings.append(f"{error} The client does the computing meanwhile.")
        return Connection(self.url())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        try:
            file = (self.home.cluster / "lock").open("w")
        except OSError as error:
            raise ServerError(
                f"{self.home.cluster} cannot be used: {error.strerror}. Set QUADSKY_HOME to a folder of yours."
            ) from None
        with file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def _run(self, program: str, *arguments: str | Path, check: bool = True) -> int:
        """Run one of PostgreSQL's programs as the server's account, with none of the caller's PG settings."""
        kept = {
            name: os.environ[name]
            for name in ("LD_LIBRARY_PATH", "QUADSKY_WORDNET", "QUADSKY_WORKERS", "TZ")
            if name in os.environ
        }
        variables = kept | {
            "PATH": f"{self.binaries.folder}:/usr/bin:/bin",
            "HOME": str(self.data if self.home.account else Path.home()),
            "LC_ALL": "C",
            "PYTHONPATH": str(self.home.cluster / "python"),
            "PYTHONUTF8": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }
        account = self.home.account
        done = subprocess.run(
            [self.binaries.folder / program, *arguments],
            env=variables,
            cwd="/",
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            user=account and account.pw_uid,
            group=account and account.pw_gid,
            extra_groups=[] if account else None,
            check=False,
        )
        if check and done.returncode:
            log = self.data / "server.log"
            lines = (
                log.read_text(errors="replace") if program == "pg_ctl" and log.exists() else done.stderr
            ).splitlines()
            raise ServerError(f"The private cluster's {program} failed: {' '.join(lines[-4:])} Run `quadsky doctor`.")
        return done.returncode
