"""Lead times, in calendar days from the order."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from math import ceil

from bellowsdesk.model.money import Costing
from bellowsdesk.pricing.breaks import break_at


@dataclass(frozen=True)
class Expedite:
    surcharge_percent: Decimal
    lead_factor: Decimal
    min_days: int


@dataclass(frozen=True)
class LeadTimes:
    """`tables` holds (least quantity, days) in rising order, for each way of supplying a part."""

    tables: Mapping[str, tuple[tuple[int, int], ...]]
    expedite: Expedite | None

    def days(self, costing: Costing, quantity: int) -> int:
        if costing.source == "stock":
            # An unknown stock level promises nothing from the shelf.
            supply = "stock_on_hand" if quantity <= (costing.on_hand or 0) else "stock_short"
        else:
            supply = "table" if costing.source == "table" else "custom"
        return break_at(self.tables[supply], quantity)[1]

    def expedited(self, days: int) -> int:
        """Return the shortest lead time on offer, which may be no shorter than `days`."""
        if self.expedite is None:
            return days
        return min(days, max(self.expedite.min_days, ceil(days * self.expedite.lead_factor)))
