"""The API for the inbox, the overview and customers."""

from typing import Annotated

from fastapi import Query, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from bellowsdesk.desk.uploads import Upload
from bellowsdesk.model.json_form import to_json
from bellowsdesk.web.access import AnyToken, SalesToken
from bellowsdesk.web.api import TAKES_A_FILE, Body, Limit, Offset, router
from bellowsdesk.web.api_rfqs import Contact
from bellowsdesk.web.problems import AsciiJson

routes = router("RFQs")


class Person(Body):
    name: str = ""
    email: str = ""
    phone: str = ""


class Terms(Contact):
    discount_percent: str | float | None = None
    tax_percent: str | float | None = None
    currency: str = ""
    terms: str = ""
    contacts: list[Person] = Field([], description="All the contacts besides the main one.")


@routes.get("/api/rfqs")
def inbox(
    visit: AnyToken,
    state: str = "",
    search: str = "",
    limit: Limit = 50,
    offset: Offset = 0,
    view: Annotated[str, Query(description="mine, waiting or expiring.")] = "",
    person: Annotated[str, Query(description="Whose view it is. By default, the token's.")] = "",
) -> Response:
    listed = visit.desk.inbox
    actor = listed.person(person) if person else visit.actor
    rows = listed.page(state, search, limit=limit, offset=offset, view=view, actor=actor)
    return AsciiJson({"rfqs": listed.describe(rows)})


@routes.get("/api/customers")
def customers(visit: AnyToken, search: str = "", limit: Limit = 50, offset: Offset = 0) -> Response:
    return AsciiJson(
        {"customers": to_json(visit.desk.customers.page(search, limit=limit, offset=offset))}
    )


@routes.put("/api/customers")
def save_customer(visit: SalesToken, body: Terms) -> Response:
    """Fields that are left out stay as they are."""
    changes = body.model_dump(exclude_unset=True)
    return AsciiJson(to_json(visit.desk.customers.update(body.company, changes, actor=visit.actor)))


@routes.post("/api/customers/import", openapi_extra=TAKES_A_FILE)
async def import_customers(
    visit: SalesToken,
    name: Annotated[str, Query(max_length=200, description="The file's name.")] = "customers",
    sheet: str | None = None,
    mapping: Annotated[list[str] | None, Query(alias="map", description="HEADING=COLUMN")] = None,
) -> Response:
    """The body is the spreadsheet. If any row has a fault, nothing is changed."""
    file = Upload(name, await visit.request.body())
    columns = {pair.rpartition("=")[0]: pair.rpartition("=")[2] for pair in mapping or ()}
    done = await run_in_threadpool(
        visit.desk.customers.import_file, file, mapping=columns, sheet=sheet, actor=visit.actor
    )
    return AsciiJson(to_json(done))


@routes.get("/api/overview")
def overview(visit: AnyToken, days: int = 90) -> Response:
    return AsciiJson(to_json(visit.desk.inbox.overview(days)))
