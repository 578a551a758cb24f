"""The chart of what a part allows, with the duty point on it."""

from itertools import pairwise
from math import ceil, floor, log10

from markupsafe import Markup

from bellowsdesk.documents import svg
from bellowsdesk.model.request import Json, UnitSystem
from bellowsdesk.units import convert, display_unit, symbol

_WIDTH, _HEIGHT = 400, 146
_LEFT, _RIGHT, _TOP, _BOTTOM = 40.0, 384.0, 20.0, 116.0
# A limit further out than this many times the envelope is named but not drawn.
_FARTHEST_LIMIT = 1.5


def envelope_svg(envelope: Json, system: UnitSystem, colour: str = svg.ACCENT) -> Markup:
    """Draw an `Envelope`, given as JSON, in the display units."""
    x_unit, y_unit = (display_unit(envelope[key], system) for key in ("x_unit", "y_unit"))

    def shown(x: float, y: float) -> tuple[float, float]:
        return convert(x, envelope["x_unit"], x_unit), convert(y, envelope["y_unit"], y_unit)

    points = [shown(*point) for point in envelope["points"]]
    duty = shown(*envelope["duty"])
    widest, tallest = (max(values) for values in zip(duty, *points, strict=True))
    limit = None if envelope["x_limit"] is None else shown(envelope["x_limit"], 0)[0]
    if limit is not None and limit <= _FARTHEST_LIMIT * widest:
        widest = max(widest, limit)
    x_ticks, y_ticks = ticks(widest * 1.02, 6), ticks(tallest * 1.15, 5)

    def at(x: float, y: float) -> tuple[float, float]:
        return (
            _LEFT + (_RIGHT - _LEFT) * x / x_ticks[-1],
            _BOTTOM - (_BOTTOM - _TOP) * y / y_ticks[-1],
        )

    grid = "".join(svg.polyline(at(0, y), at(x_ticks[-1], y)) for y in y_ticks[1:])
    marks = [svg.stroke(grid, svg.FAINT)]
    if points:
        edge = [at(*point) for point in (*points, (points[-1][0], 0))]
        # The shading stops at the limit, unless the offered duty lies past it: the limit is then
        # on another load, as buckling is when the larger pressure is outside.
        usable = edge if limit is None or duty[0] > limit else _left_of(at(limit, 0)[0], edge)
        area = svg.polyline((edge[0][0], _BOTTOM), *usable) + "Z"
        marks += [svg.fill(area, colour, 0.12), svg.stroke(svg.polyline(*edge), colour, 1.4)]
    axes = svg.polyline((_LEFT, _TOP), (_LEFT, _BOTTOM), (_RIGHT, _BOTTOM))
    axes += "".join(svg.polyline(at(x, 0), (at(x, 0)[0], _BOTTOM + 3)) for x in x_ticks)
    marks.append(svg.stroke(axes, svg.GREY, 0.6))
    for x in x_ticks:
        marks.append(svg.label(at(x, 0)[0], _BOTTOM + 14, f"{x:,.6g}", colour=svg.GREY))
    for y in y_ticks:
        marks.append(svg.label(_LEFT - 4, at(0, y)[1] + 3.3, f"{y:,.6g}", "end", svg.GREY))
    x_title, y_title = _title(envelope["x_label"], x_unit), _title(envelope["y_label"], y_unit)
    marks.append(svg.label((_LEFT + _RIGHT) / 2, _HEIGHT - 4, x_title, colour=svg.GREY))
    marks.append(svg.label(1, 10, y_title, "start", svg.GREY))

    if limit is not None and limit <= x_ticks[-1]:
        x = at(limit, 0)[0]
        marks.append(svg.stroke(svg.polyline((x, _TOP), (x, _BOTTOM)), svg.INK, 0.8, "4 2.5"))
        marks.append(_beside(x, _TOP + 9, envelope["x_limit_label"]))
    x, y = at(*duty)
    marks.append(
        Markup('<circle cx="{:.1f}" cy="{:.1f}" r="3.6" fill="{}" stroke="#fff"/>').format(
            x, y, svg.INK
        )
    )
    return svg.picture(_WIDTH, _HEIGHT, f"{y_title} against {x_title}", marks)


def _left_of(limit: float, edge: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Follow an edge from left to right as far as `limit`, and drop to the axis there."""
    kept = edge[:1]
    for (x1, y1), (x2, y2) in pairwise(edge):
        if x1 <= limit < x2:
            return [*kept, (limit, y1 + (y2 - y1) * (limit - x1) / (x2 - x1)), (limit, _BOTTOM)]
        kept.append((x2, y2))
    return kept


def _beside(x: float, y: float, text: str) -> Markup:
    """Label a point on the side that has more room."""
    if x < (_LEFT + _RIGHT) / 2:
        return svg.label(x + 4, y, text, "start")
    return svg.label(x - 4, y, text, "end")


def _title(text: str, unit: str) -> str:
    return f"{text} ({symbol(unit)})" if unit else text


def ticks(top: float, most: int) -> list[float]:
    """Return round numbers from zero to `top` or just past it, in at most `most` steps."""
    top = top if top > 0 else 1.0
    power = 10.0 ** floor(log10(top / most))
    step = next(power * n for n in (1, 2, 2.5, 5, 10, 20) if power * n * most >= top)
    return [step * n for n in range(ceil(top / step) + 1)]
