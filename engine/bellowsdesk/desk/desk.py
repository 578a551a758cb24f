"""The public API: select, quote, rate and draw, and look quotes up again."""

import os
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from zoneinfo import ZoneInfo

from bellowsdesk import files
from bellowsdesk.desk import drawings
from bellowsdesk.desk.answering import Answering
from bellowsdesk.desk.drawings import Drawing, DrawingSet
from bellowsdesk.desk.home import Home
from bellowsdesk.desk.maintenance import Catalog
from bellowsdesk.errors import InputError
from bellowsdesk.model.answer import Answer, Candidate, Rating, to_json
from bellowsdesk.model.request import Json, Rfq, UnitSystem

if TYPE_CHECKING:
    from bellowsdesk.documents import Printer
    from bellowsdesk.ledger import Ledger, QuoteSummary

DEFAULT_TOP = 5

# A request: its JSON data, or the path of a file.
Request = Mapping[str, Any] | str | os.PathLike[str]


@dataclass(frozen=True)
class Quote:
    """An issued revision, as the ledger keeps it. `answer` is in the form of `Answer.to_json`."""

    number: str
    revision: int
    request: Json
    answer: Json
    pdf: bytes = field(repr=False)

    @property
    def file_name(self) -> str:
        return self.number + (f"-r{self.revision}" if self.revision > 1 else "") + ".pdf"


class Desk:
    """A home folder, open for work. Threads may share one, and processes may share a home.

    The home is `home`, else `BELLOWSDESK_HOME`, else `~/bellowsdesk-home`. A new one is filled
    with the starter set.
    """

    def __init__(self, home: str | os.PathLike[str] | None = None):
        self._home = Home(home)
        self._home.create()
        self.catalog = Catalog(self._home)
        self._lock = threading.Lock()
        self._open_ledger: Ledger | None = None
        self._printing: tuple[Json, Printer] | None = None

    @property
    def home(self) -> Path:
        return self._home.folder

    def select(self, rfq: Request, *, top: int = DEFAULT_TOP) -> Answer:
        """Rank and price candidates for each line, storing nothing. `top=0` lists every fit."""
        return self._answer(rfq, top, self._home.settings())[1]

    def quote(self, rfq: Request, *, revises: str | None = None) -> Quote:
        """Select, price and record a quote. `revises` names a quote to issue again, changed."""
        settings = self._home.settings()
        request, answer = self._answer(rfq, DEFAULT_TOP, settings)
        document, printer = answer.to_json(), self._printer(settings)
        stored = self._ledger.issue(
            prefix=settings["quote_prefix"],
            request=request.source,
            answer=document,
            render=lambda number, revision: printer.pdf(document, number, revision),
            revises=revises,
        )
        pdf = self._ledger.pdf(stored.number, stored.revision)
        return Quote(stored.number, stored.revision, stored.request, document, pdf)

    def rate(self, line: Request) -> Rating:
        """Rate a given geometry, against any duty stated beside it."""
        return self.catalog._answering().rate(*_load(line), self._home.settings()["units"])

    def drawing(
        self, candidate: Candidate | Json, format: str = "svg", *, units: UnitSystem | None = None
    ) -> Drawing:
        """Export a candidate of an answer, or its JSON form, as `svg`, `dxf` or `step`."""
        return drawings.draw(to_json(candidate), format, units, self._home.settings())

    def drawings(
        self,
        source: Request,
        formats: Sequence[str] = ("svg", "dxf"),
        *,
        line: int | None = None,
        part: str | None = None,
        revision: int | None = None,
        units: UnitSystem | None = None,
    ) -> DrawingSet:
        """Export each line's first candidate, or those that `line` and `part` pick.

        `source` is an RFQ, a design as `rate` takes it, a quote's number or a part number.
        """
        answer, file = drawings.look_up(self, source, revision, every_fit=part is not None)
        try:
            chosen, skipped = drawings.choose(answer, line, part)
            return drawings.draw_all(
                chosen, skipped, formats, units or answer["units"], self._home.settings()
            )
        except InputError as error:
            raise InputError(error.problems, file=file) from None

    def quotes(
        self, search: str | None = None, *, limit: int = 50, offset: int = 0
    ) -> "list[QuoteSummary]":
        """List issued quotes, newest first."""
        return self._ledger.list(search, limit, offset)

    def get_quote(self, number: str, revision: int | None = None) -> Quote:
        """Return a quote exactly as it was issued: its latest revision, unless one is named."""
        stored = self._ledger.get(number, revision)
        pdf = self._ledger.pdf(stored.number, stored.revision)
        return Quote(stored.number, stored.revision, stored.request, stored.answer, pdf)

    def close(self) -> None:
        self.catalog._close()
        if self._open_ledger:
            self._open_ledger.close()
            self._open_ledger = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _answer(self, rfq: Request, top: int, settings: Json) -> tuple[Rfq, Answer]:
        answering: Answering = self.catalog._answering()
        document, file = _load(rfq)
        request = answering.read(document, file)
        try:
            return request, answering.answer(request, _today(settings), settings["units"], top)
        except InputError as error:
            raise InputError(error.problems, file=file) from None

    @property
    def _ledger(self) -> "Ledger":
        from bellowsdesk.ledger import Ledger

        with self._lock:
            if self._open_ledger is None:
                self._open_ledger = Ledger.open(self.home / "ledger.sqlite")
            return self._open_ledger

    def _printer(self, settings: Json) -> "Printer":
        from bellowsdesk.documents import Printer

        printing = self._printing
        if printing is None or printing[0] != settings:
            printing = self._printing = settings, Printer(self.home / "templates", settings)
        return printing[1]


def _load(request: Request) -> tuple[Any, str | None]:
    if isinstance(request, str | os.PathLike):
        return files.load_json(Path(request)), os.fspath(request)
    return dict(request) if isinstance(request, Mapping) else request, None


def _today(settings: Json) -> date:
    return datetime.now(ZoneInfo(settings["timezone"])).date()
