"""Where the private cluster lives, and which account runs it."""

import os
import pwd
import stat
import tempfile
from dataclasses import dataclass
from pathlib import Path

from quadsky_db.errors import ServerError
from quadsky_db.store.database import text_digest

SYSTEM_HOME = Path("/var/lib/quadsky-db")
LONGEST_SOCKET_FOLDER = 85  # bytes, leaving room for the socket's own name


@dataclass(frozen=True)
class Home:
    folder: Path
    account: pwd.struct_passwd | None  # who runs the server for root, which PostgreSQL refuses

    @staticmethod
    def locate(folder: str | os.PathLike[str] | None = None) -> "Home":
        root = os.geteuid() == 0
        shared = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
        chosen = folder or os.environ.get("QUADSKY_HOME") or (SYSTEM_HOME if root else shared / "quadsky-db")
        account = next(
            (each for name in ("postgres", "nobody") for each in pwd.getpwall() if each.pw_name == name), None
        )
        if root and account is None:
            raise ServerError("PostgreSQL does not run as root, and there is no account postgres or nobody. Add one.")
        return Home(Path(chosen).expanduser().resolve(), account if root else None)

    @property
    def cluster(self) -> Path:
        return (self.folder / "cluster").resolve()

    @property
    def sockets(self) -> Path:
        inside = self.cluster / "socket"
        if len(bytes(inside)) <= LONGEST_SOCKET_FOLDER and not set(str(inside)) & set(",\"'\\ "):
            return inside
        return Path(f"/tmp/quadsky-{os.geteuid()}-{text_digest(ascii(inside)) % 2**48:x}")

    def make(self) -> None:
        """Where the server's account cannot reach the home, the cluster lies in the system's folder behind a link."""
        mask = os.umask(0o022)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            link = self.folder / "cluster"
            if not os.path.lexists(link) and self.account and not all(map(self._may_enter, link.parents)):
                SYSTEM_HOME.mkdir(exist_ok=True)
                elsewhere = Path(tempfile.mkdtemp(prefix="cluster-", dir=SYSTEM_HOME))
                elsewhere.chmod(0o755)
                try:
                    link.symlink_to(elsewhere)
                except FileExistsError:
                    elsewhere.rmdir()
            self.cluster.mkdir(exist_ok=True)
        except OSError as error:
            raise ServerError(
                f"{error.filename} cannot be made: {error.strerror}. Set QUADSKY_HOME to a folder of yours."
            ) from None
        finally:
            os.umask(mask)

    def private(self, folder: Path) -> Path:
        """Make a folder that only the server's account can enter."""
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if not stat.S_ISDIR(found.st_mode) or found.st_uid not in (os.geteuid(), self.account and self.account.pw_uid):
            raise ServerError(f"{folder} belongs to someone else. Remove it, or set QUADSKY_HOME to another folder.")
        folder.chmod(0o700)
        if self.account:
            os.chown(folder, self.account.pw_uid, self.account.pw_gid)
        return folder

    def _may_enter(self, folder: Path) -> bool:
        found = folder.stat()
        owned = self.account is not None and found.st_uid == self.account.pw_uid
        return bool(found.st_mode & (stat.S_IXUSR if owned else stat.S_IXOTH))
