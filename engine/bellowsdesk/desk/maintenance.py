"""A home's catalog: its editable files, and the releases made from them."""

import threading
from collections import OrderedDict

from bellowsdesk.catalog.edition import PRICE_BOOK, Edition, read_edition
from bellowsdesk.catalog.shelf import Publication, Shelf
from bellowsdesk.desk.answering import Answering
from bellowsdesk.desk.home import Home
from bellowsdesk.errors import InputError
from bellowsdesk.intake import check_schema
from bellowsdesk.pricing import PriceBook

_KEPT_OPEN = 4


class Catalog:
    def __init__(self, home: Home):
        self._home = home
        self._shelf = Shelf(home.folder / "releases")
        self._open: OrderedDict[str, Answering] = OrderedDict()
        self._lock = threading.Lock()

    def publish(self, *, author: str = "", note: str = "") -> Publication | None:
        """Make the editable files the current release. Return None if nothing has changed."""
        return self._shelf.publish(self._draft(), author, note)

    def _draft(self) -> Edition:
        edition = read_edition(self._home.folder, check_schema)
        if faults := PriceBook.parse(edition.texts[PRICE_BOOK], PRICE_BOOK).faults():
            raise InputError(faults)
        return edition

    def _answering(self, release: str | None = None) -> Answering:
        """The current release is looked up on every call, so a publish needs no restart."""
        with self._lock:
            if not (release := release or self._shelf.current()):
                self.publish(author="Bellowsdesk", note="Starter catalog")
                release = self._shelf.history()[-1].release
            if release not in self._open:
                self._open[release] = Answering(self._shelf.open(release))
                if len(self._open) > _KEPT_OPEN:
                    # Dropped, not closed: another thread may still be answering from it.
                    self._open.popitem(last=False)
            self._open.move_to_end(release)
            return self._open[release]

    def _close(self) -> None:
        while self._open:
            self._open.popitem()[1].release.close()
