"""An RFQ as the desk works on it, and what has happened to it."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from bellowsdesk.model.decisions import Decisions
from bellowsdesk.model.request import Json

STATES = {
    "held": "Held for the desk",
    "waiting": "Asked the customer",
    "draft": "Draft",
    "review": "With an engineer",
    "approval": "Needs approval",
    "ready": "Ready to issue",
    "quoted": "Quoted",
    "no_fit": "No fit",
    "won": "Won",
    "lost": "Lost",
    "expired": "Expired",
    "discarded": "Discarded",
}
EDITABLE = ("held", "waiting", "draft", "review", "approval", "ready")


@dataclass(frozen=True)
class Enquiry:
    """`request` is the RFQ as it now stands, and `decisions` is what the desk has made of it.

    `number` and `revision` are of the quote last issued. `misfits` names what kept lines from
    fitting, and `reason` says why the order was lost. `link` is the secret that lets the
    customer view and accept the quote. Once it is won, `total` and `po` are those of its order.
    A win from before there were orders has no `order_number`.
    """

    id: int
    version: int
    state: str
    number: str | None
    revision: int
    company: str
    summary: str
    source: str
    owner: str
    created: datetime
    updated: datetime
    answered: datetime | None
    valid_until: date | None
    currency: str
    total: Decimal | None
    reason: str
    misfits: list[str]
    link: str | None
    po: str = ""
    order_number: str | None = None
    request: Json = field(default_factory=dict)
    decisions: Json = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.number or f"RFQ-{self.id}"

    @property
    def editable(self) -> bool:
        return self.state in EDITABLE

    @property
    def decided(self) -> Decisions:
        """`decisions` as a record, which the caller may change freely."""
        return Decisions.from_json(self.decisions)

    @property
    def decided_by_hand(self) -> bool:
        return self.decided.by_hand


@dataclass(frozen=True)
class Event:
    time: datetime
    actor: str
    action: str
    detail: str


class Once(NamedTuple):
    """An idempotency key, and a digest of what was asked under it."""

    key: str
    digest: str
