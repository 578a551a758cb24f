"""Reads a quantity as people type it."""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from bellowsdesk.errors import InputError
from bellowsdesk.units.display import INFINITE
from bellowsdesk.units.numbers import (
    DecimalMark,
    has_fraction_sign,
    lone_fraction,
    plain_text,
    split_number,
    two_values,
)
from bellowsdesk.units.spellings import key, spellings
from bellowsdesk.units.tokens import COUNTS, System, kind_of, rescale, symbol, tidy

Bound = Literal["min", "max", "±"]
Datum = Literal["gauge", "absolute", "vacuum", "doubtful"]

_EITHER = {"angle": "deg", "frequency": "Hz", "speed": "rpm"}
_BARE = {
    "inch": _EITHER
    | {"length": "in", "area": "in^2", "volume": "in^3", "spring rate": "lbf/in", "force": "lbf"}
    | {"temperature": "degF", "pressure": "psi", "leak rate": "cc/s"},
    "metric": _EITHER
    | {"length": "mm", "area": "mm^2", "spring rate": "N/mm", "force": "N", "temperature": "degC"},
}
_IN_ANY_FRACTION = ("in", "inch", "ft")
_FRACTIONS = {
    "mm": ("1/4", "1/2"),
    **dict.fromkeys(("psi", "lbf", "ozf", "lb", "oz", "deg", ""), ("1/4", "1/2", "3/4")),
}
_UNITLESS = COUNTS | {"", "%"}
_EXAMPLES = {
    "length": ("in", "mm"),
    "area": ("in²", "mm²"),
    "spring rate": ("lbf/in", "N/mm"),
    "pressure": ("psi", "bar", "MPa"),
    "temperature": ("°F", "°C"),
    "torque": ("ozf·in", "N·m"),
    "angle": ("deg",),
    "leak rate": ("cc/s", "mbar·l/s"),
}

_ROUGHLY = r"approx(?:imately|\.)?|about|nom(?:inal|\.)?|typ(?:ical|\.)?|dia(?:meter|\.)?"
_BEFORE = re.compile(
    r"(?:(?P<max><=?|≤|up to|at most|less than|no more than|max(?:imum|\.)?)"
    r"|(?P<min>>=?|≥|at least|more than|min(?:imum|\.)?)"
    rf"|(?P<both>±|\+ ?/? ?-)|[~≈Ø⌀∅]|ca\.?|{_ROUGHLY}):? ?",
    re.I,
)
# "min" after a slash or "arc" is a minute.
_AFTER = re.compile(
    r"(?:^|(?<!/)(?<!per)(?<!arc),? )\(?(?:(?P<max>max(?:imum|\.)?|or less)"
    rf"|(?P<min>min(?:imum|\.)?|or more)|{_ROUGHLY})\)?$",
    re.I,
)
_BOUNDS: dict[str | None, Bound] = {"min": "min", "max": "max", "both": "±"}
_ENDLESS = re.compile(r"(?:infinite|infinity|inf\.?|unlimited|∞)(?: (?:life|cycles|rev\w*))?", re.I)
_VACUUM = re.compile(r"(?:(?:full|hard|high|ultra[ -]?high) )?vac(?:uum)?\.?|u?hv|fv", re.I)
_AIR = re.compile(r"ambient|atmospher(?:e|ic)(?: pressure)?", re.I)
_RANGE = re.compile(r".*?(?:-|to |\.\.|±|\+ ?/? ?-|\+) ?[+-]?[.,]?\d", re.I)
_DATUMS: dict[Datum, tuple[str, ...]] = {
    "gauge": ("g", "gauge", "gage", "d", "diff", "differential"),
    "absolute": ("a", "abs", "absolute"),
    "vacuum": ("v", "vac", "vacuum"),
}


@dataclass(frozen=True)
class Reading:
    """A quantity in the unit asked for.

    `bound` records a "max", "at least" or "±" beside the number. A pressure is always the
    difference from sea-level air, negative below it, and `datum` says how it was stated:
    "doubtful" is a figure like 1e-6 mbar, which may well be a vacuum but does not say so.
    """

    value: float
    bound: Bound | None = None
    datum: Datum | None = None


def bare_unit(unit: str, system: System | None) -> str | None:
    """The unit of a bare number in a field held in `unit`; None where that would be a guess."""
    if unit in _UNITLESS:
        return unit
    return _BARE[system].get(kind_of(unit)) if system else None


def unit_spelt(text: str, unit: str) -> str | None:
    """What `read` takes as `bare` for a unit spelt as `text`, if it is of the kind of `unit`."""
    kind, name = kind_of(unit), key(plain_text(text[:60]))
    found = spellings()[kind].get(name) or (
        kind == "pressure" and (_split_datum(name) or [None])[0]
    )
    if not found:
        return None
    return unit if found.replace("(", "").replace(")", "") == unit else found


@lru_cache(maxsize=4_096)
def kinds_spelt(text: str) -> tuple[str, ...]:
    """The kinds that have a unit spelt as `text`, the likeliest first."""
    name = key(plain_text(text[:60]))
    return tuple(
        kind
        for kind, known in spellings().items()
        if name in known or (kind == "pressure" and _split_datum(name))
    )


def atmosphere(unit: str) -> float:
    """The pressure of air at sea level."""
    return rescale(1, "atm", unit)


def read(
    typed: str | float, unit: str, *, bare: str | None = None, decimal: DecimalMark | None = None
) -> Reading:
    """Read `typed` as a quantity in the token `unit`, or raise an `InputError` that says why not.

    `bare` is the token of a number with no unit, where a heading or the request settles that.
    `decimal` is the decimal mark of the file's other numbers (see `decimal_mark`).
    """
    if not isinstance(typed, str):
        if not abs(typed) < 1e300:
            raise InputError(
                "the value is not a usable number; give one of ordinary size, such as 12 or 0.25"
            )
        return Reading(_bare(float(typed), f"{typed:.12g}", unit, bare))
    text, bound = _strip_qualifiers(plain_text(typed))
    if bound == "min" and kind_of(unit) == "angle" and text[-1].isdigit():
        raise InputError(f"'{typed}' could be minutes of arc or a minimum; write arcmin or deg")
    reading = _read(text, unit, bare, decimal)
    if (fraction := lone_fraction(text)) and not has_fraction_sign(typed):
        _check_fraction(fraction, split_number(text, decimal=decimal, count=False)[1] or bare, unit)
    if not math.isfinite(reading.value):
        raise InputError(f"'{text}' is too large a number; check its digits and its unit")
    return replace(reading, bound=bound) if bound else reading


def _check_fraction(fraction: str, written: str | None, unit: str) -> None:
    """Inches come in any fraction. "3/4 bar" and "15/16 mm" are more likely two values."""
    source = unit_spelt(written or "", unit) or written or ""
    name = re.split(r"[^a-zA-Z_]", source.lstrip("("))[0]
    if name not in _IN_ANY_FRACTION and fraction not in _FRACTIONS.get(name, ()):
        raise two_values(fraction)


def _strip_qualifiers(text: str) -> tuple[str, Bound | None]:
    bounds, rest = set(), text
    while (found := _BEFORE.match(rest)) and found.end() < len(rest):
        bounds.add(_BOUNDS.get(found.lastgroup))
        rest = rest[found.end() :]
    while (found := _AFTER.search(rest)) and found.start():
        bounds.add(_BOUNDS.get(found.lastgroup))
        rest = rest[: found.start()]
    if "±" in bounds:
        return rest, "±"
    if {"min", "max"} <= bounds:
        raise InputError(f"'{text}' is both a minimum and a maximum; say which one you mean")
    return rest, next((bound for bound in bounds if bound), None)


def _read(text: str, unit: str, bare: str | None, decimal: DecimalMark | None) -> Reading:
    kind = kind_of(unit)
    if unit in COUNTS and _ENDLESS.fullmatch(text):
        return Reading(INFINITE)
    if kind == "pressure" and _VACUUM.fullmatch(text):
        return Reading(-atmosphere(unit), datum="vacuum")
    if kind == "pressure" and _AIR.fullmatch(text):
        return Reading(0.0, datum="gauge")
    number, rest = split_number(text, decimal=decimal, count=unit in COUNTS)
    if not unit and re.fullmatch(": ?1", rest):  # a ratio, such as 5:1
        rest = ""
    name = key(rest)
    if not rest or (kind == "temperature" and name == "deg"):
        return Reading(_bare(number, text, unit, bare))
    if re.match("MN|mPa", rest):  # case is otherwise ignored, which here is a factor of 1e9
        raise InputError(f"'{text}' could mean milli or mega; write it in {symbol(unit)}")
    if kind == "pressure" and (pressure := _pressure(number, name, text, unit)):
        return pressure
    source = spellings()[kind].get(name)
    if source is None:
        raise InputError(_why_not(text, rest, unit))
    return Reading(_converted(number, source, unit, text))


def _converted(number: float, source: str, unit: str, text: str) -> float:
    if number < {"degF": -459.67, "degC": -273.15, "K": 0, "degR": 0}.get(source, -math.inf):
        raise InputError(f"'{text}' is below absolute zero; check the number and its unit")
    value = rescale(number, source, unit)
    return min(value, INFINITE) if unit in COUNTS else value


def _bare(number: float, text: str, unit: str, bare: str | None) -> float:
    if unit == "%" and 0 < number < 1:
        raise InputError(f"'{text}' could be {number:g}% or {number * 100:g}%; write the % sign")
    if unit in _UNITLESS or (number == 0 and kind_of(unit) != "temperature"):
        bare = unit
    if bare is None:
        options = _EXAMPLES.get(kind_of(unit), (symbol(unit),))
        number_text = text.split("°")[0].split(" deg")[0]
        written = " or ".join(f"'{number_text} {name}'" for name in options)
        raise InputError(f"'{text}' has no unit; write one, as in {written}")
    return _converted(number, bare, unit, text)


def _split_datum(name: str) -> tuple[str, Datum | None] | None:
    known = spellings()["pressure"]
    if name in known:
        return known[name], None
    for datum, endings in _DATUMS.items():
        for ending in endings:
            if name.endswith(ending) and (stem := name[: -len(ending)].rstrip(",")) in known:
                return known[stem], datum
    return None


def _pressure(number: float, name: str, text: str, unit: str) -> Reading | None:
    if (found := _split_datum(name)) is None:
        return None
    source, datum = found
    value, air = _converted(number, source, unit, text), atmosphere(unit)
    # Vacuum gauges read in torr, or in fractions of a millibar, up from zero.
    fine = source in ("mbar", "hPa", "Pa") and 0 < value < air / 1000
    if datum in (None, "vacuum") and source.endswith("torr") and number >= 0:
        datum = "absolute"
    elif fine and datum in (None, "vacuum"):
        datum = "absolute" if datum else "doubtful"
    elif datum is None and source == "inHg" and 0 < number <= 30:
        datum = "doubtful"  # the scale of a vacuum gauge
    elif datum == "vacuum":
        if number > 0 and source not in ("inHg", "psi", "inH2O"):
            raise InputError(
                f"'{text}' could be absolute or below atmospheric; "
                "write 'abs' after the unit, or give a negative gauge pressure"
            )
        value, datum = -abs(value), "gauge"
    if datum == "absolute":
        if value < 0:
            raise InputError(
                f"'{text}' is negative, which an absolute pressure cannot be; "
                "check the sign, and whether the pressure is absolute or gauge"
            )
        # Both terms carry 12 digits, so 760 Torr must not leave a remainder.
        value = 0.0 if math.isclose(value, air, rel_tol=1e-10) else tidy(value - air)
    return Reading(value, datum=datum)


def _why_not(text: str, rest: str, unit: str) -> str:
    wanted = _with_article(kind_of(unit))
    example = ", ".join(_EXAMPLES.get(kind_of(unit), (symbol(unit),)))
    needed = f"{wanted} is needed" + ("" if unit in _UNITLESS else f" ({example})")
    if kinds := kinds_spelt(rest):
        return f"'{text}' is {_with_article(kinds[0])}, but {needed}"
    if _RANGE.match(rest):
        return f"'{text}' is a range or has a tolerance; give one value, or a minimum and a maximum"
    return f"'{rest}' in '{text}' is not a known unit; {needed}"


def _with_article(noun: str) -> str:
    return f"an {noun}" if noun[0] in "aeiou" else f"a {noun}"
