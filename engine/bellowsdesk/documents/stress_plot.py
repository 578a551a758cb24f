"""The shell model's stresses along half a convolution, from a candidate's figures."""

import numpy as np
from markupsafe import Markup

from bellowsdesk.documents import svg
from bellowsdesk.documents.chart import ticks
from bellowsdesk.mechanics.convolution import SIZES, convolution
from bellowsdesk.model.request import Json

_WIDTH, _HEIGHT = 700, 170
_PANEL, _TOP, _BOTTOM = 285.0, 22.0, 136.0


def stress_svg(figures: Json, colour: str = svg.ACCENT) -> Markup:
    """Movement and pressure side by side, in MPa. Empty if the figures do not settle them."""
    needed = (*SIZES, "modulus_mpa", "e_mm", "pressure_mpa", "plies")
    if any(figures.get(name) is None for name in needed):
        return Markup()
    try:
        model = convolution(*(figures[name] for name in SIZES))
    except ValueError:
        return Markup()
    outside = (figures.get("net_pressure_mpa") or 0) < 0
    pressure = figures["pressure_mpa"] * (-1 if outside else 1)
    panels = {
        "Range under the movement": model.stresses(figures["modulus_mpa"], figures["e_mm"], 0),
        f"Under the pressure {'outside' if outside else 'inside'}": model.stresses(
            1, 0, pressure / figures["plies"]
        ),
    }
    marks = []
    for left, (title, stresses) in zip((50.0, 400.0), panels.items(), strict=True):
        steps, middle = ticks(float(np.abs(stresses).max()), 3), (_TOP + _BOTTOM) / 2
        scale, xs = (middle - _TOP) / steps[-1], left + _PANEL * model.along / model.along[-1]
        for step in sorted({*steps, *(-step for step in steps[1:])}):
            y = middle - step * scale
            marks.append(
                svg.stroke(
                    svg.polyline((left, y), (left + _PANEL, y)), svg.FAINT if step else svg.GREY
                )
            )
            marks.append(
                svg.label(left - 4, y + 3.3, f"{step:,.6g}".replace("-", "−"), "end", svg.GREY)
            )
        for values, dashes in zip(stresses, ("", "3 2"), strict=True):
            for face, ink in zip(values, (svg.INK, colour), strict=True):
                line = svg.polyline(*zip(xs, middle - face * scale, strict=True))
                marks.append(svg.stroke(line, ink, 0.7 if ink == svg.INK else 1.6, dashes))
        marks.append(svg.label(left, 12, f"{title} (MPa)", "start"))
        marks.append(svg.label(left, _BOTTOM + 12, "root", "start", svg.GREY))
        marks.append(svg.label(left + _PANEL, _BOTTOM + 12, "crest", "end", svg.GREY))
    key = (
        "Thick: outside face. Thin: inside face. Solid: along the profile. Dashed: around the axis."
    )
    marks.append(svg.label(_WIDTH / 2, _HEIGHT - 5, key, colour=svg.GREY))
    return svg.picture(_WIDTH, _HEIGHT, "Elastic stresses from root to crest", marks)
