import pytest

AIR = 14.69595


@pytest.mark.parametrize(
    ("inside", "outside", "internal", "external"),
    [
        ("75 psia", None, 75 - AIR, None),
        (None, "75 psia", None, 75 - AIR),
        ("vacuum", None, None, AIR),
        (None, "Full vacuum.", AIR, None),
        ("5 psia", None, None, AIR - 5),
        ("1e-6 Torr", None, None, AIR),
        ("1e-6 mbar abs", "ambient", None, AIR),
        ("-5 psig", None, None, 5),
        ("-14.7 psi", None, None, 14.7),
        ("760 Torr", None, 0, None),
        ("vacuum", "30 psig", None, 30 + AIR),
        ("vacuum", "30 psia", None, 30),
        ("vacuum", "vacuum", AIR, AIR),
        ("75 psia", "30 psia", 45, None),
        ("75 psia", "0 psia", 75, None),
        ("75 psia", "30 psig", 75 - AIR, 30),
    ],
)
def test_pressures_become_differences_on_the_side_where_they_act(
    line, inside, outside, internal, external
):
    read = line(internal_pressure=inside, external_pressure=outside)
    expected = {"internal_pressure": internal, "external_pressure": external}
    expected = {name: value for name, value in expected.items() if value is not None}
    assert read.values == pytest.approx(expected, abs=1e-4)
    assert read.typed.keys() == expected.keys()
    assert len(read.assumptions) == 1


def test_the_assumption_names_the_air_outside(line):
    assert line(internal_pressure="75 psia").assumptions == (
        "'75 psia' inside is taken as 60.3 psi internal pressure, with air at 14.7 psi outside.",
    )


def test_two_gauge_pressures_do_not_cancel(line):
    read = line(internal_pressure="100 psig", external_pressure="90 psi")
    assert read.values == {"internal_pressure": 100, "external_pressure": 90}
    assert not read.assumptions


def test_doubt_about_two_pressures_becomes_a_question(line):
    balanced = line(internal_pressure="1000 psia", external_pressure="990 psia")
    assert "act alone" in balanced.questions[0]
    added = line(internal_pressure="vacuum", external_pressure="1 atm")
    assert added.values["external_pressure"] == pytest.approx(2 * AIR)
    assert "gauge pressure?" in added.questions[0]


def test_a_pressure_with_no_side_stays_without_one(line):
    assert line(pressure="vacuum").values == {"pressure": pytest.approx(AIR)}


def test_impossible_and_doubtful_pressures_are_refused(refusal):
    assert "beyond a full vacuum" in refusal(external_pressure="-40 psi")
    for typed in ("1e-6 mbar", "29 inHg"):
        assert "could be a vacuum" in refusal(internal_pressure=typed)
