"""The folder of published releases, and the record of which one is current."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from bellowsdesk import files, scratch
from bellowsdesk.catalog import release_file
from bellowsdesk.catalog.edition import Edition
from bellowsdesk.catalog.release import Release
from bellowsdesk.errors import BellowsdeskError, DamagedError, DiskError, InputError, NotFoundError

FORMAT = 1


@dataclass(frozen=True)
class Publication:
    """One entry of the history. The last entry names the current release."""

    release: str
    action: str
    time: str
    author: str
    note: str


class ReleaseStore:
    """Files appear by rename and only when whole, so a kill leaves the old release or the new."""

    def __init__(self, folder: Path):
        self.folder = folder
        self._history = folder / "history.json"

    def history(self) -> list[Publication]:
        try:
            data = self._history.read_bytes()
        except FileNotFoundError:
            return []
        except OSError as error:
            raise DiskError.of(error, self._history, "read") from error
        if (entries := parse_history(data, self._history)) is None:
            raise DamagedError(self._history)
        return entries

    def check_history(self, first: str = "") -> None:
        """Refuse a folder that has lost its history. A kill may have left `first` without one."""
        others = any(path.stem != first for path in self.folder.glob("*.duckdb"))
        if others and not self._history.exists():
            raise DamagedError(self._history, "is missing")

    def current(self) -> str | None:
        history = self.history()
        return history[-1].release if history else None

    def changed_at(self) -> float:
        """When the editable files were last found to be the current release, or last published."""
        return self._history.stat().st_mtime

    def file(self, release: str) -> Path:
        return self.folder / f"{release}.duckdb"

    def mark_in_step(self) -> None:
        """Note that the editable files have just been made from a release."""

    def open(self, release: str) -> Release:
        path = self.file(release)
        if not (release.isalnum() and path.exists()):
            if any(entry.release == release for entry in self.history()):
                raise DamagedError(path, "is missing")
            raise NotFoundError(
                f"there is no release '{release}'; `catalog history` lists them",
                file=str(self.folder),
            )
        return release_file.StoredRelease(path)

    def find(self, start: str) -> str:
        """Return the release whose name starts so."""
        found = {e.release for e in self.history() if e.release.startswith(start.strip().lower())}
        if len(found) != 1:
            cause = "several releases start" if found else "no release starts"
            raise NotFoundError(f"{cause} with '{start}'; `catalog history` lists them")
        return found.pop()

    def publish(self, edition: Edition, author: str, note: str) -> Publication | None:
        """Make `edition` current. Return None if it is already."""
        with self.locked():
            return self._publish(edition, author, note)

    def start(self, edition: Edition, author: str, note: str) -> str:
        """Publish the first release, unless another process has. Return the current one."""
        with self.locked():
            if not self.current():
                # Or a lost history would put the sample prices back into use.
                self.check_history(edition.id)
                self._publish(edition, author, note)
            return self.history()[-1].release

    def _publish(self, edition: Edition, author: str, note: str) -> Publication | None:
        target = self.file(edition.id)
        with scratch.folder(self.folder) as work:
            if not release_file.copy_if_sound(target, work / "copy.duckdb"):
                if target.exists():
                    aside = self.folder.parent / "backups" / f"damaged-{scratch.stamp()}"
                    scratch.keep_copy(target, aside / self.folder.name / target.name)
                release_file.write(edition, work / "release.duckdb", target)
        return self._record(edition.id, "publish", author, note)

    def rollback(self, to: str | None, author: str, note: str) -> Publication | None:
        """Make an earlier release current: `to`, or else the one that the current one replaced."""
        with self.locked():
            release = self.find(to) if to else previous(self.history())
            self.open(release).close()
            return self._record(release, "rollback", author, note)

    @contextmanager
    def locked(self) -> Iterator[None]:
        with files.locked(self.folder / "lock"):
            scratch.sweep(self.folder)
            scratch.sweep(self.folder, "partial-")  # as earlier versions named them
            yield

    def _record(self, release: str, action: str, author: str, note: str) -> Publication | None:
        now = datetime.now(UTC).isoformat(timespec="seconds")
        entry = (
            None if self.current() == release else Publication(release, action, now, author, note)
        )
        self._append(entry)
        return entry

    def _append(self, entry: Publication | None) -> None:
        if entry:
            history = history_file([*self.history(), entry])
            scratch.write_all(self.folder, {self._history: history})
        else:
            with files.writing(self._history):
                self._history.touch()


def history_file(entries: Sequence[Publication]) -> bytes:
    document = {"format": FORMAT, "entries": [asdict(entry) for entry in entries]}
    return json.dumps(document, indent=1).encode()


def parse_history(data: bytes, file: object) -> list[Publication] | None:
    """None if it is damaged."""
    try:
        document = json.loads(data)
        if document.get("format", FORMAT) > FORMAT:
            raise BellowsdeskError(f"{file}: needs a newer Bellowsdesk; install the latest version")
        entries = [Publication(**entry) for entry in document["entries"]]
        return entries if all(entry.release.isalnum() for entry in entries) else None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def previous(history: Sequence[Publication]) -> str:
    """The release before the current one. Rolling back twice goes back two, not to and fro."""
    trail: list[str] = []
    for entry in history:
        if entry.action == "rollback" and entry.release in trail:
            del trail[len(trail) - trail[::-1].index(entry.release) :]
        else:
            trail.append(entry.release)
    if len(trail) < 2:
        raise InputError(
            "there is no earlier release to roll back to; "
            "to undo a change, edit the catalog and publish again"
        )
    return trail[-2]
