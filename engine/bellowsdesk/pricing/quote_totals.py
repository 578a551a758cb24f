"""A quote's totals, with notes that claim no more than is true of its lines."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from bellowsdesk.model.answer import OTHER, LineAnswer
from bellowsdesk.model.money import Totals
from bellowsdesk.pricing.deal import Deal


def quote_totals(
    deal: Deal, lines: Sequence[LineAnswer], by_hand: Collection[int]
) -> Totals | None:
    """At the first quantity of each line that is not optional."""
    priced = [line for line in lines if line.offered and line.offered.prices]
    if not priced:
        return None
    totals = deal.totals(
        [line.candidates[0].prices[0].total for line in priced if not line.optional]
    )
    notes = list(totals.notes)
    as_set = [line.line for line in priced if line.line in by_hand or line.family == OTHER]
    if deal.discount_percent and as_set:
        at = notes.index(deal.discount_note)
        but = f"{deal.discount_note.removesuffix('.')}, except on {_named(as_set)}."
        notes[at : at + 1] = [but] if len(as_set) < len(priced) else []
    if optional := [line.line for line in priced if line.optional]:
        notes.append(f"The total does not include the optional {_named(optional)}.")
    return replace(totals, notes=tuple(notes))


def _named(numbers: Sequence[int]) -> str:
    *others, last = map(str, numbers)
    return f"lines {', '.join(others)} and {last}" if others else f"line {last}"
