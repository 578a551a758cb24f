"""Add up a quote or an order."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext

from bellowsdesk.model.money import Totals
from bellowsdesk.pricing.currency import minor_unit

# Our own context: a host program's precision must not move a price.
EXACT = Context(prec=80, rounding=ROUND_HALF_UP)
_ZERO = Decimal(0)


def add_up(
    line_totals: Sequence[Decimal],
    currency: str,
    minimum_order: Decimal,
    tax_label: str,
    tax_percent: Decimal,
    notes: tuple[str, ...] = (),
) -> Totals:
    """The minimum-order charge is taxed; an empty order owes nothing."""
    with localcontext(EXACT):
        least = minor_unit(currency)
        subtotal = sum(line_totals, _ZERO).quantize(least)
        charge = (max(minimum_order - subtotal, _ZERO) if line_totals else _ZERO).quantize(least)
        tax = ((subtotal + charge) * tax_percent / 100).quantize(least)
        if charge:
            notes += (
                f"The minimum order is {currency} {minimum_order:,f}; "
                f"a charge of {currency} {charge:,f} makes up the difference.",
            )
        return Totals(
            subtotal=subtotal,
            minimum_order=minimum_order,
            minimum_charge=charge,
            tax_label=tax_label,
            tax_percent=tax_percent,
            tax=tax,
            total=subtotal + charge + tax,
            notes=notes,
        )
