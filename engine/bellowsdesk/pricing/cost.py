"""What a quantity of one part comes to in the book's currency, before any customer's terms."""

from collections.abc import Sequence
from decimal import Decimal

from bellowsdesk.model.money import Costing
from bellowsdesk.pricing.breaks import break_at

# Beyond this an amount is a broken cost formula, and would outrun exact arithmetic.
_LARGEST = Decimal(10) ** 15


class Cost:
    """A costing, sorted out once for all its quantities.

    Amounts are for the whole line. Dividing by the quantity comes last, so that a set-up cost
    shared among the pieces cannot tip a price that lies exactly on half a cent.
    """

    def __init__(self, costing: Costing, factors: Sequence[tuple[int, Decimal]]) -> None:
        self._listed = bool(costing.list_prices)
        self._items = [
            item for item in costing.items if not (self._listed and item.kind in ("setup", "piece"))
        ]
        self.lead_days = sum(item.lead_days for item in self._items)
        amounts = [item.amount for item in self._items] + [p for _, p in costing.list_prices]
        self.known = all(a.is_finite() and abs(a) < _LARGEST for a in amounts)
        if not self.known:
            return
        self.breaks = sorted(costing.list_prices) if self._listed else factors
        self._sums = dict.fromkeys(
            ("setup", "piece", "surcharge_percent", "surcharge_piece"), Decimal(0)
        )
        for item in self._items:
            self._sums[item.kind] += item.amount
        # Surcharges alone are not a price.
        if self._listed:
            self.known = all(price > 0 for _, price in self.breaks)
        else:
            self.known = self._sums["setup"] > 0 or self._sums["piece"] > 0

    def line(self, quantity: int) -> Decimal:
        sums = self._sums
        piece = self._piece(break_at(self.breaks, quantity)[1])
        surcharges = piece * sums["surcharge_percent"] / 100 + sums["surcharge_piece"]
        return (piece + surcharges) * quantity + sums["setup"]

    def steps(self, quantity: int) -> list[tuple[str, Decimal]]:
        """Return the labelled parts of `line`."""
        least, value = break_at(self.breaks, quantity)
        pieces = self._piece(value) * quantity
        if self._listed:
            steps = [(f"List price from {least:,}", pieces)]
        else:
            steps = [(i.label, i.amount * quantity) for i in self._items if i.kind == "piece"]
            saving = pieces - self._sums["piece"] * quantity
            steps.append((f"Quantity break from {least:,} (× {value:f})", saving))
        for item in self._items:
            if item.kind == "surcharge_percent":
                label = f"{item.label} ({item.amount.normalize():+f}%)"
                steps.append((label, pieces * item.amount / 100))
            elif item.kind == "surcharge_piece":
                steps.append((item.label, item.amount * quantity))
            elif item.kind == "setup":
                steps.append((f"{item.label} (shared by {quantity:,})", item.amount))
        return steps

    def _piece(self, break_value: Decimal) -> Decimal:
        return break_value if self._listed else self._sums["piece"] * break_value
