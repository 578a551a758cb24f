"""The shell model against closed forms (Timoshenko's), itself refined, and CalculiX."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from pytest import approx

from bellowsdesk.mechanics.convolution import Convolution
from bellowsdesk.mechanics.shell import AXIAL, RADIAL, ROTATION, Shell
from calculix import MODULUS, SHAPES, solve

E, NU, WALL, NODES = 200_000, 0.3, 0.5, 161
RIGIDITY = E * WALL**3 / (12 * (1 - NU**2))
CLAMPED = dict.fromkeys([(0, RADIAL), (0, AXIAL), (0, ROTATION)], 0.0)


def shell(r, z):
    return Shell(*np.broadcast_arrays(r, z, np.full(NODES, WALL)), E, NU)


def model(diameter, height, pitch, wall, thinning):
    return Convolution(diameter, height, pitch, wall, NU, diameter - height, thinning)


def test_a_clamped_circular_plate_under_pressure():
    plate = shell(np.linspace(20, 1e-3, NODES), 0.0).solve(
        CLAMPED | {(-1, ROTATION): 0}, pressure=0.1
    )
    assert plate.displacements[-1, AXIAL] == approx(0.1 * 20**4 / (64 * RIGIDITY), rel=1e-4)
    assert plate.meridional_bending[0] == approx(-0.75 * 0.1 * (20 / WALL) ** 2, rel=1e-4)
    assert plate.hoop_bending[-20] == approx(
        3 * 0.1 / (8 * WALL**2) * ((1 + NU) * 20**2 - (1 + 3 * NU) * (20 * 19 / 160) ** 2), rel=1e-3
    )


def test_an_annular_plate_with_guided_edges():
    a, b = 30, 20
    ring = shell(np.linspace(b, a, NODES), 0.0).solve(CLAMPED | {(-1, AXIAL): 1, (-1, ROTATION): 0})
    flexibility = (a**2 - b**2 - 4 * a**2 * b**2 / (a**2 - b**2) * np.log(a / b) ** 2) / (
        16 * pi * RIGIDITY
    )
    assert ring.reactions[-1, AXIAL] == approx(1 / flexibility, rel=1e-4)


def test_a_long_cylinder_clamped_at_one_end():
    radius, pressure = 50, 2
    tube = shell(float(radius), np.linspace(0, 60, NODES)).solve(CLAMPED, pressure)
    decay = (3 * (1 - NU**2)) ** 0.25 / (radius * WALL) ** 0.5
    assert tube.hoop_membrane[-1] == approx(pressure * radius / WALL, rel=1e-4)
    assert tube.meridional_bending[0] == approx(-6 * pressure / (2 * decay**2) / WALL**2, rel=1e-3)


def test_a_sphere_under_pressure_has_no_bending():
    angles = np.linspace(0, pi / 2 - 1e-3, NODES)
    held = {(0, AXIAL): 0, (0, ROTATION): 0, (-1, ROTATION): 0}
    dome = shell(50 * np.cos(angles), 50 * np.sin(angles)).solve(
        held | {(-1, RADIAL): 0}, pressure=1
    )
    assert [dome.meridional_membrane[40], dome.hoop_membrane[40]] == approx([50, 50], rel=2e-3)
    assert abs(dome.meridional_bending[40]) < 0.5


@pytest.mark.parametrize(
    "shape", [*SHAPES, (60, 2, 8, 0.1, 0), (60, 4, 8, 0.1, 0), (60, 4.001, 8, 0.1, 0)]
)
def test_a_finer_mesh_changes_little(shape):
    usual = model(*shape)
    coarse, fine = (replace(usual, fineness=n).coefficients() for n in (8, 128))
    assert usual.coefficients() == approx(fine, rel=2e-3)
    assert abs(usual.coefficients().cf - fine.cf) < abs(coarse.cf - fine.cf)


@pytest.mark.parametrize("shape", SHAPES)
def test_stiffness_and_peak_stress_agree_with_calculix(shape):
    rate, _, peak = solve(*shape)
    assert model(*shape).rate(MODULUS) == approx(rate, rel=0.02)
    assert abs(model(*shape).stresses(MODULUS, 1, 0).meridional).max() == approx(peak, rel=0.1)


@pytest.mark.parametrize("pressure", [0, 1])
def test_stresses_at_the_root_agree_with_calculix_in_sign_and_size(pressure):
    # Thin-shell theory leaves out the stress that a tight bend gathers on its inner face.
    ours = model(*SHAPES[4]).stresses(MODULUS, 1 - pressure, pressure).meridional[:, 0]
    assert ours == approx(solve(*SHAPES[4], pressure=pressure)[1], rel=0.05)
