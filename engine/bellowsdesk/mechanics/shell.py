"""Thin shells of revolution under axisymmetric load, by finite elements.

The theory is Kirchhoff and Love's, linear and elastic. An element is a cone's frustum, with the
displacement along it linear and that across it cubic. Any consistent units will do.

A node has a radial and an axial displacement, and a rotation. With s along the meridian, u the
displacement that way and w that along the normal, which points to the meridian's right:

    strains      es = du/ds        et = radial displacement / r
    curvatures   ks = -d2w/ds2     kt = -(dr/ds) (dw/ds) / r
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
RADIAL, AXIAL, ROTATION = range(3)

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_POINTS, _WEIGHTS = (_POINTS + 1) / 2, _WEIGHTS / 2
_BAND, _UPPER = 5, np.triu_indices(6)


@dataclass(frozen=True)
class Solution:
    """Stresses are at the nodes. A bending stress is that of the face on the meridian's right."""

    displacements: Array
    reactions: Array
    meridional_membrane: Array
    meridional_bending: Array
    hoop_membrane: Array
    hoop_bending: Array


class Shell:
    """`r`, `z` and `wall` are given at each node along the meridian."""

    def __init__(self, r: Array, z: Array, wall: Array, modulus: float, poisson: float):
        self.r, self.z, self.wall, self.modulus, self.poisson = r, z, wall, modulus, poisson
        length = np.hypot(np.diff(r), np.diff(z))[:, None]
        self._dr, self._dz = np.diff(r) / length[:, 0], np.diff(z) / length[:, 0]
        dr, dz, x = self._dr[:, None], self._dz[:, None], _POINTS[None, :] + 0 * length
        radius, t = (ends[:-1, None] * (1 - x) + ends[1:, None] * x for ends in (r, wall))

        def along(first: Array, second: Array) -> Array:
            return np.stack(
                [first * dr, first * dz, 0 * x, second * dr, second * dz, 0 * x], axis=-1
            )

        def across(first: Array, turn: Array, second: Array, turn_2: Array) -> Array:
            return np.stack(
                [first * dz, -first * dr, turn, second * dz, -second * dr, turn_2], axis=-1
            )

        # Each is by element, Gauss point and the element's six freedoms.
        rise = 3 * x**2 - 2 * x**3
        u, stretch = along(1 - x, x), along(0 * x - 1 / length, 0 * x + 1 / length)
        w = across(1 - rise, length * x * (1 - x) ** 2, rise, length * x**2 * (x - 1))
        steep, curved = 6 * x * (1 - x) / length, (6 - 12 * x) / length**2
        slope = across(-steep, (1 - x) * (1 - 3 * x), steep, x * (3 * x - 2))
        bend = across(-curved, (6 * x - 4) / length, curved, (6 * x - 2) / length)
        hoop = (u * dr[..., None] + w * dz[..., None]) / radius[..., None]
        hoop_bend = slope * (dr / radius)[..., None]

        area = 2 * np.pi * radius * length * _WEIGHTS
        stiffness = area * modulus * t / (1 - poisson**2)

        def energy(a: Array, b: Array, weight: Array) -> Array:
            left = np.concatenate([a, b], axis=1) * np.tile(weight, 2)[..., None]
            right = np.concatenate([a + poisson * b, b + poisson * a], axis=1)
            product: Array = left.transpose(0, 2, 1) @ right
            return product

        self._elements = energy(stretch, hoop, stiffness) + energy(
            bend, hoop_bend, stiffness * t**2 / 12
        )
        self._unit_pressure = (w * area[..., None]).sum(axis=1)
        self._freedoms = 3 * np.arange(len(r) - 1)[:, None] + np.arange(6)

    def solve(self, held: Mapping[tuple[int, int], float], pressure: float = 0.0) -> Solution:
        """`held` gives displacements by (node, freedom). `pressure` pushes along the normal."""
        from scipy.linalg import solveh_banded

        size = 3 * len(self.r)
        fixed = np.array([(3 * node + freedom) % size for node, freedom in held])
        moved = np.zeros(size)
        moved[fixed] = list(held.values())
        load = -self._assembled(self._end_forces(moved, pressure))
        load[fixed] = moved[fixed]

        loose = np.ones(size, bool)
        loose[fixed] = False
        free = loose[self._freedoms]
        elements = self._elements * free[:, :, None] * free[:, None, :]
        i, j = _UPPER
        band = np.zeros((_BAND + 1, size))
        np.add.at(band, (_BAND + i - j, self._freedoms[:, j]), elements[:, i, j])
        band[_BAND, fixed] = 1
        return self._solution(solveh_banded(band, load), pressure)

    def _end_forces(self, moved: Array, pressure: float) -> Array:
        forces: Array = np.einsum("eij,ej->ei", self._elements, moved[self._freedoms])
        forces -= pressure * self._unit_pressure
        return forces

    def _assembled(self, ends: Array) -> Array:
        return np.bincount(self._freedoms.ravel(), ends.ravel()).astype(np.float64)

    def _solution(self, moved: Array, pressure: float) -> Solution:
        """Stresses come from the elements' end forces, which converge faster than their strains."""
        ends, nodes = self._end_forces(moved, pressure), moved.reshape(-1, 3)
        e, nu, t, r = self.modulus, self.poisson, self.wall, self.r
        carried = np.vstack([-ends[:1, :3], ends[:, 3:]]) / (2 * np.pi * r[:, None])
        dr, dz = (_at_nodes(slopes) for slopes in (self._dr, self._dz))
        dr, dz = dr / np.hypot(dr, dz), dz / np.hypot(dr, dz)
        membrane = (carried[:, RADIAL] * dr + carried[:, AXIAL] * dz) / t
        bending = -6 * carried[:, ROTATION] / t**2
        return Solution(
            displacements=nodes,
            reactions=self._assembled(ends).reshape(-1, 3),
            meridional_membrane=membrane,
            meridional_bending=bending,
            hoop_membrane=e * nodes[:, RADIAL] / r + nu * membrane,
            hoop_bending=-e * t / 2 * dr * nodes[:, ROTATION] / r + nu * bending,
        )


def _at_nodes(of_elements: Array) -> Array:
    before, after = 2 * of_elements[0] - of_elements[1], 2 * of_elements[-1] - of_elements[-2]
    padded: Array = np.concatenate([[before], of_elements, [after]])
    return (padded[:-1] + padded[1:]) / 2
