"""The folder of published releases, and the record of which one is current."""

import json
import tempfile
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock

from bellowsdesk import files
from bellowsdesk.catalog.edition import Edition
from bellowsdesk.catalog.release import Release, write_release
from bellowsdesk.errors import NotFoundError


@dataclass(frozen=True)
class Publication:
    """One entry of the history. The last entry names the current release."""

    release: str
    action: str
    time: str
    author: str
    note: str


class Shelf:
    """Files appear by rename and only when whole, so a kill leaves the old release or the new."""

    def __init__(self, folder: Path):
        self.folder = folder
        self._history = folder / "history.json"

    def history(self) -> list[Publication]:
        try:
            entries = json.loads(self._history.read_bytes())["entries"]
        except FileNotFoundError:
            return []
        return [Publication(**entry) for entry in entries]

    def current(self) -> str | None:
        history = self.history()
        return history[-1].release if history else None

    def open(self, release: str) -> Release:
        path = self.folder / f"{release}.duckdb"
        if not (release.isalnum() and path.exists()):
            raise NotFoundError(f"there is no release '{release}'", file=str(self.folder))
        return Release(path)

    def publish(self, edition: Edition, author: str, note: str) -> Publication | None:
        """Make `edition` current. Return None if it is already."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with FileLock(self.folder / "lock"):
            if self.current() == edition.id:
                return None
            target = self.folder / f"{edition.id}.duckdb"
            if not target.exists():
                with tempfile.TemporaryDirectory(dir=self.folder, prefix="partial-") as scratch:
                    write_release(edition, Path(scratch) / "release.duckdb")
                    files.move_whole(Path(scratch) / "release.duckdb", target)
            now = datetime.now(UTC).isoformat(timespec="seconds")
            entry = Publication(edition.id, "publish", now, author, note)
            history = {"format": 1, "entries": [asdict(e) for e in (*self.history(), entry)]}
            files.write_whole(self._history, json.dumps(history, indent=1).encode())
        return entry
