"""Strain-life fatigue by four multiaxial models, and strains from elastic stresses.

The models are those of the paper on wall thinning and multiaxial fatigue of bellows that
docs/formed.md names. Each solves, for the life N,

    parameter = A (σf′/E) (2N)^b + B εf′ (2N)^c
"""

from dataclasses import dataclass
from math import exp, log, sqrt

MODELS = ("principal_strain", "shear_strain", "critical_plane", "corrected_critical_plane")
LONGEST_LIFE = 1e12


@dataclass(frozen=True)
class StrainLife:
    """σf′/E, b, εf′ and c, and the weight k of the normal strain in the corrected model."""

    strength: float
    strength_exponent: float
    ductility: float
    ductility_exponent: float
    k: float | None = None


@dataclass(frozen=True)
class Strains:
    """Δε₁/2, Δγ/2, Δ(ε₁+ε₃)/2 and Δγ. The first two are amplitudes, half the range."""

    principal_amplitude: float | None = None
    shear_amplitude: float | None = None
    normal_range: float | None = None
    shear_range: float | None = None


@dataclass(frozen=True)
class Plasticity:
    """A cyclic curve, ε = σ/E + (σ/K′)^(1/n′). With n′ = 0 the metal simply yields at K′."""

    strength: float
    exponent: float = 0.0


def lives(strains: Strains, metal: StrainLife) -> dict[str, float | None]:
    """Cycles by each model, or None where it lacks an input."""
    normal, shear, k = strains.normal_range, strains.shear_range, metal.k

    def on_plane(weight: float | None) -> float | None:
        return (
            None
            if normal is None or shear is None or weight is None
            else sqrt(weight * normal**2 + shear**2 / 3)
        )

    terms = (
        (strains.principal_amplitude, 1.0, 1.0),
        (strains.shear_amplitude, 1.3, 1.5),
        (on_plane(1), 1.0, 1.0),
        (on_plane(k), 1.3 + 0.7 * (k or 0), 1.5 + 0.5 * (k or 0)),
    )
    return {
        name: None if size is None else _life(size, a, b, metal)
        for name, (size, a, b) in zip(MODELS, terms, strict=True)
    }


def _life(parameter: float, a: float, b: float, metal: StrainLife) -> float:
    """From half a cycle, which is failure on first loading, to LONGEST_LIFE."""
    from scipy.optimize import brentq

    def excess(log_reversals: float) -> float:
        elastic = a * metal.strength * exp(metal.strength_exponent * log_reversals)
        return (
            elastic
            + b * metal.ductility * exp(metal.ductility_exponent * log_reversals)
            - parameter
        )

    if excess(longest := log(2 * LONGEST_LIFE)) >= 0:
        return LONGEST_LIFE
    return 0.5 if excess(0) <= 0 else exp(brentq(excess, 0, longest)) / 2


def surface_strains(
    meridional: float, hoop: float, modulus: float, poisson: float, plasticity: Plasticity | None
) -> Strains:
    """From the elastic ranges of the two principal stresses on a free face.

    With `plasticity`, Neuber's rule gives the equivalent strain. The two strains in the face keep
    their elastic ratio, as in Hoffmann and Seeger's method, and Poisson's ratio moves towards 1/2.
    """
    first, second = (meridional - poisson * hoop) / modulus, (hoop - poisson * meridional) / modulus
    elastic = sqrt(meridional**2 - meridional * hoop + hoop**2)
    if plasticity and elastic:
        stress = 2 * _neuber(elastic / 2, modulus, plasticity)
        strain = elastic**2 / (modulus * stress)
        poisson = 0.5 - (0.5 - poisson) * stress / (modulus * strain)
        a, b = first + poisson * second, second + poisson * first
        scale = strain * (1 - poisson**2) / sqrt(a**2 - a * b + b**2)
        first, second = scale * first, scale * second
    through = -poisson / (1 - poisson) * (first + second)
    least, most = min(first, second, through), max(first, second, through)
    # A range has no sign, so the larger of the two counts as the tension.
    return Strains(max(most, -least) / 2, (most - least) / 2, abs(most + least) / 2, most - least)


def _neuber(elastic: float, modulus: float, curve: Plasticity) -> float:
    """The stress amplitude at which stress times strain is what it would be if elastic."""
    from scipy.optimize import brentq

    if not curve.exponent:
        return min(elastic, curve.strength)

    def excess(stress: float) -> float:
        plastic: float = min(stress / curve.strength, 100) ** (1 / curve.exponent)
        return stress * (stress + modulus * plastic) - elastic**2

    return float(brentq(excess, 0, elastic * (1 + 1e-9)))
