import shutil
from datetime import UTC, datetime, timedelta
from importlib import import_module

import pytest

from bellowsdesk.desk.home import Home
from bellowsdesk.desk.pdf_process import PdfProcess
from bellowsdesk.desk.releases import Releases, read_edition

READ_THE_CLOCK = (
    "desk.home",
    "desk.outbox",
    "desk.messages.queue",
    "ledger.accounts",
    "ledger.messages",
)


class Clock:
    moment = datetime(2027, 3, 1, 12, tzinfo=UTC)

    def set(self, moment):
        self.moment = datetime.fromisoformat(moment)

    def advance(self, **span):
        self.moment += timedelta(**span)


@pytest.fixture
def clock(monkeypatch):
    """It stands at noon on 1 March 2027, in UTC, until the test moves it."""
    clock = Clock()

    class Stopped(datetime):
        @classmethod
        def now(cls, zone=None):
            return clock.moment.astimezone(zone)

    for name in READ_THE_CLOCK:
        monkeypatch.setattr(import_module(f"bellowsdesk.{name}"), "datetime", Stopped)
    return clock


@pytest.fixture
def no_pdfs(monkeypatch):
    monkeypatch.setattr(PdfProcess, "pdf", lambda *_: b"%PDF-")


@pytest.fixture(scope="session")
def real_release(starter, tmp_path_factory):
    """The starter set, with its prices no longer marked as a sample."""
    folder = shutil.copytree(
        starter.home,
        tmp_path_factory.mktemp("real") / "home",
        ignore=shutil.ignore_patterns("ledger.*"),
    )
    home, book = Home(folder), folder / "rules" / "pricebook.json"
    text = book.read_text(encoding="utf-8")
    book.write_text(text.replace('"sample": true', '"sample": false'), encoding="utf-8")
    home.release_store.publish(read_edition(folder), "", "")
    releases = Releases(home)
    yield releases.answering()
    releases.close()


@pytest.fixture
def quick(real_release, no_pdfs, monkeypatch):
    """Have the test's desk answer from `real_release`, which is open already, and make no PDFs."""
    monkeypatch.setattr(Releases, "answering", lambda *_: real_release)
