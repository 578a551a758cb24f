"""Seeded random requests, as numbers in inches, psi and lbf."""

import random


def duty(chance: random.Random, od: float):
    """A plausible duty for a bellows of about this diameter."""

    def about(low, high):
        return float(f"{low * (high / low) ** chance.random():.3g}")

    options = {
        "compression": (0.8, about(0.03 * od, 1.2 * od)),
        "extension": (0.15, about(0.02 * od, 0.3 * od)),
        "angle": (0.15, about(2, 40)),
        "offset": (0.15, about(0.01 * od, 0.5 * od)),
        "external_pressure": (0.5, about(5, 900)),
        "internal_pressure": (0.3, about(5, 400)),
        "spring_rate": (0.3, about(2, 150)),
        "spring_rate_max": (0.15, about(150, 400)),
        "length_max": (0.4, about(0.6 * od, 5 * od)),
        "cycles": (0.3, chance.choice([1000, 50_000, 10**6, 10**8])),
        "restrained": (0.1, False),
        "guided": (0.1, True),
    }
    return {name: value for name, (odds, value) in options.items() if chance.random() < odds}


def search_request(chance: random.Random):
    """A request of any size: sometimes loose, sometimes tight, often impossible."""
    od = round(0.08 * 35 ** chance.random(), 3)
    size = chance.choice(
        [
            {},
            {"od_max": od},
            {"od": od},
            {"id_min": round(0.6 * od, 3)},
            {"od_max": od, "id_min": round(0.7 * od, 3)},
            {"effective_area": float(f"{0.55 * od**2:.3g}")},
        ]
    )
    return size | duty(chance, od)
