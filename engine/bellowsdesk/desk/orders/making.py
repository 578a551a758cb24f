"""The lines and totals of an order, from an issued quote and the quantities that were chosen."""

from collections.abc import Mapping
from datetime import date

from bellowsdesk.errors import Code, InputError, Problem
from bellowsdesk.model.answer import Answer, LineAnswer
from bellowsdesk.model.money import Totals
from bellowsdesk.model.order import Order, OrderLine
from bellowsdesk.pricing.totals import add_up


def chosen_lines(answer: Answer, quantities: Mapping[int, int]) -> tuple[OrderLine, ...]:
    """A line that is not named takes its first quantity, unless it is optional. 0 leaves it out."""
    priced = {line.line: line for line in answer.lines if line.offered and line.offered.prices}
    problems = [
        Problem("has no price in this quote, so it cannot be ordered", place=f"line {number}")
        for number, quantity in quantities.items()
        if number not in priced and (quantity or not 1 <= number <= len(answer.lines))
    ]
    lines = []
    for number, line in priced.items():
        quantity = quantities.get(number, 0 if line.optional else line.quantities[0])
        if quantity in line.quantities:
            lines.append(_line(line, quantity))
        elif quantity:
            quoted = " or ".join(f"{each:,}" for each in line.quantities)
            cause = (
                f"is quoted for {quoted}, not for {quantity:,}; "
                "for another quantity, the quote must be revised"
            )
            problems.append(Problem(cause, place="quantity").in_line(number))
    if problems:
        raise InputError(problems)
    if not lines:
        raise InputError(
            "nothing is chosen; give a quantity for at least one line", code=Code.EMPTY
        )
    return tuple(lines)


def totals_of(answer: Answer, lines: tuple[OrderLine, ...]) -> Totals:
    """By the minimum order and the tax that were quoted."""
    quoted = answer.totals
    assert quoted
    terms = quoted.minimum_order, quoted.tax_label, quoted.tax_percent
    return add_up([line.total for line in lines], answer.currency, *terms)


def make_order(
    answer: Answer,
    quantities: Mapping[int, int],
    *,
    quote: str,
    revision: int,
    sequence: int,
    on: date,
    po: str = "",
    note: str = "",
    accepted_by: str = "",
) -> Order:
    """`sequence` counts the quote's orders, as one that is cancelled keeps its number."""
    lines = chosen_lines(answer, quantities)
    return Order(
        number=f"{quote}-O{sequence}",
        quote=quote,
        revision=revision,
        date=on,
        po=po,
        note=note,
        accepted_by=accepted_by,
        customer=answer.customer,
        reference=answer.reference,
        currency=answer.currency,
        sample_prices=answer.sample_prices,
        lines=lines,
        totals=totals_of(answer, lines),
        terms=answer.terms,
    )


def _line(line: LineAnswer, quantity: int) -> OrderLine:
    part = line.candidates[0]
    price = next(each for each in part.prices if each.quantity == quantity)
    about = line.family, part.source, part.part, part.description, line.customer_part
    return OrderLine(line.line, *about, quantity, price.unit, price.total, price.lead_days)
