"""Half a U-shaped convolution as a shell, from its root to its crest. Any consistent units."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import asin, isfinite, pi
from typing import NamedTuple

import numpy as np

from bellowsdesk.mechanics.shell import AXIAL, ROTATION, Array, Shell, Solution

ELEMENTS_IN_A_BEND = 32
# The figures of a formed bellows that make its `Convolution`, in order.
SIZES = (
    "mean_diameter_mm",
    "height_mm",
    "pitch_mm",
    "shell_wall_mm",
    "poisson",
    "bore_mm",
    "thinning_exponent",
)
_SYMMETRY = {(node, freedom): 0.0 for node in (0, -1) for freedom in (AXIAL, ROTATION)}


class Stresses(NamedTuple):
    """By face (inside, outside) and node."""

    meridional: Array
    hoop: Array


class Coefficients(NamedTuple):
    cp: float
    cf: float
    cd: float


@dataclass(frozen=True)
class Convolution:
    """One ply. At diameter d its wall is `wall` · (`bore` / d) ^ `thinning`.

    Root and crest have the radius q/4, and are planes of symmetry. If the convolution is too low
    for that, it is two equal arcs with no flank.
    """

    mean_diameter: float
    height: float
    pitch: float
    wall: float
    poisson: float = 0.3
    bore: float = 1.0
    thinning: float = 0.0
    fineness: int = ELEMENTS_IN_A_BEND

    def __post_init__(self) -> None:
        sizes = (
            self.mean_diameter - self.height,
            self.height,
            self.pitch / 2 - self.wall,
            self.wall,
        )
        if not all(isfinite(size) and size > 0 for size in sizes):
            raise ValueError("these sizes are not those of a convolution")

    @cached_property
    def meridian(self) -> tuple[Array, Array]:
        """Radii and axial places. The curve is the same from either end."""
        w, half = self.height, self.pitch / 2
        radius = half / 2 if w >= half else (w**2 + half**2) / (4 * w)
        turned = np.linspace(
            0, pi / 2 if w >= half else asin(min(half / 2 / radius, 1)), self.fineness + 1
        )
        r, z = radius * (1 - np.cos(turned)), radius * np.sin(turned)
        flank = np.linspace(r[-1], w - r[-1], self.fineness // 2 + 1)[1:-1]
        if w - 2 * r[-1] < 0.02 * radius:  # elements that short would spoil the equations
            r[-1], flank, last = w / 2, flank[:0], -2
        else:
            last = -1
        r = np.concatenate([r, flank, w - r[last::-1]])
        z = np.concatenate([z, np.full(len(flank), half / 2), half - z[last::-1]])
        return r + (self.mean_diameter - w) / 2, z

    @cached_property
    def along(self) -> Array:
        """Each node's distance from the root, along the meridian."""
        r, z = self.meridian
        return np.append(0, np.hypot(np.diff(r), np.diff(z)).cumsum())

    @cached_property
    def walls(self) -> Array:
        walls: Array = self.wall * (self.bore / (2 * self.meridian[0])) ** self.thinning
        return walls

    @cached_property
    def _shell(self) -> Shell:
        return Shell(*self.meridian, self.walls, 1.0, self.poisson)

    @cached_property
    def _moved(self) -> Solution:
        """For a unit extension of the whole convolution, with a unit modulus."""
        return self._shell.solve(_SYMMETRY | {(-1, AXIAL): 0.5})

    @cached_property
    def _pressed(self) -> Solution:
        return self._shell.solve(_SYMMETRY, pressure=1.0)

    def rate(self, modulus: float) -> float:
        """The force that stretches one whole convolution by a unit length."""
        return modulus * float(self._moved.reactions[-1, AXIAL])

    def stresses(self, modulus: float, extension: float, pressure: float) -> Stresses:
        """`extension` is of one convolution. `pressure` is inside, and is this ply's share."""
        faces = np.array([[-1.0], [1.0]])
        loads = list(
            zip((modulus * extension, pressure), (self._moved, self._pressed), strict=True)
        )
        return Stresses(
            np.sum(
                [
                    size * (s.meridional_membrane + faces * s.meridional_bending)
                    for size, s in loads
                ],
                axis=0,
            ),
            np.sum(
                [size * (s.hoop_membrane + faces * s.hoop_bending) for size, s in loads], axis=0
            ),
        )

    def coefficients(self) -> Coefficients:
        """The factors that make the EJMA formulas give this model's rate and peak bending stresses.

        fiu = 1.7 Dm E t³ / (w³ Cf)     S6 = 5 E t e / (3 w² Cd)     S4 = P Cp (w/t)² / 2
        """
        moved, pressed = (
            float(abs(s.meridional_bending).max()) for s in (self._moved, self._pressed)
        )
        t, w = self.wall, self.height
        return Coefficients(
            cp=2 * pressed * (t / w) ** 2,
            cf=1.7 * self.mean_diameter * t**3 / (w**3 * self.rate(1)),
            cd=5 * t / (3 * w**2 * moved),
        )


# Each keeps its solution, and rules ask for several figures of the same one.
convolution = lru_cache(maxsize=512)(Convolution)
