"""The inbox, its export, and the overview."""

from fastapi import APIRouter, Response

from bellowsdesk.sheets import MEDIA_TYPES
from bellowsdesk.web.access import Staff
from bellowsdesk.web.pages import ROWS, PageNumber, download, page

routes = APIRouter(include_in_schema=False)


@routes.get("/")
def inbox(visit: Staff, state: str = "", q: str = "", number: PageNumber = 1) -> Response:
    rows = visit.desk.inbox.page(state, q, limit=ROWS + 1, offset=(number - 1) * ROWS)
    return page(
        visit,
        "inbox.html",
        rows=rows,
        attention=len(visit.desk.reception.page(None)),
        counts=visit.desk.inbox.counts(),
        state=state,
        q=q,
        number=number,
    )


@routes.get("/export")
def export(visit: Staff, format: str = "csv", state: str = "", q: str = "") -> Response:
    return download(
        visit.desk.inbox.export(format, state, q), f"quotes.{format}", MEDIA_TYPES[format]
    )


@routes.get("/overview")
def overview(visit: Staff, days: int = 90) -> Response:
    return page(visit, "overview.html", overview=visit.desk.inbox.overview(days))
