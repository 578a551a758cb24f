"""Prices and totals for one customer, in one currency, on one day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal, localcontext
from functools import cached_property

from bellowsdesk.errors import InputError
from bellowsdesk.model.answer import OTHER
from bellowsdesk.model.money import Costing, Price, Step, Totals
from bellowsdesk.pricing.cost import Cost
from bellowsdesk.pricing.lead_times import LeadTimes
from bellowsdesk.pricing.totals import EXACT, add_up

MAX_QUANTITY = 10**12

_ZERO = Decimal(0)


@dataclass(frozen=True, kw_only=True)
class Deal:
    """The terms of one quote. Make one with `PriceBook.deal`.

    `rate` turns the book's currency into `currency`. `notes` concern the whole quote and come
    back in `totals`. `lead_days` is a lead time that the desk has set, whatever the quantity.
    """

    currency: str
    on: date
    valid_until: date
    rate: Decimal
    rate_is_stale: bool
    minor_unit: Decimal
    discount_percent: Decimal
    base_minimum_order: Decimal
    tax_label: str
    tax_percent: Decimal
    factors: tuple[tuple[int, Decimal], ...]
    lead_times: LeadTimes
    notes: tuple[str, ...]
    terms: tuple[str, ...] = ()
    lead_days: int | None = None

    @cached_property
    def minimum_order(self) -> Decimal:
        with localcontext(EXACT):
            return (self.base_minimum_order * self.rate).quantize(self.minor_unit)

    def prices(
        self,
        costing: Costing,
        quantities: Sequence[int],
        *,
        expedite: bool = False,
        required_by: date | None = None,
    ) -> tuple[Price, ...]:
        """Price each quantity, in the order given.

        Return no prices at all when the costing gives none, or gives one that is not above zero:
        such a part needs a person.
        """
        for quantity in quantities:
            if not 1 <= quantity <= MAX_QUANTITY:
                cause = f"a quantity must be from 1 to {MAX_QUANTITY:,}, not {quantity}"
                raise InputError(cause, place="quantities")
        with localcontext(EXACT):
            cost = Cost(costing, self.factors)
            if not cost.known:
                return ()
            offers = _Offers(self, costing, cost, expedite)
            if any(offers[quantity].line <= 0 for quantity in quantities):
                return ()
            return tuple(self._price(offers, quantity, required_by) for quantity in quantities)

    def by_hand(
        self, computed: Price | None, source: str, quantity: int, unit: Decimal, reason: str
    ) -> Price:
        """A unit price that the desk has set. Notes about other amounts would now mislead."""
        with localcontext(EXACT):
            days = 0 if source == OTHER else self.lead_times.days(Costing(source), quantity)
            days = days if self.lead_days is None else self.lead_days
            was = computed or Price(quantity, _ZERO, _ZERO, days)
            unit = unit.quantize(self.minor_unit)
            return replace(
                was,
                unit=unit,
                total=unit * quantity,
                notes=tuple(note for note in was.notes if self.currency not in note),
                breakdown=(*was.breakdown, Step(f"Set by hand: {reason}", unit - was.unit)),
            )

    def charge(self, amount: Decimal, quantity: int, days: int) -> Price:
        """A standard charge, which has no price breaks and takes no discount."""
        with localcontext(EXACT):
            unit = (amount * self.rate).quantize(self.minor_unit)
            steps = (Step("Standard charge", unit),)
            return Price(
                quantity,
                unit,
                unit * quantity,
                days if self.lead_days is None else self.lead_days,
                (),
                steps,
            )

    def totals(self, line_totals: Sequence[Decimal]) -> Totals:
        terms = self.minimum_order, self.tax_label, self.tax_percent
        return add_up(line_totals, self.currency, *terms, self.notes)

    @property
    def discount_note(self) -> str:
        return f"Prices include your discount of {self.discount_percent.normalize():f}%."

    def _price(self, offers: "_Offers", quantity: int, required_by: date | None) -> Price:
        offer = offers[quantity]
        return Price(
            quantity=quantity,
            unit=offer.unit,
            total=offer.total,
            lead_days=offer.lead_days if self.lead_days is None else self.lead_days,
            notes=(
                *self._price_notes(offers, quantity),
                *self._delivery_notes(offers, quantity, required_by),
            ),
            breakdown=self._breakdown(offers.cost, quantity, offer),
        )

    def _breakdown(self, cost: Cost, quantity: int, offer: "_Offer") -> tuple[Step, ...]:
        parts = cost.steps(quantity)
        rush = offer.line * offer.rush_percent / 100
        if rush:
            parts.append((f"Expedite (+{offer.rush_percent:f}%)", rush))
        if self.discount_percent:
            discount = (offer.line + rush) * self.discount_percent / 100
            parts.append((f"Customer discount ({self.discount_percent:f}%)", -discount))
        scale, fine = self.rate / quantity, self.minor_unit.scaleb(-2)
        steps = [Step(label, (part * scale).quantize(fine)) for label, part in parts if part]
        if rounding := offer.unit - sum(step.amount for step in steps):
            steps.append(Step("Rounding", rounding))
        return tuple(steps)

    def _price_notes(self, offers: "_Offers", quantity: int) -> Iterator[str]:
        breaks, total = offers.cost.breaks, offers[quantity].total
        if quantity < breaks[0][0]:
            yield f"The first price break is {breaks[0][0]:,}; its price is used here."
        larger = [
            (offers[least].total, -least)
            for least, _ in breaks
            if least > quantity and offers[least].line > 0
        ]
        if larger and (best := min(larger))[0] <= total:
            yield f"{-best[1]:,} cost no more than {quantity:,}: {self._money(best[0])} in all."
        if total < self.minimum_order:
            yield (
                f"Ordered alone, this is below the minimum order of "
                f"{self._money(self.minimum_order)}, and the difference is charged."
            )

    def _delivery_notes(
        self, offers: "_Offers", quantity: int, required_by: date | None
    ) -> Iterator[str]:
        offer, days = offers[quantity], self.lead_days
        if days is None:
            yield from self._supply_notes(offers, quantity)
            days = offer.lead_days
        if required_by is not None and days > (available := (required_by - self.on).days):
            note = f"Ordered on {self.on}, this ships {_days(days - available)} after the date "
            note += f"required, {required_by}."
            if self.lead_days is None and self.lead_times.expedited(offer.usual_days) <= available:
                note += " Expedited, it would ship in time."
            yield note

    def _supply_notes(self, offers: "_Offers", quantity: int) -> Iterator[str]:
        offer, on_hand = offers[quantity], offers.costing.on_hand or 0
        if offers.costing.source == "stock" and 0 < on_hand < quantity:
            sooner = offers[on_hand].lead_days
            if sooner < offer.lead_days:
                yield (
                    f"{on_hand:,} can ship from stock in {_days(sooner)}, "
                    f"and the other {quantity - on_hand:,} in {_days(offer.lead_days)}."
                )
        if offer.lead_days < offer.usual_days:
            yield f"Expedited: the usual lead time is {_days(offer.usual_days)}."
        elif offers.expedite:
            yield "This lead time cannot be shortened, so there is no expedite charge."

    def _money(self, amount: Decimal) -> str:
        return f"{self.currency} {amount:,f}"


@dataclass(slots=True)
class _Offer:
    """The figures for one quantity. `line` is `Cost.line`; `unit` and `total` are final."""

    line: Decimal
    rush_percent: Decimal
    unit: Decimal
    total: Decimal
    usual_days: int
    lead_days: int


class _Offers(dict[int, _Offer]):
    """One part's offers by quantity, each worked out when first needed: notes compare them."""

    def __init__(self, deal: Deal, costing: Costing, cost: Cost, expedite: bool) -> None:
        self.deal, self.costing, self.cost, self.expedite = deal, costing, cost, expedite

    def __missing__(self, quantity: int) -> _Offer:
        deal, lead_times = self.deal, self.deal.lead_times
        usual = max(lead_times.days(self.costing, quantity) + self.cost.lead_days, 0)
        days = lead_times.expedited(usual) if self.expedite else usual
        rush = _ZERO
        if lead_times.expedite and days < usual:
            rush = lead_times.expedite.surcharge_percent
        line = self.cost.line(quantity)
        exact = line * (100 + rush) * (100 - deal.discount_percent) * deal.rate
        unit = max((exact / (quantity * 100 * 100)).quantize(deal.minor_unit), deal.minor_unit)
        offer = self[quantity] = _Offer(line, rush, unit, unit * quantity, usual, days)
        return offer


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{count} days"
