"""A psycopg connection as a `Database`. Driver errors become the package's own here, and nowhere else."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.abc import Buffer
from psycopg.rows import dict_row
from psycopg.types.datetime import DateLoader, TimeLoader, TimestampLoader, TimestamptzLoader
from psycopg.types.string import StrBinaryDumper

from quadsky_db.errors import InputError, QuadskyError, ServerError
from quadsky_db.store.database import Argument, Database, Row

CURES = {
    "42501": "Ask for the role quadsky_writer, or for SELECT on the table. `quadsky doctor` says who can grant it.",
    "2BP01": "A table is made anew when its columns change. Drop what depends on it, or choose another name.",
    "25006": "Connect to a server that can be written to.",
    "2200H": "Ids are 32-bit, and none is used twice. Export the decisions, and load the sources into a new database.",
    "53100": "Free some disk space on the server.",
}
TIME_LOADERS = {"date": DateLoader, "time": TimeLoader, "timestamp": TimestampLoader, "timestamptz": TimestamptzLoader}
TIMEOUTS = {
    "25P03": "idle_in_transaction_session_timeout",
    "25P04": "transaction_timeout",
    "57P05": "idle_session_timeout",
    "57014": "statement_timeout",
}


class Connection(Database):
    can_copy = True

    def __init__(self, dsn: str) -> None:
        self.dsn = dsn
        try:
            options: dict[str, Any] = {"connect_timeout": 10, "application_name": "quadsky"}
            options |= psycopg.conninfo.conninfo_to_dict(dsn) | {"client_encoding": "UTF8"}
        except psycopg.Error:  # its message may quote a password
            raise InputError("The DSN cannot be read. Write it as postgresql://user@host:5432/database.") from None
        try:
            self.raw = psycopg.connect(autocommit=True, prepare_threshold=None, **options)
        except psycopg.Error as error:
            raise ServerError(
                f"The database cannot be reached: {_first_line(error)}. Check --dsn or QUADSKY_DSN and that the server "
                "is running, or give neither to use the private cluster."
            ) from None
        self.raw.adapters.register_dumper(str, StrBinaryDumper)

    def send(self, sql: str, arguments: Sequence[Argument]) -> list[Row]:
        with _translated(), psycopg.RawCursor(self.raw, row_factory=dict_row) as cursor:
            cursor.execute(sql, arguments, binary=True)
            return cursor.fetchall() if cursor.description else []

    @contextmanager
    def naming(self, subject: str) -> Iterator[None]:
        try:
            yield
        except QuadskyError as error:
            if not isinstance(error.__cause__, psycopg.Error):
                raise
            raise type(error)(f"{subject}: {error}") from None

    def copy(self, sql: str, text: str) -> int:
        with _translated(), self.raw.cursor() as cursor:
            with cursor.copy(sql) as stream:
                stream.write(text.encode())
            return cursor.rowcount

    def tuples(self, sql: str) -> list[tuple[object, ...]]:
        """The rows of a query with no arguments. They travel as text, so that a `real` of 0.1 stays 0.1."""
        with _translated(), self.raw.cursor() as cursor:
            for name, loader in TIME_LOADERS.items():
                cursor.adapters.register_loader(name, _or_as_text(loader))
            return cursor.execute(sql).fetchall()

    def copy_rows(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        """Run COPY FROM STDIN with Python's values."""
        with _translated(), self.raw.cursor() as cursor, cursor.copy(sql) as stream:
            for row in rows:
                stream.write_row(row)

    def script(self, sql: str) -> None:
        """Several statements, with no arguments."""
        with _translated():
            self.raw.execute(sql)

    @contextmanager
    def transaction(self, snapshot: bool = False) -> Iterator[None]:
        """With `snapshot`, it only reads, and every query sees the same run."""
        with _translated(), self.raw.transaction():
            self.script(
                f"SET TRANSACTION ISOLATION LEVEL {'REPEATABLE READ READ ONLY' if snapshot else 'READ COMMITTED'}"
            )
            self.run("prepare_transaction")
            yield

    def on_warning(self, tell: Callable[[str], None]) -> None:
        self.raw.add_notice_handler(
            lambda n: tell(n.message_primary or "") if n.severity_nonlocalized == "WARNING" else None
        )

    def close(self) -> None:
        self.raw.close()


def _or_as_text(loader: Any) -> Any:
    """A loader that gives as text what Python's dates cannot hold, such as infinity."""

    class Forgiving(loader):
        def load(self, data: Buffer) -> object:
            try:
                return super().load(data)
            except psycopg.DataError:
                return bytes(data).decode()

    return Forgiving


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError as error:
        raise InputError(f"{error.object[:80]!r} is not valid Unicode text.") from None
    except psycopg.Error as error:
        raise _own(error) from error


def _own(error: psycopg.Error) -> QuadskyError:
    code = error.sqlstate or ""
    message = error.diag.message_primary or _first_line(error)
    is_ours = message.startswith("plpy.Error: ") and code == "55000"
    message = re.sub(r"^(spiexceptions|plpy)\.\w+: ", "", message)
    if is_ours or code in ("22023", "0A000"):
        return (InputError if code == "22023" else ServerError)(message)
    if not code and "idle-in-transaction timeout" in message:  # older versions of psycopg lose its code
        code = "25P03"
    if code in TIMEOUTS and "timeout" in message:
        return ServerError(
            f"The server's time limit was reached: {message}. The last result is whole. Take {TIMEOUTS[code]} out of "
            f"the DSN and PGOPTIONS, or run ALTER ROLE CURRENT_USER SET {TIMEOUTS[code]} = 0."
        )
    if code.startswith(("57P", "08")) or (not code and isinstance(error, psycopg.OperationalError)):
        return ServerError(f"The connection to the database was lost: {message}. The last result is whole; run again.")
    return ServerError(f"The database refused: {message}. {CURES.get(code, '')}".strip())


def _first_line(error: Exception) -> str:
    return (
        (str(error).strip().splitlines() or [type(error).__name__])[0].removeprefix("connection failed: ").rstrip(".")
    )
