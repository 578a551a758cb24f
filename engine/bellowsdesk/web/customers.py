"""Customers and their discounts."""

from dataclasses import asdict

from fastapi import APIRouter, Response

from bellowsdesk.model.request import Customer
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
    return page(visit, "customer.html", record=record, rows=rows)


@routes.post("/customers/edit")
def save(visit: Sales) -> Response:
    typed = Customer(**{name: visit.typed(name) for name in asdict(Customer())})
    visit.desk.customers.save(typed, visit.typed("discount"), actor=visit.actor)
    return go(visit, "/customers")
