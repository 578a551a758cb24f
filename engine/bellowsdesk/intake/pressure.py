"""Turns absolute pressures and vacuum into pressure differences on the side where they act."""

from dataclasses import dataclass, field

from bellowsdesk.intake.values import ValueReading
from bellowsdesk.intake.words import quoted
from bellowsdesk.model.request import UnitSystem, Value
from bellowsdesk.units import show
from bellowsdesk.units.reader import atmosphere
from bellowsdesk.units.tokens import tidy

_OTHER = {"inside": "outside", "outside": "inside"}
_ACTS = {"inside": "internal", "outside": "external"}


@dataclass
class Stated:
    """A line's values while it is being read."""

    values: dict[str, Value] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)
    readings: dict[str, ValueReading] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)


def settle_pressures(line: Stated, sides: dict[str, str], unit: str, units: UnitSystem) -> None:
    """Rewrite the pressure fields, which `sides` names by their x-side, as positive differences."""
    given = {side: line.readings[name] for side, name in sides.items() if name in line.readings}
    either = given.pop("either", None)
    if either and _needs_air(either):
        name = sides["either"]
        line.values[name] = size = abs(float(either.value))
        line.assumptions.append(
            f"{quoted(line.typed[name])} is taken as a difference of {show(size, unit, units)}, "
            f"with {_air(unit, units)} on the other side."
        )
    if any(map(_needs_air, given.values())):
        _across_wall(line, given, sides, unit, units)


def _across_wall(
    line: Stated,
    given: dict[str, ValueReading],
    sides: dict[str, str],
    unit: str,
    units: UnitSystem,
) -> None:
    gauge = {side: float(given[side].value) if side in given else 0.0 for side in _OTHER}
    typed = {side: line.typed.pop(sides[side]) for side in given}
    stated = " and ".join(f"{quoted(text)} {side}" for side, text in typed.items())
    absolute = [side for side, reading in given.items() if reading.datum == "absolute"]

    # Two absolute figures describe one state. Otherwise either side may be at air while the other
    # is not, as when a chamber is vented, so each direction takes its worst case.
    together = len(absolute) == 2 and max(gauge.values()) >= 0
    if together:
        load = {side: max(gauge[side] - gauge[other], 0) for side, other in _OTHER.items()}
    else:
        load = {side: max(gauge[side], 0) + max(-gauge[other], 0) for side, other in _OTHER.items()}
    loaded = [side for side in _OTHER if load[side] > 0] or list(given)

    for side in given:
        del line.values[sides[side]]
    for side in loaded:
        line.values[sides[side]] = tidy(load[side])
        alone = list(typed) == [side]
        line.typed[sides[side]] = (
            typed[side] if alone else ", ".join(f"{text} {at}" for at, text in typed.items())
        )

    result = " and ".join(f"{show(load[s], unit, units)} {_ACTS[s]}" for s in loaded)
    if len(given) == 1:
        basis = f"with {_air(unit, units)} {_OTHER[next(iter(given))]}"
    elif together:
        basis = "with both always acting together"
    else:
        basis = f"the worst case if they act together or either gives way to {_air(unit, units)}"
    verb = "is" if len(given) == 1 else "are"
    line.assumptions.append(f"{stated} {verb} taken as {result} pressure, {basis}.")

    if together and min(gauge.values()) > 0.01 * atmosphere(unit):
        line.questions.append(
            "Can the pressure inside or outside ever act alone, as at start-up or in a test? "
            "The bellows is checked for their difference only."
        )
    for side, reading in given.items():
        if reading.datum is None and gauge[side] > 0 > gauge[_OTHER[side]]:
            line.questions.append(
                f"Is {quoted(typed[side])} {side} a gauge pressure? It is taken as one, so the "
                f"vacuum {_OTHER[side]} adds to it. If it is absolute, write 'abs' after the unit."
            )


def _needs_air(reading: ValueReading) -> bool:
    return reading.datum == "absolute" or float(reading.value) < 0


def _air(unit: str, units: UnitSystem) -> str:
    return f"air at {show(atmosphere(unit), unit, units)}"
