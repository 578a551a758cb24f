"""The public page on which a customer asks for a quote."""

from fastapi import APIRouter, Response

from bellowsdesk.desk.messages.request_form import HEADER
from bellowsdesk.web.access import Anyone
from bellowsdesk.web.forms import fields
from bellowsdesk.web.pages import download, go, page

routes = APIRouter(include_in_schema=False)


@routes.get("/request")
def request_page(visit: Anyone, family: str = "") -> Response:
    form, families = visit.desk.request_form, visit.desk.catalog.families()
    family, _ = form.schema(family)
    return page(
        visit,
        "request.html",
        family=family,
        families=families,
        groups={name: fields(form.schema(name)[1], {}, None) for name in (family, *families)},
    )


@routes.get("/request/form.pdf")
def blank_form(visit: Anyone, family: str = "") -> Response:
    family, _ = visit.desk.request_form.schema(family)
    return download(visit.desk.form(family), f"{family}-form.pdf", "application/pdf")


@routes.post("/request")
def submit(visit: Anyone) -> Response:
    visit.desk.request_form.submit(
        visit.typed("family"),
        {name: visit.typed(name).strip() for name in HEADER},
        visit.group("f"),
        visit.uploads("files"),
        address=visit.address,
        is_spam=bool(visit.typed("homepage")),
    )
    return go(visit, "/request/received")


@routes.get("/request/received")
def received(visit: Anyone) -> Response:
    visit.desk.request_form.schema()
    return page(visit, "received.html")
