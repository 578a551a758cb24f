"""The electroformed method in plain NumPy, written from the publications and not from the rules.

It is the second opinion in the tests, and the sweep that the search is timed against.
A request here is a dict of numbers in inches, psi and lbf.
"""

import numpy as np

CHART = np.array(
    [  # outside diameter, least wall, groove width, groove depth, fin width
        [0.063, 0.0003, 0.003, 0.011, 0.002],
        [0.125, 0.0005, 0.004, 0.024, 0.003],
        [0.250, 0.0007, 0.014, 0.049, 0.007],
        [0.375, 0.0009, 0.024, 0.074, 0.010],
        [0.500, 0.0010, 0.028, 0.085, 0.012],
        [0.750, 0.0014, 0.047, 0.122, 0.017],
        [1.000, 0.0020, 0.075, 0.180, 0.025],
        [1.250, 0.0022, 0.090, 0.200, 0.030],
        [1.500, 0.0025, 0.100, 0.250, 0.035],
        [2.000, 0.0030, 0.100, 0.250, 0.040],
        [2.500, 0.0035, 0.125, 0.250, 0.043],
        [3.000, 0.0040, 0.125, 0.250, 0.045],
    ]
)
LIFE = [
    (1e3, 1.5, 1.7),
    (1e4, 1.25, 1.4),
    (1e5, 1, 1),
    (1e6, 0.84, 0.82),
    (1e7, 0.78, 0.74),
    (1e8, 0.75, 0.73),
    (np.inf, 0.72, 0.72),
]
UNITS = {"effective_area": "in^2", "spring_rate": "lbf/in", "angle": "deg", "cycles": "cycles"}
TINY = 1e-9


def typed(request):
    """The request as an RFQ line."""

    def unit(name):
        stem = name.removesuffix("_min").removesuffix("_max")
        return "psi" if "pressure" in name else UNITS.get(stem, "in")

    return {
        name: value if isinstance(value, bool | str) else f"{value} {unit(name)}"
        for name, value in request.items()
    }


def formulas(od, bore, wall, plies=1, stepped=False):
    """Pressure rating, rate and stroke per convolution, and effective area."""
    web = od - bore - wall
    return {
        "pressure": 1.25e6 * wall**2 / web**2 * plies,
        "rate": 4.3 * 23.35e6 * (od + bore) * wall**3 / web**3 * plies * (4 / 3 if stepped else 1),
        "stroke": 0.001 * web**2 / wall,
        "area": 0.785 * (od + bore) ** 2 / 4,
    }


def window(request, name, plus_minus=0.0, share=0.0):
    least, most = request.get(f"{name}_min", 0.0), request.get(f"{name}_max", np.inf)
    if name in request:
        spread = plus_minus + share * request[name]
        least, most = max(least, request[name] - spread), min(most, request[name] + spread)
    return least * (1 - TINY), most * (1 + TINY)


def inside(value, limits):
    return (value >= limits[0]) & (value <= limits[1])


def usable(request, shape, stepped):
    """Usable stroke per convolution for axial motion and for offset, and the pressure check."""
    pressure = max(request.get("internal_pressure", 0), request.get("external_pressure", 0))
    share = pressure / shape["pressure"]
    derated = shape["stroke"] * np.minimum(1, 1 - (share - 0.4) / 1.2)
    _, axial, offset = next(row for row in LIFE if row[0] >= request.get("cycles", 1e5))
    closed = (0.6 if stepped else 0.4) * shape["pitch"]
    return np.minimum(derated * axial, closed), np.minimum(derated * offset, closed), share


def shape_fits(request, shape, stepped, share):
    """The checks that do not depend on the count."""
    bends = any(request.get(name) for name in ("extension", "angle", "offset"))
    return (
        (share <= 1 + TINY)
        & (not (stepped and bends))
        & inside(shape["od"], window(request, "od", 0.005))
        & inside(shape["id"], window(request, "id", 0.005))
        & inside(shape["area"], window(request, "effective_area", share=0.05))
    )


def fits(request, shape, count, stepped=False, length=None):
    """Whether a shape with this many convolutions meets the request."""
    axial, sideways, share = usable(request, shape, stepped)
    rate, active = shape["rate"] / count, count * shape["pitch"]
    inner, outer = request.get("internal_pressure", 0), request.get("external_pressure", 0)
    travel = 0 if request.get("restrained", True) else shape["area"] / rate
    extension = request.get("extension", 0) + inner * travel
    with np.errstate(all="ignore"):
        offset = np.minimum(0.25 * count * active * sideways / shape["od"], 0.35 * active)
        used = (
            (request.get("compression", 0) + outer * travel) / (count * axial)
            + extension / (0.75 * count * axial)
            + request.get("angle", 0) / (71.6 * count * axial / shape["od"])
            + request.get("offset", 0) / offset
        )
    buckles_at = 4.2 * shape["pitch"] * shape["rate"] / active**2
    length = active + shape["pitch"] if length is None else length
    return (
        shape_fits(request, shape, stepped, share)
        & (used <= 1 + TINY)
        & ((extension == 0) | (not stepped))
        & ((inner <= buckles_at * (1 + TINY)) | request.get("guided", False))
        & inside(rate, window(request, "spring_rate", share=0.1))
        & inside(length, window(request, "length", 0.010))
        & (length <= 9 + TINY)
    )


def makeable(od_thousandths):
    """Yield (shape, stepped) for everything that can be made at one outside diameter."""
    od = od_thousandths / 1000
    least_wall, groove, depth, fin = (np.interp(od, CHART[:, 0], CHART[:, i]) for i in range(1, 5))

    def steps(least, most, step):
        return np.arange(np.ceil(least / step - TINY), np.floor(most / step + TINY) + 1) * step

    bores, walls = np.meshgrid(
        steps(0.6 * od, 0.85 * od, 0.001), steps(least_wall, 3 * least_wall, 0.0001)
    )
    for plies in (1, 2, 3):
        open_depth = (od - bores) / 2 - plies * walls
        made = (open_depth <= depth * (1 + TINY)) & (open_depth > plies * walls * (1 + TINY))
        bore, wall = bores[made], walls[made]
        pitch = np.ceil((groove + fin + 2 * plies * wall) * 1000 - TINY) / 1000
        for stepped in (False, True):
            geometry = {"od": od, "id": bore, "wall": wall, "plies": plies, "pitch": pitch}
            yield geometry | formulas(od, bore, wall, plies, stepped), stepped


def least_count(request, shape, stepped):
    """The fewest convolutions that the motions, the spring rate and the length allow."""
    axial, sideways, _ = usable(request, shape, stepped)
    spare = 1.0
    if not request.get("restrained", True):
        pushed = request.get("external_pressure", 0) + request.get("internal_pressure", 0) / 0.75
        spare = 1 - pushed * shape["area"] / shape["rate"] / axial
    stroke = request.get("compression", 0) + request.get("extension", 0) / 0.75
    linear = (stroke + request.get("angle", 0) * shape["od"] / 71.6) / axial
    count = linear / spare
    if offset := request.get("offset"):
        square = offset * shape["od"] / (0.25 * shape["pitch"] * sideways)
        count = np.maximum(
            (linear + np.sqrt(linear**2 + 4 * spare * square)) / (2 * spare),
            (linear + offset / (0.35 * shape["pitch"])) / spare,
        )
    count = np.maximum(count, shape["rate"] / window(request, "spring_rate", share=0.1)[1])
    count = np.maximum(count, window(request, "length", 0.010)[0] / shape["pitch"] - 1)
    return np.maximum(np.ceil(count - TINY), 2)


def sweep(request, diameters=range(63, 3001), every_count=False):
    """Try every shape. Return the least length, diameter and (elaborate, price), or None.

    The price is the starter cost model's, for ten pieces.
    """
    best = {}
    for thousandths in diameters:
        for shape, stepped in makeable(thousandths):
            with np.errstate(all="ignore"):
                if every_count:
                    count = np.arange(2, 9 / shape["pitch"].min(initial=1))[:, None]
                else:
                    count = least_count(request, shape, stepped)
                fitting = fits(request, shape, count, stepped)
            if not fitting.any():
                continue
            od, plies = shape["od"], shape["plies"]
            fewest = np.broadcast_to(count, fitting.shape)[fitting].min()
            piece = 0.9 * (26 + 40 * od + 14 * od**2 + fewest * (0.45 + 0.6 * od))
            surcharge = 0.45 * (plies - 1) + 0.2 * stepped + 0.35 * (od > 2.5)
            found = {
                "length": ((count + 1) * shape["pitch"])[fitting].min(),
                "diameter": od,
                "price": (plies > 1 or stepped, piece * (1 + surcharge) + (430 + 120 * od) / 10),
            }
            best = {aim: min(value, best.get(aim, value)) for aim, value in found.items()}
    return best or None
