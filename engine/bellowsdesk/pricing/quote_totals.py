"""A quote's totals, with notes that claim no more than is true of its lines."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from bellowsdesk.model.answer import OTHER, LineAnswer
from bellowsdesk.model.money import Totals
from bellowsdesk.pricing.deal import Deal


def quote_totals(
    deal: Deal, lines: Sequence[LineAnswer], by_hand: Mapping[int, Collection[int]]
) -> Totals | None:
    """At the first quantity of each line that is not optional."""
    priced = [line for line in lines if line.offered and line.offered.prices]
    if not priced:
        return None
    totals = deal.totals(
        [line.candidates[0].prices[0].total for line in priced if not line.optional]
    )
    notes = list(totals.notes)
    if deal.discount_percent:
        at = notes.index(deal.discount_note)
        notes[at : at + 1] = _discount_notes(deal, priced, by_hand)
    if optional := [line.line for line in priced if line.optional]:
        notes.append(f"The total does not include the optional {_named(optional)}.")
    return replace(totals, notes=tuple(notes))


def _discount_notes(
    deal: Deal, lines: Sequence[LineAnswer], by_hand: Mapping[int, Collection[int]]
) -> list[str]:
    """A charge and a price that was set by hand take no discount."""
    whole, partly = [], []
    for line in lines:
        as_set = [each for each in line.quantities if each in by_hand.get(line.line, ())]
        if line.family == OTHER or len(as_set) == len(line.quantities):
            whole.append(line.line)
        elif as_set:
            partly.append(f"for {' or '.join(f'{each:,}' for each in as_set)} on line {line.line}")
    if len(whole) == len(lines):
        return []
    if not (exceptions := [f"on {_named(whole)}", *partly] if whole else partly):
        return [deal.discount_note]
    return [f"{deal.discount_note.removesuffix('.')}, except {', and '.join(exceptions)}."]


def _named(numbers: Sequence[int]) -> str:
    *others, last = map(str, numbers)
    return f"lines {', '.join(others)} and {last}" if others else f"line {last}"
