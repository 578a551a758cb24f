"""The public API: select, quote, rate and draw, and look quotes up again."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from bellowsdesk import files, sheets
from bellowsdesk.desk import drawings, mappings
from bellowsdesk.desk.answering import Answering
from bellowsdesk.desk.drawings import Drawing, DrawingSet
from bellowsdesk.desk.home import Home
from bellowsdesk.desk.maintenance import Catalog
from bellowsdesk.desk.uploads import Source, contents
from bellowsdesk.errors import InputError
from bellowsdesk.intake.labels import line_vocabulary
from bellowsdesk.intake.sheet import Batch, read_sheet
from bellowsdesk.model.answer import Answer, Candidate, Rating, to_json
from bellowsdesk.model.request import Json, Rfq, UnitSystem
from bellowsdesk.selection.select import Progress

if TYPE_CHECKING:
    from bellowsdesk.documents import Printer
    from bellowsdesk.ledger import QuoteSummary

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
        self._printing: tuple[Json, Printer] | None = None

    @property
    def home(self) -> Path:
        return self._home.folder

    def read(
        self, file: Source, *, mapping: Mapping[str, str] | None = None, sheet: str | None = None
    ) -> Batch:
        """Read a file into RFQs: one from JSON, or one for each customer of a spreadsheet."""
        name, data = contents(file, sheets.MAX_BYTES)
        answering, mapping = self.catalog._answering(), dict(mapping or {})
        if not sheets.is_spreadsheet(name, data):
            return Batch((answering.read(files.parse_json(data, name), name).source,))
        line_vocabulary(answering.schemas, mapping).check_mapping(mapping)
        known = mappings.remembered(self.home, "rfq") | mapping
        batch = read_sheet(data, name, answering.schemas, known, sheet)
        mappings.remember(self.home, "rfq", mapping)
        return batch

    def select(
        self, rfq: Request, *, top: int = DEFAULT_TOP, progress: Progress | None = None
    ) -> Answer:
        """Rank and price candidates for each line, storing nothing. `top=0` lists every fit."""
        return self._answer(rfq, top, self._home.settings(), progress)[1]

    def quote(
        self, rfq: Request, *, revises: str | None = None, progress: Progress | None = None
    ) -> Quote:
        """Select, price and record a quote. `revises` names a quote to issue again, changed."""
        settings = self._home.settings()
        request, answer = self._answer(rfq, DEFAULT_TOP, settings, progress)
        document, printer = answer.to_json(), self._printer(settings)
        stored = self._home.ledger.issue(
            prefix=settings["quote_prefix"],
            request=request.source,
            answer=document,
            render=lambda number, revision: printer.pdf(document, number, revision),
            revises=revises,
        )
        pdf = self._home.ledger.pdf(stored.number, stored.revision)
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
        return self._home.ledger.list(search, limit, offset)

    def get_quote(self, number: str, revision: int | None = None) -> Quote:
        """Return a quote exactly as it was issued: its latest revision, unless one is named."""
        stored = self._home.ledger.get(number, revision)
        pdf = self._home.ledger.pdf(stored.number, stored.revision)
        return Quote(stored.number, stored.revision, stored.request, stored.answer, pdf)

    def replay(self, number: str, revision: int | None = None) -> Answer:
        """Answer a quote's request again, from its own release and as of its own date."""
        stored = self._home.ledger.get(number, revision)
        answering, on = self.catalog._answering(stored.release), stored.answer["date"]
        # A family with units of its own does not show which the desk was set to.
        families = answering.release.families
        shown = (
            line["units"]
            for line in stored.answer["lines"]
            if "units" not in families[line["family"]].definition
        )
        request = answering.read(stored.request)
        return answering.answer(request, date.fromisoformat(on), next(shown, "inch"), DEFAULT_TOP)

    def upgrade(self) -> dict[str, str]:
        """Bring in this version's starter files, keeping every edit. Return what was done."""
        return self._home.upgrade()

    def close(self) -> None:
        self.catalog._close()
        self._home.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _answer(
        self, rfq: Request, top: int, settings: Json, progress: Progress | None
    ) -> tuple[Rfq, Answer]:
        answering: Answering = self.catalog._answering()
        file = os.fspath(rfq) if isinstance(rfq, str | os.PathLike) else None
        documents = self.read(file).rfqs if file is not None else [_load(rfq)[0]]
        try:
            if len(documents) > 1:
                raise InputError("holds several RFQs; `Desk.read` gives them one by one")
            request = answering.read(documents[0])
            return request, answering.answer(
                request, self._home.today(), settings["units"], top, progress
            )
        except InputError as error:
            raise InputError(error.problems, file=file) from None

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
