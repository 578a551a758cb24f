"""What a part costs and what it sells for. Every amount is a Decimal."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

CostKind = Literal["setup", "piece", "surcharge_percent", "surcharge_piece"]


@dataclass(frozen=True)
class CostItem:
    """One entry of a family's cost model, worked out for one candidate, in the book's currency.

    `setup` is charged once a line and `piece` for each part made to order; neither applies to a
    part with list prices. Surcharges apply to both. `lead_days` adds to the lead time.
    """

    label: str
    kind: CostKind
    amount: Decimal
    lead_days: int = 0


@dataclass(frozen=True)
class Costing:
    """All that pricing knows of a candidate. `list_prices` is (least quantity, unit price)."""

    source: str
    list_prices: tuple[tuple[int, Decimal], ...] = ()
    on_hand: int | None = None
    items: tuple[CostItem, ...] = ()


@dataclass(frozen=True)
class Step:
    """One step of a price's breakdown, per piece. For the desk, never for the customer."""

    label: str
    amount: Decimal


@dataclass(frozen=True)
class Price:
    """The price of one quantity. `notes` are for the customer, `breakdown` is not."""

    quantity: int
    unit: Decimal
    total: Decimal
    lead_days: int
    notes: tuple[str, ...] = ()
    breakdown: tuple[Step, ...] = ()


@dataclass(frozen=True)
class Totals:
    """The order as a whole, at the first quantity of each priced line."""

    subtotal: Decimal
    minimum_order: Decimal
    minimum_charge: Decimal
    tax_label: str
    tax_percent: Decimal
    tax: Decimal
    total: Decimal
    notes: tuple[str, ...] = ()
