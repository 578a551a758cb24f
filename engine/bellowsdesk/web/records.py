"""An issued quote: its page, its files, and what becomes of it."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from bellowsdesk.errors import InputError
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.json_form import to_json
from bellowsdesk.model.request import Json
from bellowsdesk.web.access import Sales, Staff, Visit
from bellowsdesk.web.marking import Marking
from bellowsdesk.web.pages import download, go, page

routes = APIRouter(include_in_schema=False)

Ordinal = Annotated[int | None, Query(ge=1, le=1_000_000)]


def about(visit: Visit, enquiry: Enquiry) -> Json:
    """What a draft's page and a quote's page both show."""
    rfqs = visit.rfqs
    return {
        "notes": rfqs.notes(enquiry.id),
        "files": rfqs.files(enquiry.id),
        "people": rfqs.people(),
    }


def record(visit: Visit, enquiry: Enquiry) -> Response:
    answer = visit.desk.get_quote(enquiry.number).typed_answer.to_json() if enquiry.number else None
    revisions, log = visit.rfqs.revisions(enquiry.id), visit.rfqs.log(enquiry.id)
    return page(
        visit,
        "record.html",
        enquiry=enquiry,
        answer=answer,
        revisions=revisions,
        log=log,
        thread=visit.desk.reception.thread(enquiry.id),
        marking=Marking(visit.desk, enquiry),
        orders=to_json(visit.rfqs.orders(enquiry.id)),
        formats=_formats(visit) if enquiry.order_number else [],
        mailed=visit.rfqs.mailed_order(enquiry.id),
        **about(visit, enquiry),
    )


def _formats(visit: Visit) -> list[str]:
    try:
        return list(visit.desk.orders.formats())
    except InputError:  # the page still opens, and the link then names the fault
        return ["csv"]


@routes.get("/rfqs/{name}/quote.pdf")
def pdf(visit: Staff, name: str, revision: Ordinal = None) -> Response:
    quote = visit.desk.get_quote(visit.rfqs.get(name).name, revision)
    return download(quote.pdf, quote.file_name, "application/pdf")


@routes.get("/rfqs/{name}/drawing")
def drawing(visit: Staff, name: str, line: Ordinal = None, format: str = "svg") -> Response:
    found = visit.rfqs.offer(name, line or 1)
    made = visit.desk.drawing(found.candidates[0], format, units=found.units)
    return download(made.content, made.file_name, made.media_type)


@routes.post("/rfqs/{name}/order")
def win(visit: Sales, name: str) -> Response:
    enquiry = visit.rfqs.won(
        name,
        visit.typed("note"),
        version=visit.number("version"),
        po=visit.typed("po"),
        quantities=visit.quantities(),
        files=visit.uploads("file"),
        message=visit.number("message") if visit.typed("message") else None,
        confirm=bool(visit.typed("confirm")),
    )
    return go(visit, f"/rfqs/{enquiry.id}")


@routes.post("/rfqs/{name}/outcome")
def outcome(visit: Sales, name: str) -> Response:
    rfqs, seen = visit.rfqs, visit.number("version")
    match visit.typed("do"):
        case "won":
            return win(visit, name)
        case "lost":
            enquiry = rfqs.lost(name, visit.typed("reason"), version=seen)
        case "revise":
            enquiry = rfqs.revise(name, version=seen)
        case "reopen":
            enquiry = rfqs.reopen(name, version=seen)
        case "mail":
            visit.desk.outbox.send_quote(enquiry := rfqs.get(name), visit.actor)
        case "copy":
            enquiry = rfqs.copy(name)
        case _:
            raise InputError("there is no such action; reload the page and try again")
    return go(visit, f"/rfqs/{enquiry.id}")
