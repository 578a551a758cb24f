"""A won quote, at the quantities that the customer chose. It never changes."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from bellowsdesk.model.json_form import from_json, to_json
from bellowsdesk.model.money import Totals
from bellowsdesk.model.request import Customer, Json


@dataclass(frozen=True)
class OrderLine:
    """`line` is its number in the quote, and `source` that of its part, such as stock."""

    line: int
    family: str
    source: str
    part: str
    description: str
    customer_part: str
    quantity: int
    unit: Decimal
    total: Decimal
    lead_days: int


@dataclass(frozen=True)
class Order:
    """`po` is the customer's own number for it, and `accepted_by` whoever recorded the win.

    A quote that was won before there were orders is `valued_at_first_quantity`. `cancelled` is the
    day on which the win was undone.
    """

    number: str
    quote: str
    revision: int
    date: datetime.date
    po: str
    note: str
    accepted_by: str
    customer: Customer
    reference: str
    currency: str
    sample_prices: bool
    lines: tuple[OrderLine, ...]
    totals: Totals
    terms: tuple[str, ...]
    valued_at_first_quantity: bool = False
    cancelled: datetime.date | None = None

    @classmethod
    def from_json(cls, stored: Json) -> "Order":
        return from_json(Order, stored)

    def to_json(self) -> Json:
        document: Json = to_json(self)
        return document
