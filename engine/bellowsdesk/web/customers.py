"""Customers with their contacts and terms, and their import."""

from dataclasses import asdict

from fastapi import APIRouter, Response

from bellowsdesk.model.request import Customer, Json
from bellowsdesk.web.access import Sales, Staff
from bellowsdesk.web.pages import ROWS, PageNumber, go, page

routes = APIRouter(include_in_schema=False)


@routes.get("/customers")
def customers(visit: Staff, q: str = "", number: PageNumber = 1) -> Response:
    rows = visit.desk.customers.page(q, limit=ROWS + 1, offset=(number - 1) * ROWS)
    return page(visit, "customers.html", rows=rows, q=q, number=number)


@routes.get("/customers/edit")
def customer(visit: Staff, company: str = "") -> Response:
    record = visit.desk.customers.get(company) if company else None
    rows = visit.desk.inbox.page(company=company) if company else []
    return page(
        visit,
        "customer.html",
        record=record,
        rows=rows,
        older_wins=visit.desk.inbox.older_wins(rows),
        currencies=visit.desk.catalog.currencies(),
    )


@routes.post("/customers/edit")
def save(visit: Sales) -> Response:
    typed: Json = {name: visit.typed(name) for name in asdict(Customer())}
    typed["discount_percent"] = visit.typed("discount")
    # A post that does not name these leaves them as they are.
    for name in ("tax_percent", "currency", "terms"):
        if name in visit.form:
            typed[name] = visit.typed(name)
    contacts: dict[str, dict[str, str]] = {}
    for key, text in visit.group("contact").items():
        row, _, name = key.partition(".")
        contacts.setdefault(row, {})[name] = text
    if contacts:
        typed["contacts"] = list(contacts.values())
    visit.desk.customers.update(typed["company"], typed, actor=visit.actor)
    return go(visit, "/customers")


@routes.post("/customers/import")
def import_file(visit: Sales) -> Response:
    done = visit.desk.customers.import_file(
        visit.upload(), sheet=visit.typed("sheet").strip() or None, actor=visit.actor
    )
    return page(visit, "customers_imported.html", done=done)
