"""What every drawing of a part is made from. Only this module reads a candidate's figures."""

from dataclasses import dataclass

from bellowsdesk.errors import Code, InputError
from bellowsdesk.mechanics.profile import Profile
from bellowsdesk.model.request import Json, UnitSystem
from bellowsdesk.rules.declarations import PROFILE_FIGURES
from bellowsdesk.units import convert, show


@dataclass(frozen=True)
class Shape:
    """A profile and what a drawing says of it, all in `unit`. A tolerance of 0 is not stated."""

    profile: Profile
    unit: str
    plies: int
    id_tolerance: float
    length_tolerance: float
    trim_tolerance: float
    active_convolutions: float | None
    material: str
    finish: str
    ends: str
    # Over both bellows, if this is one of the two of a universal joint.
    universal_length: float = 0.0
    # On a design sheet, sizes are rounded as in the table beside the drawing.
    rounds_as_tables: bool = False

    @property
    def cuff_bore(self) -> float | None:
        """The cuffs' bore, where it needs a dimension of its own."""
        bore, profile = self.profile.cuff_id, self.profile
        return bore if bore and abs(bore - profile.id) > profile.wall / 100 else None

    def number(self, size: float, fine: bool = False) -> str:
        """Give thousandths of an inch or hundredths of a mm, and one place more if it is used."""
        places = (3 if self.unit == "in" else 2) + fine
        text = f"{size:.{places + 1}f}".removesuffix("0")
        if not self.rounds_as_tables:
            return text
        tabled = show(size, "", "metric").replace(",", "")
        return text if float(text) == float(tabled) else tabled

    def toleranced(self, size: float, tolerance: float) -> str:
        return self.number(size) + (f" ±{self.number(tolerance)}" if tolerance else "")

    @property
    def ply_text(self) -> str:
        return self.number(self.profile.wall / self.plies, fine=True)


def shape_of(figures: Json, system: UnitSystem) -> Shape:
    """Raises `InputError` if the figures describe no bellows."""
    held = next(
        (unit for unit in ("in", "mm") if f"pitch_{unit}" in figures or f"wall_{unit}" in figures),
        None,
    )
    if held is None:
        raise InputError("parts of this family have no bellows profile to draw")
    if missing := [
        f"{name}_{held}" for name in PROFILE_FIGURES if not figures.get(f"{name}_{held}")
    ]:
        raise InputError(
            f"the part has no {', '.join(missing)}",
            code=Code.MISSING,
        )
    unit = "mm" if system == "metric" else "in"

    def size(name: str) -> float:
        return convert(figures.get(f"{name}_{held}") or 0.0, held, unit)

    length = size("bellows_length") or size("length")
    plies = round(figures.get("plies") or 1)
    profile = Profile(
        od=size("od"),
        id=size("id"),
        wall=size("wall") * plies,
        length=length,
        # The length holds the idle half convolutions, which `convolutions` leaves out.
        convolutions=round(2 * length / size("pitch")) / 2,
        fin_width=size("fin_width") or None,
        groove=figures.get("groove") or "parallel",
        cuff_id=size("cuff_id") or None,
        cuffs=(size("end_length_1"), size("end_length_2")),
    )
    return Shape(
        profile,
        unit,
        plies,
        id_tolerance=size("id_tolerance"),
        length_tolerance=size("length_tolerance"),
        trim_tolerance=size("trim_tolerance"),
        active_convolutions=figures.get("convolutions"),
        material=figures.get("grade") or "",
        finish=figures.get("finish") or "",
        ends=figures.get("ends") or "",
        universal_length=size("universal_length"),
    )
