"""A SQLite ledger checked for damage, and what can still be read from a damaged one."""

import errno
import json
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path

from bellowsdesk import files
from bellowsdesk.errors import DiskError
from bellowsdesk.ledger import sqlite
from bellowsdesk.ledger.database import WAIT_SECONDS

_LOG_MARKS = (b"\x37\x7f\x06\x82", b"\x37\x7f\x06\x83")
_CHUNK, _OVERLAP = 2**22, 200
_ACCESS = ("accounts", "credentials")


def with_companions(path: Path) -> list[Path]:
    """A ledger's files: its log first, and itself last. An old log would spoil a new ledger."""
    return [path.with_name(path.name + end) for end in ("-wal", "-shm", "-journal", "")]


def copy_if_sound(path: Path, copy: Path) -> bool:
    """Take a snapshot and check it. A damaged ledger and its log are left just as they are."""
    if not path.exists() or not path.stat().st_size or has_damaged_log(path):
        return False
    with sqlite.faults_named(path, "read"):
        try:
            sqlite.copy(path, copy, WAIT_SECONDS)
        except sqlite3.Error as error:
            if sqlite.is_damage(error):
                return False
            if sqlite.is_full(error):
                raise DiskError(errno.ENOSPC, str(error), str(copy)) from error
            raise
    return is_sound(copy)


def has_damaged_log(path: Path) -> bool:
    """SQLite passes over such a log in silence, and with it the last things that were stored."""
    log = with_companions(path)[0]
    with files.reading(log), suppress(FileNotFoundError), log.open("rb") as stream:
        return stream.read(4) not in (b"", *_LOG_MARKS)
    return False


def is_sound(path: Path) -> bool:
    """Check a copy that no one else has open: its structure, and the JSON of every quote."""
    with sqlite.faults_named(path, "read"), closing(sqlite3.connect(path)) as connection:
        connection.text_factory = bytes
        try:
            if connection.execute("PRAGMA integrity_check(1)").fetchall() != [(b"ok",)]:
                return False
            connection.execute("SELECT version_num FROM alembic_version").fetchall()
            for row in connection.execute("SELECT request, decisions, answer FROM revisions"):
                for text in row:
                    json.loads(text)
        except (ValueError, TypeError):
            return False
        except sqlite3.Error as error:
            # The plain error is for a table or a column that is not there.
            if sqlite.is_damage(error) or sqlite.code(error) == "SQLITE_ERROR":
                return False
            raise
    return True


def has_no_tables(path: Path) -> bool:
    """As a ledger is when the process that was making it was killed."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as connection:
        return not connection.execute("SELECT 1 FROM sqlite_master").fetchall()
    return False


def read_counters(copy: Path) -> dict[str, int] | None:
    rows = _rows(copy, "counters")
    if rows is None or not all(isinstance(s, str) and isinstance(n, int) for s, n in rows):
        return None
    return {str(series): int(str(last)) for series, last in rows}


def numbers_in(paths: Iterable[Path], prefixes: Iterable[str]) -> Iterator[tuple[str, int]]:
    """Each series and serial in the bytes of these files. One too many only leaves a gap."""
    either = b"|".join(re.escape(prefix.encode()) for prefix in prefixes)
    number = re.compile(b"((?:" + either + rb")-2\d{3})-(\d{5})")
    for path in paths:
        with files.reading(path), path.open("rb") as stream:
            text = b""
            while chunk := stream.read(_CHUNK):
                text = text[-_OVERLAP:] + chunk
                yield from ((series.decode(), int(last)) for series, last in number.findall(text))


def raise_counters(path: Path, used: Iterable[tuple[str, int]]) -> None:
    with sqlite.faults_named(path, "written"), closing(sqlite3.connect(path)) as new, new:
        new.executemany(
            "INSERT INTO counters VALUES (?, ?) "
            "ON CONFLICT (series) DO UPDATE SET last_used = max(last_used, excluded.last_used)",
            used,
        )


def carry_access(copy: Path, path: Path) -> bool:
    """Give the ledger at `path` the damaged one's accounts and tokens, if all can be read."""
    found = {table: _rows(copy, table) for table in _ACCESS}
    if None in found.values() or not any(found.values()):
        return False
    with sqlite.faults_named(path, "written"), closing(sqlite3.connect(path)) as new:
        try:
            with new:
                for table, rows in found.items():
                    new.execute(f"DELETE FROM {table}")
                    for row in rows or ():
                        new.execute(f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", row)
                    for (roles,) in new.execute(f"SELECT roles FROM {table}").fetchall():
                        json.loads(roles)
        except (sqlite3.IntegrityError, ValueError, TypeError):
            return False
    return True


def _rows(copy: Path, table: str) -> list[tuple[object, ...]] | None:
    """A whole table, or None if the damage is in it."""
    with suppress(sqlite3.Error, ValueError), closing(sqlite3.connect(copy)) as connection:
        connection.execute("PRAGMA writable_schema = ON")  # which lets a file be cut short
        if connection.execute(f"PRAGMA integrity_check({table})").fetchall() == [("ok",)]:
            return connection.execute(f"SELECT * FROM {table}").fetchall()
    return None
