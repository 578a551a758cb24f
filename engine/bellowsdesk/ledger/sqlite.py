"""What is particular to SQLite."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa
from sqlalchemy.exc import DisconnectionError
from sqlalchemy.pool import ConnectionPoolEntry

from bellowsdesk.errors import BellowsdeskError, DamagedError, InputError
from bellowsdesk.storage_faults import first_line

_FULL = ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE", "SQLITE_IOERR_FSYNC")


def engine(path: Path, wait: float) -> sa.Engine:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = (
            f"the ledger's folder cannot be made ({error.strerror}); "
            "choose a folder that you can write to"
        )
        raise InputError(cause, file=str(path)) from error
    url = sa.URL.create("sqlite", database=str(path))
    made = sa.create_engine(url, connect_args={"timeout": wait}, max_overflow=-1)
    sa.event.listen(made, "connect", _on_connect)
    sa.event.listen(made, "begin", _on_begin)
    _follow(made, path)
    return made


def _follow(engine: sa.Engine, path: Path) -> None:
    """A restore puts a new file in a damaged one's place. No one may go on writing to the old."""

    def check(_connection: object, record: ConnectionPoolEntry, *_: object) -> None:
        with suppress(OSError):
            now = path.stat().st_ino
            if record.info.setdefault("file", now) != now:
                raise DisconnectionError

    sa.event.listen(engine, "checkout", check)


def use_wal(engine: sa.Engine, wait: float) -> None:
    """When processes race to switch, SQLite says "busy" at once instead of waiting."""
    deadline = time.monotonic() + wait
    with closing(engine.raw_connection()) as connection:
        while True:
            try:
                connection.cursor().execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:
                if (
                    not error.sqlite_errorname.startswith("SQLITE_BUSY")
                    or time.monotonic() > deadline
                ):
                    raise
                time.sleep(0.02)


def copy(source: Path, target: Path, wait: float) -> None:
    """Through SQLite itself, so that those who have either open see it whole."""

    def give_up_if_locked(status: int, _left: int, _pages: int) -> None:
        # SQLite has waited by now, and Python would try again for ever.
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise sqlite3.OperationalError("database is locked")

    with (
        closing(sqlite3.connect(_to_read(source), wait, uri=True)) as old,
        closing(sqlite3.connect(target, wait)) as new,
    ):
        old.backup(new, progress=give_up_if_locked)


def _to_read(path: Path) -> str:
    """A writer would fold the log into a damaged file on closing. Only one can undo a journal."""
    only_read = Path(f"{path}-wal").exists() and not Path(f"{path}-journal").exists()
    # With no host named, so that a Windows share is taken for a path.
    name = quote(os.fsencode(path.absolute().as_posix()), safe="/:")
    return f"file://{'' if name.startswith('/') else '/'}{name}?mode={'ro' if only_read else 'rw'}"


def code(error: BaseException | None) -> str:
    return getattr(error, "sqlite_errorname", "")


def is_damage(error: BaseException | None) -> bool:
    # A damaged header or text has no code of its own.
    return code(error).startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")) or str(error).startswith(
        ("unsupported file format", "Could not decode to UTF-8")
    )


def is_full(error: BaseException | None) -> bool:
    """A quota, or no room for the index of the log, is reported as a failed write."""
    return code(error) in _FULL


def fault(error: BaseException | None, name: str, action: str) -> BellowsdeskError:
    """What to tell the user, when a ledger could not be "read" or "written"."""
    if is_damage(error):
        return DamagedError(name, f"is damaged ({first_line(error)})")
    if is_full(error):
        remedy = "free some space on that disk, then try again"
    elif code(error).startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")):
        remedy = "check that you have permission to change the file and its folder"
    else:
        remedy = "try again, and if it still fails, ask an admin to check the database"
    return BellowsdeskError(
        f"{name}: the ledger could not be {action} ({first_line(error)}); {remedy}"
    )


@contextmanager
def faults_named(path: Path, action: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise fault(error, str(path), action) from error


def retire(connection: sa.Connection) -> None:
    """A process that still has the file open must fail, not write where no one will look."""
    for table in sa.inspect(connection).get_table_names():
        for event in ("INSERT", "UPDATE"):
            connection.exec_driver_sql(
                f"CREATE TRIGGER moved_{table}_{event} BEFORE {event} ON {table} "
                "BEGIN SELECT RAISE(ABORT, 'it has moved to PostgreSQL; restart this process'); END"
            )


def _on_connect(connection: sqlite3.Connection, _record: object) -> None:
    # The driver would begin transactions late, and never for DDL: `_on_begin` does it instead.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")


def _on_begin(connection: sa.Connection) -> None:
    # A writer locks first. One that read first would be refused, not queued, behind another.
    write = connection.get_execution_options().get("write")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
