"""How people spell units. A spelling maps to a product of the units in `sizes.py`."""

import re
from functools import cache

Spellings = dict[str, str]

_WORDS = [
    (re.compile(r"\b(?:of )?(?:he|helium)\b"), ""),
    (re.compile(r"\bper\b"), "/"),
    (re.compile(r"[ *.]([a-z]+)\^?-1$"), r"/\1"),
    (re.compile(r"°|degrees?|degs"), "deg"),
    (re.compile(r"[\s.*^()_×-]"), ""),
]


def key(text: str) -> str:
    """Reduce a unit to the form the tables use: "lbs. per Inch" becomes "lbs/inch"."""
    text = text.lower().replace("''", '"').replace("μ", "u")
    for pattern, replacement in _WORDS:
        text = pattern.sub(replacement, text)
    return text


def _named(rows: dict[str, str]) -> Spellings:
    return {name: unit for unit, names in rows.items() for name in names.split()}


def _joined(first: Spellings, typed: str, second: Spellings, operator: str) -> Spellings:
    return {
        f"{a}{typed}{b}": f"({x}){operator}({y})"
        for a, x in first.items()
        for b, y in second.items()
    }


def _powers(lengths: Spellings, power: int, *forms: str) -> Spellings:
    return {
        form.format(name): f"{unit}^{power}" for name, unit in lengths.items() for form in forms
    }


@cache
def spellings() -> dict[str, Spellings]:
    """Every spelling, by kind. The field's kind decides whether "lb" is a force or a mass."""
    inches = _named({"in": 'in ins inch inches "', "ft": "ft foot feet '"})
    metres = _named(
        {
            "mm": "mm millimeter millimeters millimetre millimetres",
            "cm": "cm centimeter centimeters centimetre centimetres",
            "m": "m meter meters metre metres",
        }
    )
    lengths = inches | metres
    fine = _named(
        {
            "thou": "mil mils thou thous thousandths",
            "um": "um micron microns micrometer micrometers micrometre micrometres",
        }
    )
    pounds = _named(
        {"lbf": "lbf lb lbs lbsf pound pounds poundforce #", "ozf": "ozf oz ounce ounces"}
    )
    forces = pounds | _named(
        {
            "N": "n newton newtons",
            "mN": "mn",
            "cN": "cn",
            "daN": "dan",
            "kN": "kn",
            "kgf": "kgf kg kp",
            "gf": "gf g gram grams",
            "kip": "kip kips",
        }
    )
    masses = _named(
        {
            "kg": "kg kgs kilogram kilograms",
            "g": "g gram grams",
            "lb": "lb lbs lbm pound pounds",
            "oz": "oz ounce ounces",
        }
    )
    angles = _named(
        {
            "deg": "deg",
            "rad": "rad rads radian radians",
            "mrad": "mrad milliradian milliradians",
            "arcmin": "arcmin arcmins arcminute arcminutes moa '",
            "arcsec": "arcsec arcsecs arcsecond arcseconds",
        }
    )
    areas = _powers(lengths, 2, "{}2", "sq{}", "square{}", "{}sq", "{}squared")
    torques = (
        _joined(forces, "", lengths, "*")
        | _joined(inches, "", pounds, "*")
        | _joined(inches, "/", pounds, "*")  # "in/lbs" on a data sheet is a torque
    )
    pressures = _joined(forces, "/", areas, "/") | _named(
        {
            "psi": "psi",
            "ksi": "ksi kpsi",
            "Mpsi": "mpsi msi",
            "Pa": "pa pascal pascals",
            "hPa": "hpa",
            "kPa": "kpa",
            "MPa": "mpa",
            "GPa": "gpa",
            "bar": "bar bars",
            "mbar": "mbar millibar millibars",
            "atm": "atm atms atmosphere atmospheres",
            "torr": "torr",
            "millitorr": "mtorr millitorr",
            "mmHg": "mmhg",
            "inHg": 'inhg "hg incheshg inchesofmercury',
            "inH2O": 'inh2o "h2o inwc "wc inwg inchesofwater',
            "mmH2O": "mmh2o mmwc",
        }
    )
    gas = _named(
        {
            "atm*cc": "cc cm3 ml scc stdcc stdcm3 ccstd ccstp atmcc ccatm atmcm3 atmml stdatmcc",
            "mbar*l": "mbarl mbarliter mbarlitre",
            "torr*l": "torrl torrliter torrlitre",
            "Pa*m^3": "pam3",
            "Pa*l": "pal",
        }
    )
    times = _named({"s": "s sec second", "min": "min minute", "hour": "h hr hour"})
    return {
        "length": lengths | fine,
        "area": areas,
        "volume": _powers(lengths, 3, "{}3", "cu{}", "cubic{}")
        | _named({"cm^3": "cc ml", "l": "l liter liters litre litres"}),
        "force": forces,
        "mass": masses,
        "spring rate": _joined(forces, "/", lengths | fine, "/"),
        "pressure": pressures,
        "temperature": _named(
            {
                "degF": "f degf fdeg fahrenheit degfahrenheit",
                "degC": "c degc cdeg celsius degcelsius centigrade degcentigrade",
                "K": "k degk kelvin kelvins degkelvin",
                "degR": "degr rankine",
            }
        ),
        "angle": angles,
        "torque": torques,
        "torsional rate": _joined(torques, "/", angles, "/"),
        "moment of inertia": _joined(masses, "", areas, "*")
        | _joined(torques, "", _named({"s^2": "s2 sec2"}), "*"),
        "leak rate": _joined(gas, "/", times, "/")
        | _named({"atm*cc/s": "sccs", "atm*cc/min": "sccm"}),
        "frequency": _named({"Hz": "hz hertz cps 1/s /s", "kHz": "khz"}),
        "speed": _named(
            {
                "rpm": "rpm r/min rev/min revs/min 1/min /min min1 u/min",
                "rps": "rps rev/s rev/sec",
                "rad/s": "rad/s rad/sec",
            }
        ),
        "percentage": _named({"%": "% percent pct /cent"}),
        "cycle count": _named({"cycles": "cycles cycle cyc"}),
        "revolution count": _named({"revolutions": "revolutions revolution rev revs"}),
        "plain number": {},
    }
