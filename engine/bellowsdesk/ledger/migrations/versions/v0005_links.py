"""A new link for each quote whose link was given to more than one customer."""

import json
import secrets
from itertools import pairwise
from typing import Any

import sqlalchemy as sa
from alembic import op

from bellowsdesk.model.request import Customer
from bellowsdesk.pricing.customers import is_same_customer

revision = "0005"
down_revision = "0004"

_REVISED = sa.text("SELECT id, number FROM enquiries WHERE revision > 1 AND link IS NOT NULL")
_REQUESTS = sa.text(
    "SELECT r.request FROM revisions r JOIN quotes q ON q.id = r.quote_id "
    "WHERE q.number = :number ORDER BY r.revision"
)
_RENEW = sa.text("UPDATE enquiries SET link = :link WHERE id = :id")


def upgrade() -> None:
    connection = op.get_bind()
    for id, number in connection.execute(_REVISED).all():
        requests = connection.scalars(_REQUESTS, {"number": number})
        customers = [_customer(json.loads(each).get("customer", {})) for each in requests]
        if not all(is_same_customer(*pair) for pair in pairwise(customers)):
            connection.execute(_RENEW, {"id": id, "link": secrets.token_urlsafe(24)})


def _customer(stated: dict[str, Any]) -> Customer:
    return Customer(**{key: str(stated.get(key) or "") for key in ("company", "name", "email")})
