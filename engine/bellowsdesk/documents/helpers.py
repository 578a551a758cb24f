"""What a template can see and call."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from babel import Locale
from babel.dates import format_date
from babel.numbers import format_currency, format_decimal
from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup, escape

from bellowsdesk.documents import svg
from bellowsdesk.documents.chart import envelope_svg
from bellowsdesk.documents.section import drawing_svg
from bellowsdesk.documents.stress_plot import stress_svg
from bellowsdesk.errors import InputError
from bellowsdesk.model.answer import Answer, for_customer
from bellowsdesk.model.request import Json, UnitSystem
from bellowsdesk.units import show

_MEASURE = re.compile(r"((?<!\S)\d[\d.,]{0,15} \S{1,7}(?!\S))")


def context(answer: Answer, locale: Locale) -> dict[str, Any]:
    """Return the answer as the customer may see it, and helpers set to its units and currency."""

    def system_of(page: Context) -> UnitSystem:
        shown: UnitSystem = (page.get("line") or {}).get("units") or answer.units
        return shown

    def money(amount: str) -> str:
        # Rounding belongs to pricing: a printed amount is the stored amount.
        return format_currency(
            Decimal(amount), answer.currency, locale=locale, decimal_quantization=False
        )

    @pass_context
    def figure(
        page: Context,
        value: float | None,
        unit: str,
        digits: int = 4,
        system: UnitSystem | None = None,
    ) -> str:
        return "–" if value is None else show(value, unit, system or system_of(page), digits=digits)

    @pass_context
    def section(page: Context, figures: Json, colour: str = svg.ACCENT) -> Markup | str:
        # A gap in a catalog row costs the drawing, not the quote.
        try:
            return drawing_svg(figures, system_of(page), colour)
        except InputError:
            return Markup('<p class="undrawn">Not drawn. Please ask us for a drawing.</p>')

    @pass_context
    def chart(page: Context, envelope: Json, colour: str = svg.ACCENT) -> Markup:
        return envelope_svg(envelope, system_of(page), colour)

    return {
        "answer": for_customer(answer),
        "money": money,
        "day": lambda text: format_date(date.fromisoformat(text), "long", locale),
        "count": partial(format_decimal, locale=locale, decimal_quantization=False),
        "show": figure,
        "unbroken": _unbroken,
        "gather": _gather,
        "section_drawing": section,
        "envelope_chart": chart,
        "stress_plot": stress_svg,
        "length_dimension": svg.length_dimension,
        "diameter_dimension": svg.diameter_dimension,
        "centre_line": svg.centre_line,
        "leader": svg.leader,
    }


def _unbroken(text: str, room: int = 0) -> Markup:
    """Keep each number on one line with its unit, without changing the text's own spaces.

    That is slow to lay out, and needless in a text of at most `room` characters, which fit a line.
    """
    if len(text) <= room:
        return escape(text)
    span = Markup("<nobr>{}</nobr>")
    pieces = _MEASURE.split(text)
    return Markup().join(span.format(p) if n % 2 else p for n, p in enumerate(pieces))


def _gather(items: Iterable[Json], texts: str, key: str) -> list[tuple[str, list[Any]]]:
    """List each of the items' `texts` once, with the `key` of every item that has it."""
    found: dict[str, list[Any]] = {}
    for item in items:
        for text in dict.fromkeys(item[texts]):
            found.setdefault(text, []).append(item[key])
    return list(found.items())
