"""One line, and no traceback, when a command meets a full disk or a file that it may not use."""

import errno
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import Any

from bellowsdesk.cli.common import REFUSED, print_json
from bellowsdesk.errors import DiskError, Problem
from bellowsdesk.storage_faults import explain


class _Output(io.FileIO):
    """Standard output, which fails once and by name. Python would try it again on leaving."""

    _has_failed = False

    def write(self, data: Any) -> int:
        if self._has_failed:
            return len(data)
        try:
            return super().write(data)
        except OSError as error:
            self._has_failed = True
            # Windows has another number for a reader that has gone, as `more` does.
            if error.errno in (errno.EPIPE, errno.EINVAL):
                raise BrokenPipeError(errno.EPIPE, error.strerror) from None
            raise DiskError.of(error, "standard output") from None


@contextmanager
def reported() -> Iterator[None]:
    _watch_output()
    try:
        try:
            yield
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except BrokenPipeError:
        sys.exit(1)
    except Exception as error:
        if (fault := explain(error)) is None:
            raise
        with suppress(OSError):  # there may be nowhere left to say it
            print(f"error: {fault}", file=sys.stderr, flush=True)
            if "--json" in sys.argv:
                print_json({"errors": [asdict(Problem(str(fault)))]})
                sys.stdout.flush()
        sys.exit(REFUSED)


def _watch_output() -> None:
    """A terminal cannot fill up, and on Windows it is no ordinary file."""
    old = sys.stdout
    if old is sys.__stdout__ and isinstance(old, io.TextIOWrapper) and not old.isatty():
        sys.stdout = io.TextIOWrapper(
            io.BufferedWriter(_Output(old.fileno(), "w", closefd=False)),
            old.encoding,
            line_buffering=old.write_through,
        )
