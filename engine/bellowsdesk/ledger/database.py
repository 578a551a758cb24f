"""Connections, transactions and the schema version, on SQLite or PostgreSQL."""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError

from bellowsdesk.errors import RESTORE, BellowsdeskError, DamagedError, InputError
from bellowsdesk.ledger import postgres, sqlite
from bellowsdesk.ledger.tables import VERSION
from bellowsdesk.storage_faults import first_line

WAIT_SECONDS = 60


class Database:
    """A ledger's database, created or brought up to date on opening.

    `path` is set for SQLite, and `url` for PostgreSQL. `name` is either, with no password.
    """

    def __init__(self, url_or_path: str | os.PathLike[str]) -> None:
        self._writing = threading.local()
        where = _locate(url_or_path)
        self.path = where if isinstance(where, Path) else None
        self.url = None if isinstance(where, Path) else where
        if isinstance(where, Path):
            self.name, self._engine = str(where), sqlite.engine(where, WAIT_SECONDS)
        else:
            public = where._replace(password=None).difference_update_query(["password"])
            self.name, self._engine = public.render_as_string(), postgres.engine(where)
        try:
            self._prepare()
        except BaseException as error:
            self.close()
            if isinstance(error, sqlite3.Error | DBAPIError):
                raise self._not_opened(getattr(error, "orig", error)) from error
            if isinstance(error, UnicodeDecodeError) and self.path:  # SQLite quoted the damage
                raise DamagedError(self.name) from error
            raise

    def _not_opened(self, error: BaseException) -> BellowsdeskError:
        cause = f"cannot be opened as a ledger ({first_line(error)})"
        if self.url:
            return BellowsdeskError(
                f"{self.name}: {cause}; check the ledger setting, and that the server is running"
            )
        if sqlite.is_damage(error):
            return InputError(f"{cause}; if it is your ledger, {RESTORE}", file=self.name)
        if self.path and self.path.is_dir():
            return InputError(f"{cause}; name a file, not a folder", file=self.name)
        return sqlite.fault(error, self.name, "opened")

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def transaction(self, *, write: bool = False, turn: str = "") -> Iterator[sa.Connection]:
        """All or nothing. On SQLite writers take turns, so keep a write short.

        Whatever this thread does to the ledger inside a write is part of it. Writes that read
        before they decide name a `turn`, and those with the same one never overlap.
        """
        if (joined := getattr(self._writing, "connection", None)) is not None:
            self._take_turn(joined, turn)
            yield joined
            return
        try:
            with self._begin(write) as connection:
                self._take_turn(connection, turn)
                self._writing.connection = connection if write else None
                try:
                    yield connection
                finally:
                    self._writing.connection = None
        except DBAPIError as error:
            # A full disk, a lock or a damaged file is the user's to mend; the rest are our bugs.
            damaged = type(error.orig) is sqlite3.DatabaseError or "has moved" in str(error.orig)
            if not (damaged or isinstance(error, OperationalError)):
                raise
            action = "written" if write else "read"
            if self.path:
                raise sqlite.fault(error.orig, self.name, action) from error
            message = (
                f"{self.name}: the ledger could not be {action} ({first_line(error.orig)}). "
                "Try again; "
                "if it still fails, ask an admin to check the database and its disk space"
            )
            raise BellowsdeskError(message) from error

    def defer(self, connection: sa.Connection, id: int, wait: timedelta) -> None:
        """Have a worker take a message up. On SQLite its `due` time is enough."""
        if self.url:
            postgres.defer(connection, id, wait)

    def _take_turn(self, connection: sa.Connection, turn: str) -> None:
        if turn and self.url:
            postgres.take_turn(connection, turn)

    @contextmanager
    def _begin(self, write: bool) -> Iterator[sa.Connection]:
        connection = self._engine.connect().execution_options(write=write)
        if self.url and not write:
            connection.execution_options(isolation_level="REPEATABLE READ")
        with connection, connection.begin():
            yield connection

    def _prepare(self) -> None:
        with self._begin(write=False) as connection:
            current = self._is_current(connection)
        if self.path:
            sqlite.use_wal(self._engine, WAIT_SECONDS)
        if current:
            return
        with self._begin(write=True) as connection:
            self._take_turn(connection, "migration")
            # Another process may have migrated while this one waited its turn.
            if not self._is_current(connection):
                from bellowsdesk.ledger.migrations import upgrade

                upgrade(connection)
                if self.url:
                    postgres.add_queue(connection)

    def _is_current(self, connection: sa.Connection) -> bool:
        """Tell whether no migration is due. Refuse a database that none of ours could mend."""
        tables = set(sa.inspect(connection).get_table_names())
        if not tables:
            return False
        version = None
        if {"alembic_version", "quotes"} <= tables:
            version = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
        if not (version and version.isdecimal()):
            raise InputError(
                "is a database, but not a Bellowsdesk ledger; "
                "name another database in the ledger setting",
                file=self.name,
            )
        if int(version) > int(VERSION):
            raise InputError(
                f"was written by a newer Bellowsdesk (ledger version {version}; this one knows "
                f"up to {VERSION}). Upgrade Bellowsdesk to open it",
                file=self.name,
            )
        return int(version) == int(VERSION)


def _locate(url_or_path: str | os.PathLike[str]) -> Path | sa.URL:
    if isinstance(url_or_path, str) and "://" in url_or_path:
        # A URL may hold a password, so no message repeats it.
        try:
            url = sa.make_url(url_or_path)
        except (ArgumentError, ValueError):
            raise InputError(
                "the ledger's URL cannot be read; write postgresql://HOST/NAME"
            ) from None
        if url.get_backend_name() in ("postgresql", "postgres"):
            return url.set(drivername="postgresql")
        if url.get_backend_name() != "sqlite":
            raise InputError(
                f"the ledger is kept in SQLite or PostgreSQL, not {url.get_backend_name()}; "
                "give a file's path or a postgresql:// URL"
            )
        url_or_path = url.database or ""
    if url_or_path in ("", ":memory:"):
        raise InputError("the ledger needs a file; give a path or sqlite:///PATH")
    return Path(url_or_path).expanduser().absolute()
