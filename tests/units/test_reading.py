import pytest

from bellowsdesk.errors import InputError
from bellowsdesk.units import INFINITE, decimal_mark, parse_number, read

# From the definitions of the inch, the pound and standard gravity.
LBF = 0.45359237 * 9.80665
PSI = LBF / 0.0254**2
AIR = 101_325 / PSI


@pytest.mark.parametrize(
    "typed",
    [
        *('1/4"', ".25in", "¼″", "0.25”", "6.35mm", "6,35 mm", "250 mil", "250 thou"),
        *("0.25''", "1/4-inch", "Ø6.35 MM", "0.635 cm", "6350 µm", "6350 μm", "0,250 in"),
        *("0.25\u00a0in.", "０.２５ in", "¹⁄₄ in", "approx. 1/4 in dia", "2.5e-1 in"),
    ],
)
def test_a_quarter_inch_is_exact_however_it_is_typed(typed):
    assert read(typed, "in").value == 0.25


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        ("2 1/2 in", "in", 2.5),
        ("2-1/2″", "in", 2.5),
        ("2½ in", "in", 2.5),
        ("2-½ in", "in", 2.5),
        ("~2mm", "mm", 2),
        ("1 250 mm", "mm", 1250),
        ("1.250,5 mm", "mm", 1250.5),
        ("1,250.5 mm", "mm", 1250.5),
        ("0.049 sq. in.", "in^2", 0.049),
        ("6.4516 cm²", "in^2", 1),
        ("20 lb/in", "lbf/in", 20),
        ("20 lbs./inch", "lbf/in", 20),
        ("20 #/in", "lbf/in", 20),
        ("20 pounds per inch", "lbf/in", 20),
        ("3.5 N/mm", "lbf/in", 3.5 * 25.4 / LBF),
        ("10.6 kgf/mm", "N/mm", 10.6 * 9.80665),
        ("150 PSIG", "psi", 150),
        ("11 BarG", "psi", 11e5 / PSI),
        ("11 bar(g)", "psi", 11e5 / PSI),
        ("0.3 Mpa", "psi", 0.3e6 / PSI),
        ("15 atm", "psi", 15 * AIR),
        ("2 kg/cm2", "MPa", 0.196133),
        ("75 psia", "psi", 75 - AIR),
        ("2 bar abs", "MPa", 0.098675),
        ("full vacuum", "psi", -AIR),
        ("380 Torr", "psi", -AIR / 2),
        ("10 inHg vacuum", "psi", -33_863.886 / PSI),
        ("30 ksi", "MPa", 0.03 * PSI),
        ("200 GPa", "MPa", 200_000),
        ("210 N/mm²", "MPa", 210),
        ("650F", "degF", 650),
        ("450 deg. F", "degF", 450),
        ("46 degree C", "degF", 114.8),
        ("30K", "degF", -405.67),
        ("−40 °C", "degF", -40),
        ("100ºC", "degF", 212),
        ("100℃", "degF", 212),
        ("1×10^-9 cc/s", "cc/s", 1e-9),
        ("1 x 10⁻⁹ std cc He/sec", "cc/s", 1e-9),
        ("1x10-9 sccs", "cc/s", 1e-9),
        ("1e-9 mbar l/s", "cc/s", 1e-9 / 1.01325),
        ("1e-9 mbar·l·s⁻¹", "cc/s", 1e-9 / 1.01325),
        ("1E-10 Pa m³/s", "cc/s", 1e-9 / 1.01325),
        ("40 Nm", "N*m", 40),
        ("40 N-m", "N*m", 40),
        ("40 mNm", "N*m", 0.04),
        ("16 in-oz", "N*m", LBF * 0.0254),
        ("1 in·lb", "ozf*in", 16),
        ("1 ft-lbs", "ozf*in", 192),
        ("10 kgf cm", "N*m", 0.980665),
        ("20 kg cm²", "kg*m^2", 0.002),
        ("1 lb-in-s^2", "kg*m^2", LBF * 0.0254),
        ("75 kNm/rad", "N*m/rad", 75_000),
        ("1 Nm/arcmin", "N*m/deg", 60),
        ("2 kgf", "N", 19.6133),
        ("2 lb", "kg", 0.90718474),
        ("30 arcmin", "deg", 0.5),
        ("30 arc min", "deg", 0.5),
        ("10 mrad", "deg", 0.572957795),
        ("3000 1/min", "rpm", 3000),
        ("3000 min⁻¹", "rpm", 3000),
        ("3000 rev / min", "rpm", 3000),
        ("100 rad/s", "rpm", 954.929659),
        ("0.4 kHz", "Hz", 400),
        ("±10 %", "%", 10),
    ],
)
def test_values_as_people_type_them(typed, unit, expected):
    assert read(typed, unit).value == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "typed", ["1,000,000", "1e6", "10^6", "10⁶", "1 million", "1M", "1000k cycles", "1.000.000"]
)
def test_a_million_cycles(typed):
    assert read(typed, "cycles").value == 1_000_000


def test_counts():
    assert read("30K", "cycles").value == 30_000
    assert read("100,000", "cycles", decimal=",").value == 100_000
    assert read("100.000", "cycles", decimal=",").value == 100_000
    assert read("Infinite", "cycles").value == INFINITE


@pytest.mark.parametrize(
    ("typed", "unit", "cause"),
    [
        ("1,250 in", "in", "ambiguous; write 1250 or 1.25"),
        ("100.000", "cycles", "ambiguous"),
        ("10e-9 cc/s", "cc/s", "write 1e-9 or 1e-8"),
        ("20 psi", "in", "is a pressure, but a length is needed"),
        ("20 Nm", "in", "is a torque"),
        ("20 mm", "cycles", "is a length"),
        ("50 Hz", "rpm", "is a frequency"),
        ("5e6 revolutions", "cycles", "is a revolution count"),
        ("0.25", "in", "has no unit"),
        ("200°", "degF", "has no unit"),
        ("0", "degF", "has no unit"),
        ("0.1", "%", "could be 0.1% or 10%"),
        ("0.2-0.3 in", "in", "range"),
        ("0.25 in ± 0.005", "in", "tolerance"),
        ("11/2 in", "in", "not a proper fraction"),
        ("1/0 in", "in", "not a proper fraction"),
        ("1.2.3 in", "in", "not a number"),
        ("-300 C", "degF", "below absolute zero"),
        ("-1 psia", "psi", "absolute pressure cannot be"),
        ("200 mbar vacuum", "psi", "absolute or below atmospheric"),
        ("3 mPa", "psi", "milli or mega"),
        ("30 min", "deg", "minutes of arc"),
        ("1e999 in", "in", "too large"),
        ("1e308 m", "in", "too large"),
        ("9**9**9 in", "in", "not a known unit"),
        ("1" * 500, "in", "120 characters"),
        (float("nan"), "in", "not a usable number"),
    ],
)
def test_doubtful_values_are_refused_with_the_cause(typed, unit, cause):
    with pytest.raises(InputError, match=cause):
        read(typed, unit)


def test_the_files_other_numbers_settle_a_lone_comma():
    assert read("1,250 in", "in", decimal=decimal_mark(["6,35 mm", "1,250 in"])).value == 1.25
    assert read("1,250 psi", "psi", decimal=decimal_mark(["0.095 in"])).value == 1250
    assert decimal_mark(["6,35 mm", "0.095 in"]) is None
    assert decimal_mark(["100,000", "1.250 in", "40 psi"]) is None
    with pytest.raises(InputError, match="decimal comma"):
        read("1.250 N", "N", decimal=",")


def test_words_beside_the_number_are_reported():
    assert read("0.25 in max.", "in").bound == "max"
    assert read("≥ 2 mm", "in").bound == "min"
    assert read("+/-5°", "deg").bound == "±"
    assert read("~2 mm", "in").bound is None


def test_the_number_parser_takes_a_number_and_nothing_else():
    assert parse_number(" −1 3/8 ") == -1.375
    assert parse_number("1'000'000") == 1e6
    with pytest.raises(InputError, match="not a number"):
        parse_number("12 in")
