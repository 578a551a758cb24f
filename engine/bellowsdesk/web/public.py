"""What customers see: the request page, and a quote behind its link. Neither shows any cost."""

from fastapi import APIRouter, Response

from bellowsdesk.model.answer import for_customer
from bellowsdesk.web.access import Anyone
from bellowsdesk.web.pages import download, go, page

routes = APIRouter(include_in_schema=False)


@routes.get("/quote/{secret}")
def view(visit: Anyone, secret: str) -> Response:
    enquiry, quote = visit.desk.links.open(secret)
    return page(
        visit,
        "offer.html",
        state=enquiry.state,
        number=quote.number,
        revision=quote.revision,
        answer=for_customer(quote.typed_answer),
    )


@routes.get("/quote/{secret}/pdf")
def pdf(visit: Anyone, secret: str) -> Response:
    quote = visit.desk.links.open(secret)[1]
    return download(quote.pdf, quote.file_name, "application/pdf")


@routes.post("/quote/{secret}")
def accept(visit: Anyone, secret: str) -> Response:
    visit.desk.links.accept(
        secret, visit.number("revision"), visit.typed("name"), visit.typed("order")
    )
    return go(visit, f"/quote/{secret}")
