"""The units that rule files and request schemas may name, and conversion between them."""

from functools import cache
from typing import Literal, NamedTuple

from bellowsdesk.errors import InputError, suggest
from bellowsdesk.units.sizes import factors

System = Literal["inch", "metric"]


class Unit(NamedTuple):
    kind: str
    symbol: str
    inch: str
    metric: str


# Per kind: token -> (symbol, its counterpart in the other system). Kinds are kept here because
# dimensions alone confuse a torque with a torsional rate, and hertz with radians per second.
_INCH = {
    "length": {"in": ("in", "mm"), "ft": ("ft", "m"), "thou": ("mil", "um")},
    "area": {"in^2": ("in²", "mm^2")},
    "volume": {"in^3": ("in³", "cm^3")},
    "spring rate": {"lbf/in": ("lbf/in", "N/mm")},
    "force": {"lbf": ("lbf", "N"), "ozf": ("ozf", "N")},
    "pressure": {"psi": ("psi", "bar"), "ksi": ("ksi", "MPa")},
    "temperature": {"degF": ("°F", "degC")},
    "torque": {
        "ozf*in": ("ozf·in", "N*mm"),
        "lbf*in": ("lbf·in", "N*m"),
        "lbf*ft": ("lbf·ft", "N*m"),
    },
    "torsional rate": {
        "lbf*in/rad": ("lbf·in/rad", "N*m/rad"),
        "lbf*in/deg": ("lbf·in/deg", "N*m/deg"),
    },
    "moment of inertia": {"lb*in^2": ("lb·in²", "kg*m^2")},
    "mass": {"lb": ("lb", "kg"), "oz": ("oz", "g")},
}
_METRIC = {
    "length": {"mm": ("mm", "in"), "cm": ("cm", "in"), "m": ("m", "ft"), "um": ("µm", "thou")},
    "area": {"mm^2": ("mm²", "in^2"), "cm^2": ("cm²", "in^2")},
    "volume": {"mm^3": ("mm³", "in^3"), "cm^3": ("cm³", "in^3")},
    "spring rate": {"N/mm": ("N/mm", "lbf/in")},
    "force": {"N": ("N", "lbf"), "kN": ("kN", "lbf")},
    "pressure": {
        "Pa": ("Pa", "psi"),
        "kPa": ("kPa", "psi"),
        "MPa": ("MPa", "psi"),
        "GPa": ("GPa", "ksi"),
        "mbar": ("mbar", "psi"),
        "bar": ("bar", "psi"),
    },
    "temperature": {"degC": ("°C", "degF"), "K": ("K", "degF")},
    "torque": {"N*m": ("N·m", "lbf*in"), "N*cm": ("N·cm", "ozf*in"), "N*mm": ("N·mm", "ozf*in")},
    "torsional rate": {
        "N*m/rad": ("N·m/rad", "lbf*in/rad"),
        "N*m/deg": ("N·m/deg", "lbf*in/deg"),
    },
    "moment of inertia": {"kg*m^2": ("kg·m²", "lb*in^2"), "kg*cm^2": ("kg·cm²", "lb*in^2")},
    "mass": {"kg": ("kg", "lb"), "g": ("g", "oz")},
}
_EITHER = {
    "pressure": {"atm": "atm"},
    "angle": {"deg": "°", "rad": "rad", "mrad": "mrad", "arcmin": "arcmin"},
    "leak rate": {"cc/s": "cc/s", "mbar*l/s": "mbar·l/s"},
    "frequency": {"Hz": "Hz"},
    "speed": {"rpm": "rpm"},
    "percentage": {"%": "%"},
    "cycle count": {"cycles": "cycles"},
    "revolution count": {"revolutions": "revolutions"},
    "plain number": {"": ""},
}
UNITS = {
    **{t: Unit(k, s, t, m) for k, row in _INCH.items() for t, (s, m) in row.items()},
    **{t: Unit(k, s, i, t) for k, row in _METRIC.items() for t, (s, i) in row.items()},
    **{t: Unit(k, s, t, t) for k, row in _EITHER.items() for t, s in row.items()},
}
COUNTS = frozenset({"cycles", "revolutions"})

# A leak rate in cc/s is gas at one atmosphere, which makes it comparable with mbar·l/s.
_IN_FULL = {"cc/s": "atm*cc/s"}


def is_unit(unit: str) -> bool:
    """Whether rule files may name `unit`. The empty token is a plain number."""
    return unit in UNITS


def lookup(unit: str) -> Unit:
    try:
        return UNITS[unit]
    except KeyError:
        raise InputError(f"unknown unit '{unit}'{suggest(unit, UNITS)}") from None


def kind_of(unit: str) -> str:
    """What `unit` measures, such as "length" or "torque"."""
    return lookup(unit).kind


def symbol(unit: str) -> str:
    """The unit as it is printed: in², °F, N·m."""
    return lookup(unit).symbol


def display_unit(unit: str, system: System) -> str:
    """The token in which a value in `unit` is shown to a reader of `system`."""
    found = lookup(unit)
    return found.metric if system == "metric" else found.inch


def convert(value: float, from_unit: str, to_unit: str) -> float:
    """Convert between two tokens of one kind, to 12 digits, so that 6.35 mm is exactly 0.25 in."""
    have, want = kind_of(from_unit), kind_of(to_unit)
    if have != want:
        raise InputError(
            f"cannot convert '{from_unit}' ({have}) to '{to_unit}' ({want}); "
            "the two units must measure the same thing, as in and mm do"
        )
    return rescale(value, from_unit, to_unit)


def rescale(value: float, source: str, target: str) -> float:
    """Convert between two products of units. They come from this package, never from a user."""
    if source != target:
        scale, offset = _factors(source, target)
        # Near a temperature scale's zero, significant digits would be all noise.
        value = round(value * scale + offset, 9) if offset else value * scale
    return tidy(value)


def tidy(value: float) -> float:
    """Drop float noise, and the sign of a zero."""
    return float(f"{value:.12g}") + 0.0


@cache
def _factors(source: str, target: str) -> tuple[float, float]:
    return factors(_IN_FULL.get(source, source), _IN_FULL.get(target, target))
