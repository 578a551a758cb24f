"""What the doors make of a fault of the disk that no nearer code has put into words."""

import errno
import os
import sys
import tempfile

from bellowsdesk.errors import FULL_DISK, BellowsdeskError, DiskError


def explain(error: BaseException) -> BellowsdeskError | None:
    """The error to show in its place, or None if it is a bug of ours and needs its traceback."""
    if isinstance(error, BellowsdeskError):
        return error
    if isinstance(error, OSError):
        if error.errno == errno.ENOENT and "No usable temporary directory" in str(error):
            return BellowsdeskError(
                "no temporary file can be written; free some disk space, or set TMPDIR"
            )
        if error.filename is not None or error.errno in (*FULL_DISK, errno.EIO):
            # Our own writes name their files, so a nameless one is a library's temporary file.
            name = error.filename or tempfile.tempdir or "a temporary file"
            return DiskError.of(error, name, "used")
    # DuckDB gives the system's words, but no number. It is not imported for this alone.
    if (duckdb := sys.modules.get("duckdb")) and isinstance(error, duckdb.Error):
        for number in FULL_DISK:
            if os.strerror(number) in str(error):
                full = OSError(number, os.strerror(number))
                return DiskError.of(full, tempfile.tempdir or "a temporary file")
        if isinstance(error, duckdb.IOException):
            return BellowsdeskError(f"{first_line(error)}; check the disk and its free space")
    return None


def first_line(error: object) -> str:
    return str(error).strip().partition("\n")[0]
