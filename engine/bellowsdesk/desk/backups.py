"""A whole home in one ZIP archive, made and put back while the home is in use."""

import tempfile
import zlib
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from bellowsdesk import files
from bellowsdesk.desk.home import Home
from bellowsdesk.errors import ConflictError, InputError

_MARK, _FORMAT = "bellowsdesk-backup", "1"
_LEDGER, _HISTORY = "ledger.sqlite", "releases/history.json"
_KEPT = (
    "*.json",
    "catalog/**/*",
    "rules/**/*",
    "templates/**/*",
    "examples/**/*",
    "releases/*.duckdb",
)


def backup(home: Home, target: Path) -> None:
    """The ledger and the history go first, so that every release they name is there after."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".partial-") as scratch:
            staged = Path(scratch) / "backup.zip"
            staged.touch(mode=0o600)
            home.ledger.copy_to(Path(scratch) / _LEDGER)
            with ZipFile(staged, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
                archive.writestr(_MARK, _FORMAT)
                archive.write(Path(scratch) / _LEDGER, _LEDGER)
                for pattern in (_HISTORY, *_KEPT):
                    for path in sorted(filter(Path.is_file, home.folder.glob(pattern))):
                        archive.writestr(
                            path.relative_to(home.folder).as_posix(), path.read_bytes()
                        )
            files.move_whole(staged, target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=str(target)) from None


def restore(home: Home, source: Path, replace: bool) -> Path | None:
    from bellowsdesk.ledger import Ledger

    with tempfile.TemporaryDirectory(dir=home.folder, prefix=".restoring-") as scratch:
        names = _unpack(source, Path(scratch))
        Ledger.open(Path(scratch) / _LEDGER).close()  # vetted and migrated before anything is lost
        kept = None
        if not (home.ledger.is_empty() and home.has_starter_catalog()) and not replace:
            raise ConflictError("this home is in use; restore into a new one, or pass --replace")
        if replace:
            kept = (
                home.folder / "backups" / f"before-restore-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}.zip"
            )
            backup(home, kept)
        for name in sorted(names - {_MARK, _LEDGER}, key=_HISTORY.__eq__):
            if not (name.endswith(".duckdb") and (home.folder / name).exists()):
                files.write_whole(home.folder / name, (Path(scratch) / name).read_bytes())
        for path in home.catalog_files():
            if path.relative_to(home.folder).as_posix() not in names:
                path.unlink()
        home.ledger.replace_with(Path(scratch) / _LEDGER)
    return kept


def _unpack(source: Path, folder: Path) -> set[str]:
    try:
        with ZipFile(source) as archive:
            names = {name for name in archive.namelist() if not name.endswith("/")}
            strays = (
                n
                for n in names
                if "\\" in n or ":" in n or {"..", "/"} & set(PurePosixPath(n).parts)
            )
            if not {_MARK, _LEDGER} <= names or any(strays):
                raise InputError("is not a Bellowsdesk backup", file=str(source))
            if archive.read(_MARK).decode(errors="replace") != _FORMAT:
                raise InputError("was made by a newer Bellowsdesk", file=str(source))
            archive.extractall(folder)
    except (BadZipFile, zlib.error, EOFError):
        raise InputError("is damaged, or is not a backup", file=str(source)) from None
    except OSError as error:
        raise InputError(f"cannot be unpacked: {error.strerror}", file=str(source)) from None
    return names
