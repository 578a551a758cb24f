import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bellowsdesk.errors import InputError
from bellowsdesk.units import INFINITE, convert, kind_of, read, show
from bellowsdesk.units.spellings import spellings
from bellowsdesk.units.tokens import UNITS, rescale

seeded = settings(derandomize=True, max_examples=400, deadline=None, database=None)


@pytest.mark.parametrize(
    ("value", "unit", "system", "expected"),
    [
        (0.114666, "in", "inch", "0.1147 in"),
        (0.1147, "in", "metric", "2.913 mm"),
        (0.1 + 0.2, "in^2", "inch", "0.3 in²"),
        (1e5, "cycles", "metric", "100,000 cycles"),
        (INFINITE, "cycles", "inch", "infinite"),
        (27.2712, "deg", "inch", "27.27°"),
        (1e-9, "cc/s", "inch", "1e-9 cc/s"),
        (1250, "psi", "inch", "1250 psi"),
        (137_928.4, "psi", "inch", "137928 psi"),
        (23.35e6, "psi", "inch", "23,350,000 psi"),
        (32, "degF", "metric", "0 °C"),
        (9.99996, "", "inch", "10"),
        (-0.0, "%", "inch", "0%"),
    ],
)
def test_show(value, unit, system, expected):
    assert show(value, unit, system) == expected


def test_conversions_land_on_round_limits():
    assert convert(6.35, "mm", "in") == 0.25
    assert convert(-40, "degC", "degF") == -40
    assert convert(273.15, "K", "degC") == 0


@pytest.mark.parametrize(("source", "target"), [("Hz", "rpm"), ("N*m", "N*m/rad"), ("in", "inn")])
def test_units_of_different_kinds_do_not_convert(source, target):
    with pytest.raises(InputError):
        convert(1, source, target)


@seeded
@given(st.sampled_from(list(UNITS)), st.sampled_from(["inch", "metric"]), st.floats(-9, 12))
def test_whatever_is_shown_reads_back(unit, system, exponent):
    value = 10**exponent
    slack = 0.2 if kind_of(unit) == "temperature" else 0
    assert read(show(value, unit, system), unit).value == pytest.approx(value, rel=5e-3, abs=slack)


@seeded
@given(st.text("0123456789.,/ -+e^×¼⁻⁹\"'inmpsakxK~<", max_size=12), st.sampled_from(list(UNITS)))
def test_any_text_gives_a_finite_number_or_a_refusal(typed, unit):
    try:
        value = read(typed, unit).value
    except InputError as error:
        assert error.problems[0].cause
    else:
        assert abs(value) < float("inf")


def test_every_spelling_converts_to_its_kind():
    token = {unit.kind: name for name, unit in UNITS.items()}
    for kind, known in spellings().items():
        for source in set(known.values()):
            assert rescale(1000, source, token[kind]) > 0, source


def test_every_unit_has_the_size_that_pint_gives_it():
    quantity = pint.UnitRegistry().Quantity
    token = {unit.kind: name for name, unit in UNITS.items()}
    sources = {(name, unit.kind) for name, unit in UNITS.items()}
    sources |= {(name, kind) for kind, known in spellings().items() for name in known.values()}
    for source, kind in sources - {(name, kind) for kind, name in token.items()}:
        pair = ("atm*cc/s" if each == "cc/s" else each for each in (source, token[kind]))
        expected = quantity(1000.0, next(pair)).m_as(next(pair))
        assert rescale(1000, source, token[kind]) == pytest.approx(expected, rel=1e-11), source
