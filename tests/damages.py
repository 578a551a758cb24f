"""Ways for a file to be damaged, and for a disk to be full."""

import sqlite3
from contextlib import closing, contextmanager

import pytest


def cut_short(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def overwrite(path, at):
    with path.open("r+b") as file:
        file.seek(at)
        file.write(bytes(range(192, 256)))  # equal words would cancel in DuckDB's checksum


def spoil_middle(release):
    """In a block that DuckDB does not need for opening it."""
    overwrite(release, release.stat().st_size // 3)


def spoil_table(ledger, table):
    with closing(sqlite3.connect(ledger)) as connection:
        query = "SELECT (rootpage - 1) * page_size FROM sqlite_master, pragma_page_size"
        (at,) = connection.execute(f"{query} WHERE name = ?", [table]).fetchone()
    overwrite(ledger, at)


def contents(folder):
    """Every file and its bytes, but for locks and the files that SQLite keeps while it is open."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and not path.name.endswith(("lock", "-shm", "-wal"))
    }


def scratch_in(folder):
    return [*folder.rglob("*partial*"), *folder.rglob(".restoring*")]


@contextmanager
def no_file_larger_than(size):
    """The system itself refuses the write, as on a full disk, and this needs no root."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
