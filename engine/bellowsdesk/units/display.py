"""Quantities as they are printed. All that is printed here reads back with one meaning."""

import math
from functools import lru_cache

from bellowsdesk.units.tokens import COUNTS, System, display_unit, rescale, symbol

INFINITE = 1e18


@lru_cache(maxsize=4096)  # the same parts come up on line after line
def show(value: float, unit: str, system: System, *, digits: int = 4) -> str:
    """Print `value`, held in `unit`, for a reader of `system`: "0.1147 in", "100,000 cycles"."""
    if math.isnan(value):
        return "unknown"
    if value >= INFINITE:
        return "infinite"
    shown = display_unit(unit, system)
    if shown != unit:
        value = rescale(value, unit, shown)
    number, sign = _number(value, digits, count=unit in COUNTS), symbol(shown)
    return number + sign if sign in ("", "°", "%") else f"{number} {sign}"


def system_of(unit: str) -> System:
    return "inch" if display_unit(unit, "inch") == unit else "metric"


def _number(value: float, digits: int, *, count: bool) -> str:
    size = abs(value)
    if size == 0:
        return "0"
    if size == math.inf:
        return "-infinite"
    if not 1e-4 <= size < 1e15:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{_trim(mantissa)}e{int(exponent)}"
    places = max(0, digits - 1 - math.floor(math.log10(size)))
    if count and size >= 1:
        places = min(places, 2)  # "1.234 cycles" could be read as 1234
    # A lone comma could be a decimal mark, so only counts and millions are grouped.
    grouping = "," if count or size >= 1e6 else ""
    return _trim(f"{value:{grouping}.{places}f}")


def _trim(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number
