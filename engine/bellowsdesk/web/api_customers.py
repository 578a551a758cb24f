"""The API for the inbox, the overview and customers."""

from dataclasses import asdict

from fastapi import Response

from bellowsdesk.model.json_form import to_json
from bellowsdesk.model.request import Customer
from bellowsdesk.web.access import AnyToken, SalesToken
from bellowsdesk.web.api import Limit, Offset, router
from bellowsdesk.web.api_rfqs import Contact
from bellowsdesk.web.problems import AsciiJson

routes = router("RFQs")


class Terms(Contact):
    discount_percent: str | float | None = None


@routes.get("/api/rfqs")
def inbox(
    visit: AnyToken, state: str = "", search: str = "", limit: Limit = 50, offset: Offset = 0
) -> Response:
    return AsciiJson(
        {"rfqs": to_json(visit.desk.inbox.page(state, search, limit=limit, offset=offset))}
    )


@routes.get("/api/customers")
def customers(visit: AnyToken, search: str = "", limit: Limit = 50, offset: Offset = 0) -> Response:
    return AsciiJson(
        {"customers": to_json(visit.desk.customers.page(search, limit=limit, offset=offset))}
    )


@routes.put("/api/customers")
def save_customer(visit: SalesToken, body: Terms) -> Response:
    """Fields that are left out stay as they are."""
    given = asdict(visit.desk.customers.find(body.company) or Customer()) | body.model_dump(
        exclude_unset=True
    )
    customer = Customer(**{name: given[name] for name in asdict(Customer())})
    return AsciiJson(
        to_json(
            visit.desk.customers.save(customer, given.get("discount_percent"), actor=visit.actor)
        )
    )


@routes.get("/api/overview")
def overview(visit: AnyToken, days: int = 90) -> Response:
    return AsciiJson(to_json(visit.desk.inbox.overview(days)))
