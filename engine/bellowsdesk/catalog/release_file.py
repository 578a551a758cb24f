"""A release's file as it lies on disk: written whole, and checked for damage."""

import shutil
from pathlib import Path
from typing import Any

import duckdb

from bellowsdesk import files
from bellowsdesk.catalog.edition import Edition
from bellowsdesk.catalog.release import Release, write_release
from bellowsdesk.errors import BellowsdeskError, DamagedError
from bellowsdesk.rules.sql import identifier
from bellowsdesk.storage_faults import first_line

_NO_EXTENSIONS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "enable_external_access": False,
}


class StoredRelease(Release):
    """DuckDB reads a block when it first needs it, so damage can come to light in any query."""

    def __init__(self, path: Path):
        self._path = path
        try:
            super().__init__(path)
        except BellowsdeskError as error:
            if not isinstance(error.__context__, duckdb.Error):
                raise
            with files.reading(path), path.open("rb"):  # one that is locked is not damaged
                raise DamagedError(path) from error

    def _fetch(self, query: str) -> tuple[list[str], list[Any]]:
        try:
            return super()._fetch(query)
        except duckdb.Error as error:
            if isinstance(error, duckdb.IOException) or "Corrupt database" in str(error):
                raise DamagedError(self._path) from error
            raise


def write(edition: Edition, staged: Path, target: Path) -> None:
    """Write the release as `staged`, and move it to `target` only if it is whole."""
    cause = None
    try:
        write_release(edition, staged)
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        cause = first_line(error).rpartition(": ")[2]
    # When the disk fills as DuckDB closes a file, it says nothing, and leaves the rest in its log.
    if cause is None and staged.with_name(f"{staged.name}.wal").exists():
        cause = "it was cut short"
    if cause is not None:
        raise BellowsdeskError(
            f"{target}: cannot be written: {cause}; free some space on that disk, then try again"
        )
    files.move_whole(staged, target)


def copy_if_sound(path: Path, copy: Path) -> bool:
    """Check a copy: DuckDB would answer from memory for a file that this process has open."""
    if not path.exists():
        return False
    with files.reading(path):
        source = path.open("rb")
    with source, files.writing(copy), copy.open("wb") as target:
        shutil.copyfileobj(source, target)
    if not (sound := is_sound(copy, path.stem)):
        copy.unlink()
    return sound


def is_sound(path: Path, release: str) -> bool:
    """Whether the file is that release. Every cell is read, so DuckDB tests every checksum."""
    try:
        with duckdb.connect(path, read_only=True, config=_NO_EXTENSIONS) as db:
            for (table,) in db.execute("SELECT table_name FROM duckdb_tables()").fetchall():
                db.execute(f"SELECT max(hash(COLUMNS(*))) FROM {identifier(table)}").fetchall()
            about = dict(db.execute("SELECT name, content FROM about").fetchall())
    except duckdb.OutOfMemoryException:
        raise
    except duckdb.Error:
        return False
    return bool(about.get("id") == release)
