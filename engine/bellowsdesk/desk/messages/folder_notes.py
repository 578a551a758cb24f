"""What is remembered of a mail folder from one look to the next, by all workers alike."""

from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bellowsdesk.ledger.marks import Marks

# So that those on a folder which is no longer read go in the end.
_KEPT = timedelta(days=365)


class FolderNotes:
    def __init__(self, marks: "Marks", folder: str):
        self._marks, self._folder = marks, folder

    def all(self) -> set[str]:
        return self._marks.of(self._folder, datetime.now(UTC))

    def add(self, note: str) -> None:
        self._marks.put(self._folder, note, datetime.now(UTC) + _KEPT)

    def remove(self, notes: Collection[str]) -> None:
        self._marks.remove(self._folder, notes)
