"""A home's catalog: its editable files, and the releases made from them."""

import tempfile
import threading
from collections import OrderedDict
from contextlib import closing
from pathlib import Path

from filelock import FileLock

from bellowsdesk import files
from bellowsdesk.catalog.diff import Diff, diff
from bellowsdesk.catalog.edition import PRICE_BOOK, Edition, read_draft
from bellowsdesk.catalog.findings import as_problem
from bellowsdesk.catalog.release import Release, write_release
from bellowsdesk.catalog.shelf import Publication
from bellowsdesk.desk import checking
from bellowsdesk.desk.answering import Answering
from bellowsdesk.desk.checking import Report
from bellowsdesk.desk.home import Home, starter_folder
from bellowsdesk.desk.impact import Impact, impact
from bellowsdesk.desk.restoring import restore
from bellowsdesk.desk.tables import Tables
from bellowsdesk.errors import ConflictError, InputError
from bellowsdesk.intake import check_schema
from bellowsdesk.intake.rfq import DEFAULT_FAMILY
from bellowsdesk.model.request import Json
from bellowsdesk.pricing import PriceBook

_KEPT_OPEN = 4


class CheckFailedError(InputError):
    """The draft has errors, so it was not published."""

    def __init__(self, report: Report):
        super().__init__(report.problems())
        self.report = report


class Catalog:
    """The editable files are the draft. Quotes come only from releases."""

    def __init__(self, home: Home):
        self._home = home
        self._open: OrderedDict[str, Answering] = OrderedDict()
        self._lock = threading.Lock()
        self.tables = Tables(home.folder)

    def published(self) -> Edition:
        """The current release's rule files and tables."""
        return self._answering().release.edition

    def families(self) -> dict[str, str]:
        """Each family's title, the usual family first."""
        titles = {name: each.title for name, each in self._answering().release.families.items()}
        return dict(sorted(titles.items(), key=lambda item: item[0] != DEFAULT_FAMILY))

    def schemas(self) -> dict[str, Json]:
        """Each family's request schema."""
        return self._answering().schemas

    def currencies(self) -> list[str]:
        return self._answering().book.currencies

    def check(self) -> Report:
        return checking.check(self._home)

    def acknowledge(self, finding: str, reason: str, *, author: str = "") -> None:
        """Let a warning stand, until what it is about changes."""
        checking.acknowledge(self._home, finding, reason, author)

    def diff(self, old: str | None = None, new: str | None = None) -> Diff:
        """What differs between two releases: by default the current one, and the draft."""
        return diff(self._edition(old), self._edition(new) if new else self._draft())

    def impact(self) -> Impact:
        """Replay the stored requests against the current release and the draft."""
        current, draft, requests = self._answering(), self._draft(), self._home.ledger.requests()
        if draft.id == current.release.id or not requests:
            return Impact(len(requests), ())
        with tempfile.TemporaryDirectory() as scratch:
            write_release(draft, path := Path(scratch) / "draft.duckdb")
            with closing(Release(path)) as release:
                return impact(current, Answering(release), requests, self._home.today())

    def publish(
        self, *, author: str = "", note: str = "", expect: str | None = None
    ) -> Publication | None:
        """Check the draft and make it the current release. Return None if it is already.

        `expect` is the id of the draft that was looked over; any other is refused.
        """
        if not self._home.has_starter_catalog():
            self._current()  # so that there is something to roll back to
        report = self.check()
        if report.errors or report.edition is None:
            raise CheckFailedError(report)
        if expect and expect != report.edition.id:
            raise ConflictError("the draft has changed since you looked; look it over again")
        return self._home.shelf.publish(report.edition, author, note)

    def rollback(
        self, to: str | None = None, *, author: str = "", note: str = ""
    ) -> Publication | None:
        """Make the previous release current, or the one named. The draft is left alone."""
        return self._home.shelf.rollback(to, author, note)

    def restore(self, release: str | None = None) -> Path:
        """Make the draft a copy of a release. Return the folder that keeps the old draft."""
        edition = self._edition(release)
        with FileLock(self._home.folder / ".tables.lock"):
            kept = restore(self._home, edition)
        self._home.shelf.mark_in_step()
        return kept

    def history(self) -> list[Publication]:
        """Every publish and rollback, oldest first. The last names the current release."""
        self._current()
        return self._home.shelf.history()

    def has_edits(self) -> bool:
        """Whether the draft differs from the current release. Quick if no file was saved since."""
        if self._home.ledger_url and self._home.has_starter_catalog():
            return False  # a machine on which no one maintains the catalog
        current, since = self._current(), self._home.shelf.changed_at()
        first = len(self._home.shelf.history()) == 1 and not self._home.has_starter_catalog()
        if not first and all(path.stat().st_mtime <= since for path in self._home.catalog_files()):
            return False
        try:
            return self._draft().id != current
        except InputError:
            return True

    def _edition(self, release: str | None) -> Edition:
        return self._answering(self._home.shelf.find(release) if release else None).release.edition

    def _draft(self, folder: Path | None = None) -> Edition:
        draft = read_draft(folder or self._home.folder, check_schema)
        if draft.unread:
            raise InputError([as_problem(found) for found in draft.unread[: files.MAX_PROBLEMS]])
        PriceBook.parse(draft.edition.texts[PRICE_BOOK], PRICE_BOOK)
        return draft.edition

    def _current(self) -> str:
        """A home's first release is the starter set: edits reach no quote until published."""
        if release := self._home.shelf.current():
            return release
        return self._home.shelf.start(
            self._draft(starter_folder()), "Bellowsdesk", "Starter catalog"
        )

    def _answering(self, release: str | None = None) -> Answering:
        """The current release is looked up on every call, so a publish needs no restart."""
        with self._lock:
            release = release or self._current()
            if release not in self._open:
                self._open[release] = Answering(self._home.shelf.open(release))
                if len(self._open) > _KEPT_OPEN:
                    # Dropped, not closed: another thread may still be answering from it.
                    self._open.popitem(last=False)
            self._open.move_to_end(release)
            return self._open[release]

    def _close(self) -> None:
        while self._open:
            self._open.popitem()[1].release.close()
