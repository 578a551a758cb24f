"""The API for selecting, rating and quoting."""

from typing import Annotated, Literal
from urllib.parse import quote as escaped

from fastapi import Query, Response

from bellowsdesk.desk import Quote
from bellowsdesk.model.json_form import to_json
from bellowsdesk.model.request import Json
from bellowsdesk.web.access import Anyone, AnyToken, SalesToken
from bellowsdesk.web.api import RFQ, Document, Key, Limit, Offset, once, router, takes
from bellowsdesk.web.pages import download
from bellowsdesk.web.problems import AsciiJson
from bellowsdesk.web.records import Ordinal

routes = router("Quotes")

_DESIGN = takes(
    "A design, and any duty to check it against",
    {"design": {"od": "0.5 in", "id": "0.36 in", "wall": "0.002 in", "convolutions": 20}},
    {"family": {"type": "string"}, "design": {"type": "object"}},
)


def issued(quote: Quote) -> Response:
    pdf = f"/api/quotes/{escaped(quote.number)}/pdf?revision={quote.revision}"
    about = {"number": quote.number, "revision": quote.revision, "pdf": pdf} | quote.answer
    return AsciiJson(about | ({"warnings": quote.warnings} if quote.warnings else {}))


@routes.get("/health")
def health(visit: Anyone) -> Json:
    """Needs no token. Fails if the catalog or the ledger cannot be read, or work is stuck."""
    visit.desk.inbox.counts()
    visit.desk.reception.check_health()
    return {"status": "ok", "release": visit.desk.catalog.history()[-1].release}


@routes.post("/api/select", openapi_extra=RFQ)
def select(
    visit: AnyToken, rfq: Document, top: Annotated[int, Query(ge=0, le=1000)] = 5
) -> Response:
    """Rank and price candidates. Stores nothing."""
    return AsciiJson(visit.desk.select(rfq, top=top).to_json())


@routes.post("/api/rate", openapi_extra=_DESIGN)
def rate(visit: AnyToken, design: Document) -> Response:
    """Rate a given geometry."""
    return AsciiJson(visit.desk.rate(design).to_json())


@routes.post("/api/shell", openapi_extra=_DESIGN)
def shell(visit: AnyToken, design: Document) -> Response:
    """Stress and strain along a formed convolution."""
    return AsciiJson(visit.desk.shell(design))


@routes.post("/api/fatigue", openapi_extra=_DESIGN)
def fatigue(visit: AnyToken, design: Document) -> Response:
    """Strain-life fatigue of a formed bellows, for each of `load_cases`."""
    return AsciiJson(visit.desk.fatigue(design))


@routes.post("/api/quotes", openapi_extra=RFQ)
def quote(
    visit: SalesToken, rfq: Document, key: Key = None, revises: str | None = None, sheets: str = ""
) -> Response:
    """Select, price and record a quote. `pdf` is where to fetch it.

    `sheets` says which lines get a design sheet: all, not_stock, none, or such as 1,4-6.
    """
    only = once(visit, key, rfq, revises, *filter(None, [sheets]))
    return issued(
        visit.desk.quote(rfq, revises=revises, actor=visit.actor, once=only, sheets=sheets)
    )


@routes.get("/api/quotes")
def list_quotes(
    visit: AnyToken, search: str = "", limit: Limit = 50, offset: Offset = 0
) -> Response:
    """Issued quotes, newest first."""
    return AsciiJson({"quotes": to_json(visit.desk.quotes(search, limit=limit, offset=offset))})


@routes.get("/api/quotes/{number}")
def get_quote(visit: AnyToken, number: str, revision: Ordinal = None) -> Response:
    """A quote as it was issued."""
    return issued(visit.desk.get_quote(number, revision))


@routes.get("/api/quotes/{number}/pdf", response_class=Response)
def pdf(visit: AnyToken, number: str, revision: Ordinal = None) -> Response:
    """The very PDF that was issued."""
    quote = visit.desk.get_quote(number, revision)
    return download(quote.pdf, quote.file_name, "application/pdf")


@routes.get("/api/quotes/{number}/drawing", response_class=Response)
def drawing(
    visit: AnyToken,
    number: str,
    line: Ordinal = 1,
    revision: Ordinal = None,
    format: Literal["svg", "dxf", "step"] = "svg",
) -> Response:
    """The part offered on one line, for CAD."""
    quote = visit.desk.get_quote(number, revision)
    made = visit.desk.drawings(quote.number, [format], line=line, revision=quote.revision).drawings[
        0
    ]
    return download(made.content, made.file_name, made.media_type)
