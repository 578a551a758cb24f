"""What an approver is shown: each low price beside its list price, and a refusal that stands."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from itertools import takewhile

from bellowsdesk.desk.quotes.draft_answer import DraftAnswer, reductions
from bellowsdesk.model.decisions import Refusal
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.money import Price, Step

# The label of the step at which a breakdown leaves the list price.
_DISCOUNT_STEP = "Customer discount"


@dataclass(frozen=True)
class PriceToApprove:
    """`text` is its entry in `unapproved`. `breakdown` adds up to `list_unit`."""

    text: str
    line: int
    part: str
    quantity: int
    currency: str
    list_unit: Decimal
    breakdown: tuple[Step, ...]
    unit: Decimal
    percent_off: str
    reason: str


def prices_to_approve(worked: DraftAnswer, enquiry: Enquiry | None = None) -> list[PriceToApprove]:
    """Only the `enquiry` knows the reason for a discount on the whole quote."""
    if not worked.unapproved:
        return []
    discount = enquiry.decided.discount if enquiry else None
    return list(_prices(worked, discount.reason if discount else ""))


def standing_refusal(worked: DraftAnswer, enquiry: Enquiry) -> Refusal | None:
    """A refusal lapses when the prices change, or are approved after all."""
    refusal = enquiry.decided.refusal
    return refusal if refusal and list(refusal.of) == worked.unapproved else None


def _prices(worked: DraftAnswer, discount_reason: str) -> Iterator[PriceToApprove]:
    assert worked.deal and worked.answer
    deal, unapproved = worked.deal, set(worked.unapproved)
    for each in reductions(worked.lines, deal, worked.answer.customer.company):
        if each.text in unapproved:
            by_hand = each.line.decided.prices.get(str(each.price.quantity))
            yield PriceToApprove(
                each.text,
                each.line.number,
                each.part,
                each.price.quantity,
                deal.currency,
                *_before_discount(each.computed, deal.minor_unit),
                each.price.unit,
                f"{each.percent_off:.1f}",
                by_hand.reason if by_hand else discount_reason,
            )


def _before_discount(price: Price, minor_unit: Decimal) -> tuple[Decimal, tuple[Step, ...]]:
    steps = tuple(takewhile(lambda s: not s.label.startswith(_DISCOUNT_STEP), price.breakdown))
    if len(steps) == len(price.breakdown):
        return price.unit, steps
    exact = sum((step.amount for step in steps), Decimal(0))
    unit = exact.quantize(minor_unit, ROUND_HALF_UP)
    return unit, steps if unit == exact else (*steps, Step("Rounding", unit - exact))
