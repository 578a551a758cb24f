"""What a customer sees behind a quote's link. It shows no cost."""

from fastapi import APIRouter, Response

from bellowsdesk.errors import InputError, NotFoundError
from bellowsdesk.model.answer import for_customer
from bellowsdesk.model.json_form import to_json
from bellowsdesk.web.access import Anyone
from bellowsdesk.web.pages import download, go, page

routes = APIRouter(include_in_schema=False)


@routes.get("/quote/{secret}")
def view(visit: Anyone, secret: str, asked: bool = False) -> Response:
    links = visit.desk.links
    enquiry, quote = links.open(secret)
    return page(
        visit,
        "offer.html",
        state=enquiry.state,
        number=quote.number,
        revision=quote.revision,
        answer=for_customer(quote.typed_answer),
        order=to_json(links.order(secret)),
        logo=links.logo(),
        asked=asked,
    )


@routes.get("/quote/{secret}/pdf")
def pdf(visit: Anyone, secret: str) -> Response:
    quote = visit.desk.links.open(secret)[1]
    return download(quote.pdf, quote.file_name, "application/pdf")


@routes.get("/quote/{secret}/confirmation")
def confirmation(visit: Anyone, secret: str) -> Response:
    if (order := visit.desk.links.order(secret)) is None:
        raise NotFoundError("this quotation has no order to confirm")
    name, content = visit.desk.orders.confirmation(order.number)
    return download(content, name, "application/pdf")


@routes.post("/quote/{secret}")
def answer(visit: Anyone, secret: str) -> Response:
    links, revision, name = visit.desk.links, visit.number("revision"), visit.typed("name")
    match visit.typed("do") or "accept":
        case "accept":
            return accept(visit, secret)
        case "total":
            return _total(visit, secret, revision)
        case "decline":
            links.decline(secret, revision, name, visit.typed("reason"))
        case "change":
            links.ask_for_change(secret, revision, name, visit.typed("change"))
            return go(visit, f"/quote/{secret}", asked=1)
        case _:
            raise InputError("there is no such action; reload the page and try again")
    return go(visit, f"/quote/{secret}")


@routes.post("/quote/{secret}/order")
def accept(visit: Anyone, secret: str) -> Response:
    """It has a path of its own, since only this may bring a file."""
    given = visit.typed("name"), visit.typed("order"), visit.quantities(), visit.uploads("file")
    visit.desk.links.accept(secret, visit.number("revision"), *given)
    return go(visit, f"/quote/{secret}")


def _total(visit: Anyone, secret: str, revision: int) -> Response:
    totals, currency = visit.desk.links.totals(secret, revision, visit.quantities())
    return page(visit, "offer_total.html", totals=to_json(totals), currency=currency)
