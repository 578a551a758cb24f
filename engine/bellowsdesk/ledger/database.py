"""Connections, transactions and the schema version. What is particular to SQLite is here."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from bellowsdesk.errors import BellowsdeskError, InputError
from bellowsdesk.ledger.tables import VERSION

WAIT_SECONDS = 60


class Database:
    """A ledger's database, created or brought up to date on opening."""

    def __init__(self, url_or_path: str | os.PathLike[str]) -> None:
        self._writing = threading.local()
        self._path = _path(url_or_path)
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"the ledger's folder cannot be made ({error.strerror})"
            raise InputError(cause, file=str(self._path)) from error
        self._engine = sa.create_engine(
            sa.URL.create("sqlite", database=str(self._path)),
            connect_args={"timeout": WAIT_SECONDS},
            max_overflow=-1,
        )
        sa.event.listen(self._engine, "connect", _on_connect)
        sa.event.listen(self._engine, "begin", _on_begin)
        try:
            self._prepare()
        except BaseException as error:
            self.close()
            if isinstance(error, sqlite3.Error | DBAPIError):
                cause = f"cannot be opened as a ledger ({getattr(error, 'orig', error)})"
                raise InputError(cause, file=str(self._path)) from error
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def transaction(self, *, write: bool = False, turn: str = "") -> Iterator[sa.Connection]:
        """All or nothing. Writers take turns, so keep a write short; readers never wait.

        Whatever this thread does to the ledger inside a write is part of it. Writes that read
        before they decide name a `turn`, and those with the same one never overlap.
        """
        if (joined := getattr(self._writing, "connection", None)) is not None:
            yield joined
            return
        try:
            with self._begin(write) as connection:
                self._writing.connection = connection if write else None
                try:
                    yield connection
                finally:
                    self._writing.connection = None
        except DBAPIError as error:
            # A full disk, a lock or a damaged file is the user's to mend; the rest are our bugs.
            damaged = type(error.orig) is sqlite3.DatabaseError
            if not (damaged or isinstance(error, OperationalError)):
                raise
            action = "written" if write else "read"
            message = f"{self._path}: the ledger could not be {action} ({error.orig})"
            raise BellowsdeskError(message) from error

    def copy_to(self, path: Path) -> None:
        with (
            closing(sqlite3.connect(self._path, WAIT_SECONDS)) as live,
            closing(sqlite3.connect(path)) as copy,
        ):
            live.backup(copy)

    def replace_with(self, path: Path) -> None:
        """Through SQLite itself, so that others who have the ledger open see it change whole."""
        with (
            closing(sqlite3.connect(self._path, WAIT_SECONDS)) as live,
            closing(sqlite3.connect(path)) as copy,
        ):
            # A number that has been given out is never given out again.
            with copy:
                copy.executemany(
                    "INSERT INTO counters VALUES (?, ?) ON CONFLICT (series) "
                    "DO UPDATE SET last_used = max(last_used, excluded.last_used)",
                    live.execute("SELECT series, last_used FROM counters").fetchall(),
                )
            copy.backup(live)

    @contextmanager
    def _begin(self, write: bool) -> Iterator[sa.Connection]:
        connection = self._engine.connect().execution_options(write=write)
        with connection, connection.begin():
            yield connection

    def _prepare(self) -> None:
        with self._begin(write=False) as connection:
            current = self._is_current(connection)
        self._use_wal()
        if current:
            return
        with self._begin(write=True) as connection:
            # Another process may have migrated while this one waited its turn.
            if not self._is_current(connection):
                from bellowsdesk.ledger.migrations import upgrade

                upgrade(connection)

    def _is_current(self, connection: sa.Connection) -> bool:
        """Tell whether no migration is due. Refuse a database that none of ours could mend."""
        tables = set(sa.inspect(connection).get_table_names())
        if not tables:
            return False
        version = None
        if {"alembic_version", "quotes"} <= tables:
            version = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
        if not (version and version.isdecimal()):
            raise InputError("is a database, but not a Bellowsdesk ledger", file=str(self._path))
        if int(version) > int(VERSION):
            raise InputError(
                f"was written by a newer Bellowsdesk (ledger version {version}; this one knows "
                f"up to {VERSION}). Upgrade Bellowsdesk to open it",
                file=str(self._path),
            )
        return int(version) == int(VERSION)

    def _use_wal(self) -> None:
        """Switch to WAL. When processes race to, SQLite says "busy" at once instead of waiting."""
        deadline = time.monotonic() + WAIT_SECONDS
        connection = self._engine.raw_connection()
        try:
            while True:
                try:
                    connection.cursor().execute("PRAGMA journal_mode = WAL")
                    return
                except sqlite3.OperationalError as error:
                    busy = error.sqlite_errorname.startswith("SQLITE_BUSY")
                    if not busy or time.monotonic() > deadline:
                        raise
                    time.sleep(0.02)
        finally:
            connection.close()


def _path(url_or_path: str | os.PathLike[str]) -> Path:
    if isinstance(url_or_path, str) and "://" in url_or_path:
        # A URL may hold a password, so no message repeats it.
        try:
            url = sa.make_url(url_or_path)
        except (ArgumentError, ValueError):
            raise InputError("the ledger's URL cannot be read; write sqlite:///PATH") from None
        if url.get_backend_name() != "sqlite":
            raise InputError(f"the ledger is kept in SQLite, not {url.get_backend_name()}")
        url_or_path = url.database or ""
    if url_or_path in ("", ":memory:"):
        raise InputError("the ledger needs a file; give a path or sqlite:///PATH")
    return Path(url_or_path).expanduser().absolute()


def _on_connect(connection: sqlite3.Connection, _record: object) -> None:
    # The driver would begin transactions late, and never for DDL: `_on_begin` does it instead.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")


def _on_begin(connection: sa.Connection) -> None:
    # A writer locks first. One that read first would be refused, not queued, behind another.
    write = connection.get_execution_options().get("write")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
