from math import sqrt

import pytest
from pytest import approx

from bellowsdesk.mechanics.fatigue import (
    LONGEST_LIFE,
    Plasticity,
    StrainLife,
    Strains,
    lives,
    surface_strains,
)

METAL = StrainLife(0.01, -0.1, 0.2, -0.5, k=0.2)


def test_each_model_gives_back_the_life_that_its_parameter_was_worked_from():
    # At 5,000 cycles the two terms are 0.01 × 10^-0.4 and 0.2 / 100.
    elastic, plastic = 0.01 * 10**-0.4, 0.002
    found = lives(
        Strains(elastic + plastic, 1.3 * elastic + 1.5 * plastic, elastic + plastic, 0), METAL
    )
    corrected = lives(Strains(None, None, 0, sqrt(3) * (1.44 * elastic + 1.6 * plastic)), METAL)
    assert [*list(found.values())[:3], corrected["corrected_critical_plane"]] == approx([5000] * 4)
    assert corrected["principal_strain"] is None


def test_lives_stop_at_both_ends():
    assert [lives(Strains(size), METAL)["principal_strain"] for size in (0, 0.4)] == [
        LONGEST_LIFE,
        0.5,
    ]


@pytest.mark.parametrize("sign", [1, -1])
def test_elastic_strains_under_one_stress(sign):
    strains = surface_strains(sign * 400, 0, 200_000, 0.3, Plasticity(500))
    assert vars(strains) == approx(vars(Strains(0.001, 0.0013, 0.0007, 0.0026)))


def test_neubers_rule_past_yield():
    # An elastic amplitude of twice the yield stress strains the metal four times as far as yield.
    assert surface_strains(
        2000, 1000, 200_000, 0.5, Plasticity(500 * sqrt(3) / 2)
    ).principal_amplitude == approx(0.0075)
    # On this curve 500 MPa is 0.0025 elastic and 0.0025 plastic, so Neuber's elastic stress is 707.
    curve = Plasticity(500 / 0.0025**0.1, 0.1)
    assert surface_strains(2 * 500 * sqrt(2), 0, 200_000, 0.5, curve).principal_amplitude == approx(
        0.005
    )
