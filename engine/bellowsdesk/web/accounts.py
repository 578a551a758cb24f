"""The admin's page: accounts and API tokens."""

from fastapi import APIRouter, Response

from bellowsdesk.model.people import ROLES, WEBHOOK
from bellowsdesk.web.access import Admin, Visit
from bellowsdesk.web.pages import go, page

routes = APIRouter(include_in_schema=False)


@routes.get("/accounts")
def accounts(visit: Admin) -> Response:
    return _page(visit)


@routes.post("/accounts")
def create(visit: Admin) -> Response:
    visit.desk.accounts.create(
        visit.typed("name"),
        visit.typed("password"),
        visit.group("role"),
        visit.actor,
        email=visit.typed("email"),
    )
    return go(visit, "/accounts")


@routes.post("/accounts/change")
def change(visit: Admin) -> Response:
    visit.desk.accounts.change(
        visit.typed("name"),
        visit.actor,
        password=visit.typed("password") or None,
        roles=visit.group("role"),
        active="active" in visit.form,
        email=visit.typed("email") if "email" in visit.form else None,
    )
    return go(visit, "/accounts")


@routes.post("/accounts/tokens")
def create_token(visit: Admin) -> Response:
    return _page(
        visit,
        visit.desk.accounts.create_token(
            visit.typed("name"),
            [WEBHOOK] if WEBHOOK in visit.group("role") else visit.group("role"),
            visit.actor,
        ),
    )


@routes.post("/accounts/tokens/revoke")
def revoke_token(visit: Admin) -> Response:
    visit.desk.accounts.revoke_token(visit.typed("name"), visit.actor)
    return go(visit, "/accounts")


def _page(visit: Visit, secret: str = "") -> Response:
    accounts, log = visit.desk.accounts, visit.desk.inbox.log()
    return page(
        visit,
        "accounts.html",
        accounts=accounts.all(),
        tokens=accounts.tokens(),
        secret=secret,
        roles=ROLES,
        log=log,
    )
