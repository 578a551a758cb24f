"""Scratch folders that a kill cannot strand, and changes to several files at once."""

import errno
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from bellowsdesk import files

PREFIX = ".bellowsdesk-partial-"
# On Windows a file keeps the access list of a private folder when it is moved out of it.
_MODE = 0o777 if sys.platform == "win32" else 0o700


@contextmanager
def folder(parent: Path) -> Iterator[Path]:
    """A scratch folder in `parent`. Its owner holds a lock in it, which a kill lets go of."""
    sweep(parent)
    while True:
        path = parent / f"{PREFIX}{secrets.token_hex(4)}"
        with ExitStack() as stack:
            with files.writing(parent):
                parent.mkdir(parents=True, exist_ok=True)
                path.mkdir(_MODE)
                stack.callback(shutil.rmtree, path, ignore_errors=True)
                if not _claim(path, stack):
                    continue
            yield path
            return


def _claim(path: Path, stack: ExitStack) -> bool:
    """False if someone swept the folder away before it was locked."""
    from filelock import FileLock, Timeout

    try:
        stack.enter_context(FileLock(path / ".lock", timeout=0))
    except (Timeout, FileNotFoundError):
        return False
    except (NotImplementedError, OSError):
        return True  # some network drives have no locks, and nothing is swept there
    return (path / ".lock").exists()


def sweep(parent: Path, prefix: str = PREFIX) -> None:
    """Remove the scratch folders whose owners have died."""
    for path in parent.glob(f"{prefix}*"):
        from filelock import FileLock

        with suppress(NotImplementedError, OSError):  # Timeout, for one in use, is an OSError
            with FileLock(path / ".lock", timeout=0):
                shutil.rmtree(path, ignore_errors=True)
            path.rmdir()  # Windows keeps the folder while its lock is open


def write_all(parent: Path, contents: Mapping[Path, bytes | None]) -> None:
    """Write these files under `parent`, and remove those that have None. If one fails, none is."""
    with folder(parent) as work:
        changes: dict[Path, Path | None] = dict.fromkeys(contents)
        for number, (path, content) in enumerate(contents.items()):
            if content is not None:
                changes[path] = staged = work / f"new-{number}"
                with files.writing(path):
                    staged.write_bytes(content)
        with changing(work, changes):
            pass


@contextmanager
def changing(work: Path, changes: Mapping[Path, Path | None]) -> Iterator[None]:
    """Move each staged file to its place, in order, or remove the file that has None.

    If that or the block fails, the old files are put back. They wait in the scratch folder `work`,
    so that this needs no free space.
    """
    old: dict[Path, Path | None] = {}
    for number, path in enumerate(changes):
        with files.writing(path):
            old[path] = keep_copy(path, work / f"old-{number}") if path.exists() else None
    new_folders = {each for path in changes for each in path.parents if not each.exists()}
    done = []
    try:
        for path, staged in changes.items():
            done.append(path)
            _put(staged, path)
        yield
    except BaseException:
        for path in reversed(done):
            with suppress(OSError):
                _put(old[path], path)
        for made in sorted(new_folders, reverse=True):
            with suppress(OSError):
                made.rmdir()
        raise


def _put(staged: Path | None, path: Path) -> None:
    with files.writing(path):
        if staged is None:
            return path.unlink(missing_ok=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            files.move_whole(staged, path)
        except OSError as error:
            if error.errno != errno.EXDEV:  # its folder is a link to another disk
                raise
            files.write_whole(path, staged.read_bytes())


def stamp() -> str:
    """The time, for the name of something that is kept."""
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}"


def keep_copy(path: Path, copy: Path) -> Path:
    """Keep a file that is about to be replaced. A second name for it needs no space or reading."""
    with files.writing(path):
        copy.parent.mkdir(parents=True, exist_ok=True)
        try:
            copy.hardlink_to(path.resolve())
        except (NotImplementedError, OSError):
            shutil.copyfile(path, copy)
    return copy
