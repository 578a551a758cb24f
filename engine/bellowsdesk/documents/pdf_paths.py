"""SVG path data as PDF operators, for the commands that our own figures use."""

import re
from math import atan2, ceil, cos, hypot, pi, sin, sqrt, tan

# Absolute moves, lines and short circular arcs, with each command's letter written.
_NUMBER = r"-?\d+(?:\.\d+)?"
_POINT = f"{_NUMBER} {_NUMBER}"
_PLAIN = re.compile(rf"(?:[ML]{_POINT}|Z|A({_NUMBER}) \1 0 0 [01] {_POINT})*+")
_COMMAND = re.compile(r"([MLAZ])([^MLAZ]*)")


def is_plain(data: str) -> bool:
    return data[:1] in ("", "M") and bool(_PLAIN.fullmatch(data))


def operators(data: str) -> bytes:
    """`data` must be plain."""
    drawn, here, start = [], "", ""
    for letter, values in _COMMAND.findall(data):
        if letter == "Z":
            here = start
            drawn.append("h")
        elif letter == "A":
            radius, _, _, _, sweep, to = values.split(" ", 5)
            drawn += _arc(here, to, float(radius), 1 if sweep == "1" else -1)
            here = to
        else:
            here, start = values, values if letter == "M" else start
            drawn.append(f"{values} {letter.lower()}")
    return "\n".join(drawn).encode()


def _arc(start: str, end: str, radius: float, way: int) -> list[str]:
    """Cubic curves of at most a quarter turn each, which stay within 0.03% of the radius."""
    x1, y1, x2, y2 = map(float, f"{start} {end}".split())
    dx, dy = (x2 - x1) / 2, (y2 - y1) / 2
    if not (half := hypot(dx, dy)) or radius <= 0:
        return [f"{end} l"]
    radius = max(radius, half)
    rise = sqrt(radius**2 - half**2)
    x, y = x1 + dx - way * dy * rise / half, y1 + dy + way * dx * rise / half
    turn = 2 * atan2(half, rise)
    # Rounded ends make a quarter turn a little more than one.
    count = ceil(turn / (0.51 * pi))
    step, angle = way * turn / count, atan2(y1 - y, x1 - x)
    reach, curves = 4 / 3 * tan(step / 4), []
    u1, v1 = x1 - x, y1 - y
    for _ in range(count):
        angle += step
        u2, v2 = radius * cos(angle), radius * sin(angle)
        curves.append(
            f"{x + u1 - reach * v1:.3f} {y + v1 + reach * u1:.3f} "
            f"{x + u2 + reach * v2:.3f} {y + v2 - reach * u2:.3f} {x + u2:.3f} {y + v2:.3f} c"
        )
        u1, v1 = u2, v2
    return curves
