"""Whether two answers agree in substance. Wording may change from one version to the next."""

from typing import Any

from bellowsdesk.model.answer import Answer, Candidate, Check, LineAnswer
from bellowsdesk.model.money import Price, Totals


def agrees(issued: Answer, again: Answer) -> bool:
    """Parts, figures, checks and prices are compared. A later version may add figures."""
    return (
        (issued.currency, issued.valid_until) == (again.currency, again.valid_until)
        and _sums(issued.totals) == _sums(again.totals)
        and len(issued.lines) == len(again.lines)
        and all(map(_lines_agree, issued.lines, again.lines))
    )


def _lines_agree(issued: LineAnswer, again: LineAnswer) -> bool:
    def substance(line: LineAnswer) -> tuple[Any, ...]:
        parts = [each.part for each in line.candidates], [each.part for each in line.rejected]
        return (
            line.family,
            line.outcome,
            line.optional,
            line.quantities,
            parts,
            _findings(line.checks),
        )

    pairs = zip(
        issued.candidates + issued.rejected, again.candidates + again.rejected, strict=False
    )
    return substance(issued) == substance(again) and all(_parts_agree(*pair) for pair in pairs)


def _parts_agree(issued: Candidate, again: Candidate) -> bool:
    def substance(part: Candidate) -> tuple[Any, ...]:
        return part.source, part.status, _findings(part.checks), list(map(_price, part.prices))

    return substance(issued) == substance(again) and issued.figures.items() <= again.figures.items()


def _findings(checks: tuple[Check, ...]) -> list[tuple[Any, ...]]:
    return [(each.rule, each.status, each.asked, each.allowed, each.unit) for each in checks]


def _price(price: Price) -> tuple[Any, ...]:
    return price.quantity, price.unit, price.total, price.lead_days


def _sums(totals: Totals | None) -> tuple[Any, ...]:
    return (totals.subtotal, totals.minimum_charge, totals.tax, totals.total) if totals else ()
