"""The part of PL/Python's module `plpy` that is used. The module exists only inside a server."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import NoReturn, Protocol

from quadsky_db.store.database import Argument, Row


class Result(Protocol):
    def __iter__(self) -> Iterator[Row]: ...

    def colnames(self) -> list[str]: ...

    def coltypes(self) -> list[int]: ...


class Plan(Protocol):
    def execute(self, arguments: Sequence[Argument]) -> Result: ...


class Plpy(Protocol):
    SPIError: type[Exception]

    def prepare(self, sql: str, types: Sequence[str]) -> Plan: ...

    def execute(self, sql: str) -> Result: ...

    def subtransaction(self) -> AbstractContextManager[object]: ...

    def info(self, message: str) -> None: ...

    def notice(self, message: str) -> None: ...

    def warning(self, message: str) -> None: ...

    def error(self, message: str, *, sqlstate: str) -> NoReturn: ...
