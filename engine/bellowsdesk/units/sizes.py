"""The size of each unit in SI. Every figure is exact by definition.

pint knows them too, but it takes longer to load than a whole selection does. The tests hold every
spelling against it.
"""

import re
from math import pi

_INCH, _POUND, _GRAVITY, _ATMOSPHERE = 0.0254, 0.45359237, 9.80665, 101_325.0
_POUND_FORCE = _POUND * _GRAVITY
_PSI = _POUND_FORCE / _INCH**2
# Pascals for a metre of each, at their conventional densities.
_MERCURY, _WATER = 13_595.1 * _GRAVITY, 1000 * _GRAVITY

_SIZES = {
    **{"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6},
    **{"in": _INCH, "ft": 12 * _INCH, "thou": _INCH / 1000},
    **{"cc": 1e-6, "l": 1e-3},
    **{"kg": 1.0, "g": 1e-3, "lb": _POUND, "oz": _POUND / 16},
    **{"s": 1.0, "min": 60.0, "hour": 3600.0},
    **{"N": 1.0, "mN": 1e-3, "cN": 1e-2, "daN": 10.0, "kN": 1e3},
    **{"kgf": _GRAVITY, "gf": _GRAVITY / 1000},
    **{"lbf": _POUND_FORCE, "ozf": _POUND_FORCE / 16, "kip": 1000 * _POUND_FORCE},
    **{"Pa": 1.0, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5, "mbar": 1e2},
    **{"psi": _PSI, "ksi": 1e3 * _PSI, "Mpsi": 1e6 * _PSI},
    **{"atm": _ATMOSPHERE, "torr": _ATMOSPHERE / 760, "millitorr": _ATMOSPHERE / 760_000},
    **{"mmHg": _MERCURY / 1000, "inHg": _MERCURY * _INCH},
    **{"mmH2O": _WATER / 1000, "inH2O": _WATER * _INCH},
    **{"K": 1.0, "degC": 1.0, "degF": 5 / 9, "degR": 5 / 9},
    **{"rad": 1.0, "mrad": 1e-3, "deg": pi / 180, "arcmin": pi / 10_800, "arcsec": pi / 648_000},
    **{"Hz": 1.0, "kHz": 1e3, "rps": 2 * pi, "rpm": pi / 30},
}
# In kelvins.
_ZEROS = {"degC": 273.15, "degF": 459.67 * 5 / 9}
_TOKEN = re.compile(r"[()*/]|(\w+)(?:\^(\d))?")


def factors(source: str, target: str) -> tuple[float, float]:
    """The scale and the offset that take a value from one unit to another of its kind."""
    size = _size(target)
    return _size(source) / size, (_ZEROS.get(source, 0) - _ZEROS.get(target, 0)) / size


def _size(expression: str) -> float:
    """Of a product such as "(lbf)/(in^2)"."""
    size, outer, sign = 1.0, [1], 1
    for token in _TOKEN.finditer(expression):
        if token[1]:
            size *= _SIZES[token[1]] ** (outer[-1] * sign * int(token[2] or 1))
        elif token[0] == "(":
            outer.append(outer[-1] * sign)
        elif token[0] == ")":
            outer.pop()
        sign = -1 if token[0] == "/" else 1
    return size
