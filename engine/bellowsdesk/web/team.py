"""An RFQ's owner, an approver's refusal and the choice of a contact: the page and the API."""

from fastapi import APIRouter, Response
from pydantic import Field

from bellowsdesk.web.access import AdminToken, AnyToken, Drafter, DrafterToken
from bellowsdesk.web.api import router
from bellowsdesk.web.api_rfqs import Reasoned, Step
from bellowsdesk.web.pages import go
from bellowsdesk.web.problems import AsciiJson

routes = APIRouter(include_in_schema=False)
api = router("Team")


class Owner(Step):
    owner: str = Field(description="A name from GET /api/people, or a blank for nobody.")


class ChosenContact(Step):
    company: str
    contact: int = Field(description="Counted from 1, which is the main contact.")


@routes.post("/rfqs/{name}/owner")
def give(visit: Drafter, name: str) -> Response:
    # The form sends no owner while it shows one who cannot be chosen, such as a closed account.
    if "owner" in visit.form:
        visit.rfqs.assign(name, visit.typed("owner"))
    return go(visit, f"/rfqs/{visit.rfqs.get(name).id}")


@api.get("/api/people")
def people(visit: AnyToken) -> Response:
    """Those who can own an RFQ."""
    return AsciiJson({"people": visit.rfqs.people()})


@api.post("/api/rfqs/{name}/assign")
def assign(visit: DrafterToken, name: str, body: Owner) -> Response:
    return AsciiJson(visit.rfqs.describe(visit.rfqs.assign(name, body.owner, version=body.version)))


@api.post("/api/rfqs/{name}/refuse")
def refuse(visit: AdminToken, name: str, body: Reasoned) -> Response:
    refused = visit.rfqs.refuse(name, body.reason, version=body.version)
    return AsciiJson(visit.rfqs.describe(refused))


@api.post("/api/rfqs/{name}/contact")
def use_contact(visit: DrafterToken, name: str, body: ChosenContact) -> Response:
    changed = visit.rfqs.use_contact(name, body.company, body.contact, version=body.version)
    return AsciiJson(visit.rfqs.describe(changed))
