"""The words on an exported drawing: its title block and notes."""

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import shorten, wrap

from bellowsdesk.documents.shape import Shape
from bellowsdesk.model.text import one_line

# The title block's rows: each field with its share of the block's width.
_ROWS = (
    {"Part": 0.45, "Supplier": 0.55},
    {"Material": 0.3, "Finish": 0.3, "Units": 0.15, "Scale": 0.25},
)
_LONGEST_NOTE = 600


@dataclass(frozen=True)
class Cell:
    """A field of the title block. `left` and `width` are shares of the block's width."""

    label: str
    text: str
    row: int
    left: float
    width: float


@dataclass(frozen=True)
class Legend:
    shape: Shape
    part: str
    seller: str
    remarks: Sequence[str]

    def cells(self, scale: str) -> list[Cell]:
        shape = self.shape
        texts = {
            "Part": self.part,
            "Supplier": self.seller,
            "Material": shape.material,
            "Finish": shape.finish,
            "Units": shape.unit,
            "Scale": scale,
        }
        cells = []
        for row, fields in enumerate(_ROWS):
            left = 0.0
            for label, width in fields.items():
                cells.append(Cell(label, one_line(texts[label]) or "-", row, left, width))
                left += width
        return cells

    def notes(self, columns: int) -> list[tuple[str, str]]:
        """Return lines of at most `columns` characters, each with its note's number or none."""
        shape, notes = self.shape, [*self.remarks, *simplifications(self.shape)]
        count = shape.active_convolutions
        notes.append(
            (f"{count:g} active convolutions, drawn" if count else "Drawn") + " at free length."
        )
        notes.append("Dimensions marked ref., and any without a tolerance, are nominal.")
        return [
            ("" if row else f"{number}.", line)
            for number, note in enumerate(notes, 1)
            for row, line in enumerate(wrap(shorten(one_line(note), _LONGEST_NOTE), columns))
        ]


def simplifications(shape: Shape) -> list[str]:
    """Say where the geometry is not that of the delivered part."""
    notes = []
    if shape.universal_length:
        whole = f"{shape.number(shape.universal_length)} {shape.unit}"
        notes.append(
            f"This is one of a universal joint's two bellows. The joint is {whole} over both."
        )
    if not any(shape.profile.cuffs):
        notes.append("The ends are left out, as their length is not on record.")
    elif shape.ends:
        notes.append(f"The ends are drawn as plain cuffs, in place of: {one_line(shape.ends)}.")
    if shape.profile.groove != "parallel":
        groove = "V" if shape.profile.groove == "v" else shape.profile.groove
        notes.append(f"The shape of the {groove} groove is schematic.")
    return notes
