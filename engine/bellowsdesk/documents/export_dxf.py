"""A drawing in DXF.

The section is whole and full size, with its axis on x and its first convolution starting at 0.
Lettering is sized to the part, and the layout is measured in letter heights.
"""

from dataclasses import dataclass
from io import StringIO
from math import degrees, floor, log10
from typing import Any

from ezdxf import bbox, units, zoom
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from bellowsdesk.documents.legend import Legend
from bellowsdesk.documents.shape import Shape
from bellowsdesk.mechanics.profile import Arc, Line, Point, Profile, Segment, joined

# AutoCAD's colour index, and the line weight in hundredths of a mm.
_LAYERS = {
    "PROFILE": (7, 25),
    "PLIES": (8, 13),
    "EDGES": (7, 18),
    "CENTRE": (1, 13),
    "DIMENSIONS": (5, 13),
    "DETAIL": (7, 25),
    "NOTES": (7, 18),
    "TITLE": (7, 25),
}
_STYLE = "BELLOWS"
_BLOCK_WIDTH, _ROW, _LINE = 72, 3.6, 1.8
_NOTE_COLUMNS = 84
# The room that a toleranced length needs between its extension lines.
_TEXT_WIDTH = 13


def write(legend: Legend) -> bytes:
    shape, profile = legend.shape, legend.shape.profile
    letter = max(profile.od / 28, (profile.length + sum(profile.cuffs)) / 130)
    if shape.cuff_bore:
        # The cuff's bore is lettered between the extension lines of the outside diameter.
        letter = min(letter, profile.od / 16)
    document = _document(shape.unit, float(f"{letter:.2g}"))
    space = document.modelspace()
    pen = _Pen(space, shape, document.header["$TEXTSIZE"])
    _section(pen)
    _detail(pen)
    _sheet(pen, legend)

    stream = StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def _document(unit: str, letter: float) -> Drawing:
    document = new("R2010", units=units.MM if unit == "mm" else units.IN)
    document.header["$MEASUREMENT"] = int(unit == "mm")
    document.header["$LUPREC"] = 4
    document.header["$TEXTSIZE"] = letter
    document.styles.add(_STYLE, font="arial.ttf")
    document.linetypes.add("CENTER", [letter * n for n in (5, 3, -0.7, 0.6, -0.7)])
    for name, (colour, weight) in _LAYERS.items():
        document.layers.add(name, color=colour, lineweight=weight)
    document.layers.get("CENTRE").dxf.linetype = "CENTER"
    sizes = {"dimtxt": 1, "dimasz": 0.9, "dimgap": 0.5, "dimexe": 0.35, "dimexo": 0.3}
    style = {name: size * letter for name, size in sizes.items()}
    words = {"dimtxsty": _STYLE, "dimtad": 1, "dimtih": 0, "dimtoh": 0, "dimtofl": 1}
    numbers = {"dimlunit": 2, "dimdsep": ord("."), "dimzin": 0, "dimtzin": 0, "dimtfac": 1}
    document.dimstyles.new(_STYLE, dxfattribs=style | words | numbers)
    document.header["$DIMSTYLE"] = _STYLE
    return document


@dataclass(frozen=True)
class _Pen:
    """Draws (x, r) at `origin`, enlarged `scale` times."""

    space: Modelspace
    shape: Shape
    letter: float
    scale: float = 1
    origin: Point = (0, 0)

    def at(self, point: Point, side: int = 1) -> Point:
        return self.origin[0] + point[0] * self.scale, self.origin[1] + side * point[1] * self.scale

    def path(self, segments: list[Segment], layer: str, side: int = 1) -> None:
        """`side` is 1 above the axis and -1 below it."""
        for segment in segments:
            if isinstance(segment, Arc):
                turned = (segment.angle, segment.angle + segment.sweep)
                # An arc in DXF always runs anticlockwise.
                start, end = sorted(degrees(side * angle) for angle in turned)
                centre, radius = self.at(segment.centre, side), segment.radius * self.scale
                self.space.add_arc(
                    centre, radius, start % 360, end % 360, dxfattribs={"layer": layer}
                )
            else:
                ends = self.at(segment.start, side), self.at(segment.end, side)
                self.space.add_line(*ends, dxfattribs={"layer": layer})

    def text(self, words: str, at: Point, centred: bool = False) -> None:
        attributes = {"layer": "NOTES", "style": _STYLE}
        text = self.space.add_text(_literal(words), height=self.letter, dxfattribs=attributes)
        text.set_placement(at, align=TextEntityAlignment["CENTER" if centred else "LEFT"])

    def dimension(
        self,
        ends: tuple[Point, Point],
        line: float,
        text: str = "<>",
        tolerance: float = 0,
        *,
        upright: bool = False,
        aside: float = 0,
        fine: bool = False,
    ) -> None:
        """Measure between `ends`, on a line at y = `line`, or at x = `line` if `upright`.

        "<>" in `text` stands for the measurement. `aside` moves the text along the line.
        """
        size = abs(ends[1][upright] - ends[0][upright])
        first, second = map(self.at, ends)
        style: dict[str, Any] = {"dimlfac": 1 / self.scale, "dimdec": self._places(size, fine)}
        if tolerance:
            style |= {"dimtol": 1, "dimtp": tolerance, "dimtm": tolerance}
            style["dimtdec"] = self._places(tolerance)
        along = (first[upright] + second[upright]) / 2 + aside * self.letter
        dimension = self.space.add_linear_dim(
            base=(line, along) if upright else (along, line),
            p1=first,
            p2=second,
            text=text,
            angle=90 if upright else 0,
            dimstyle=_STYLE,
            override=style,
            dxfattribs={"layer": "DIMENSIONS"},
        )
        if aside:
            dimension.set_location((line, along) if upright else (along, line))
        dimension.render()
        dimension.dimension.dxf.actual_measurement = size

    def _places(self, size: float, fine: bool = False) -> int:
        return len(self.shape.number(size, fine).partition(".")[2])

    def extents(self) -> tuple[float, float, float, float]:
        """Return left, bottom, right and top of all so far. The wall lies within the rest."""
        box = bbox.extents(self.space.query('*[layer!="PROFILE" & layer!="PLIES"]'))
        return box.extmin.x, box.extmin.y, box.extmax.x, box.extmax.y


def _section(pen: _Pen) -> None:
    shape, profile, letter = pen.shape, pen.shape.profile, pen.letter
    outline = profile.outline()
    plies = [joined(path) for path in profile.between_plies(shape.plies)]
    for side in (1, -1):
        pen.path(outline, "PROFILE", side)
        for ply in plies:
            pen.path(ply, "PLIES", side)

    left, right = -profile.cuffs[0], profile.length + profile.cuffs[1]
    bore_1, bore_2 = (profile.radius(joint) - profile.wall / 2 for joint in (0, profile.flanks))
    pen.path([Line((x, -r), (x, r)) for x, r in ((left, bore_1), (right, bore_2))], "EDGES")
    pen.path([Line((left - 1.5 * letter, 0), (right + 1.5 * letter, 0))], "CENTRE")

    outer, rim_1, rim_2 = profile.od / 2, bore_1 + profile.wall, bore_2 + profile.wall
    top = max(outer, rim_1) + 2.5 * letter
    length = (0, rim_1), (profile.length, rim_2)
    aside = 0.0
    if any(profile.cuffs):
        pen.dimension(((left, rim_1), (right, rim_2)), top + 3.5 * letter, "<> ref.")
        if right - left < _TEXT_WIDTH * letter:
            aside = (right - profile.length / 2) / letter + _TEXT_WIDTH / 2
    pen.dimension(length, top, tolerance=shape.length_tolerance, aside=aside)
    cuffs = ((left, 0, rim_1, -1), (profile.length, right, rim_2, 1))
    for start, end, rim, way in cuffs:
        if end > start:
            aside = way * _aside((end - start) / letter)
            ends = (start, -rim), (end, -rim)
            pen.dimension(ends, -top - 3 * letter, tolerance=shape.trim_tolerance, aside=aside)

    def diameter(size: float, x: float, line: float, note: str, tolerance: float = 0) -> None:
        ends = (x, -size / 2), (x, size / 2)
        # Text stands left of its line, so on the right of the part it is between extension lines.
        aside = _aside(size / letter) if line > x else 0
        pen.dimension(ends, line, f"%%c<>{note}", tolerance, upright=True, aside=aside)

    # Extension lines start at the last root and the first crest, where the diameters are seen.
    last_root = profile.length - profile.pitch / 2 * (not profile.falls(profile.flanks - 1))
    diameter(profile.id, last_root, right + 4.5 * letter, "", shape.id_tolerance)
    line = left - 3 * letter
    if shape.cuff_bore:
        diameter(shape.cuff_bore, left, line, " cuff I.D.")
        line -= 3.5 * letter
    diameter(profile.od, profile.pitch / 2 * (not profile.falls(0)), line, " ref.")
    pen.text("Section 1:1", ((left + right) / 2, -top - 6.5 * letter), centred=True)


def _aside(span: float) -> float:
    """How far a text must move to stand clear of extension lines that are too close for it."""
    return (span + _TEXT_WIDTH) / 2 if span < _TEXT_WIDTH else 0


def _detail(sheet: _Pen) -> None:
    """Two convolutions, enlarged, to the right of the section. Its dimensions read true size."""
    shape, letter, profile = sheet.shape, sheet.letter, sheet.shape.profile.sample()
    scale = _enlargement(profile, 30 * letter)
    _, bottom, right, _ = sheet.extents()
    foot = bottom + 4 * letter
    origin = right + 6 * letter, foot - profile.id / 2 * scale
    pen = _Pen(sheet.space, shape, letter, scale, origin)
    pen.path(profile.outline(), "DETAIL")
    for ply in profile.between_plies(shape.plies):
        pen.path(joined(ply), "DETAIL")

    crest_1, crest_2 = ((profile.pitch * n, profile.od / 2) for n in (0.5, 1.5))
    line = pen.at(crest_1)[1] + 2.5 * letter
    pen.dimension((crest_1, crest_2), line, "<> pitch, ref.")
    faces = (profile.length, profile.id / 2), (profile.length, profile.id / 2 + profile.wall)
    note = "<> wall" + (f", {shape.plies} x {shape.ply_text}" if shape.plies > 1 else "")
    aside = profile.wall * scale / letter / 2 + 2 + 0.45 * (len(note) + 4)
    line = pen.at(faces[0])[0] + 3.5 * letter
    pen.dimension(faces, line, note, upright=True, aside=aside, fine=True)
    middle = pen.at((profile.pitch, 0))[0]
    pen.text(f"Detail {scale:g}:1", (middle, bottom), centred=True)


def _enlargement(profile: Profile, room: float) -> float:
    """Return the largest standard scale, of 1, 2, 5, 10 and so on, that fits in `room`."""
    most = max(room / max(profile.length, (profile.od - profile.id) / 2), 1)
    decade = 10.0 ** floor(log10(most))
    return max(step * decade for step in (1, 2, 5) if step * decade <= most)


def _sheet(pen: _Pen, legend: Legend) -> None:
    """Add the notes, and a frame round everything with the title block in its corner."""
    letter, space, document = pen.letter, pen.space, pen.space.doc
    left, y, right, top = pen.extents()
    width = _BLOCK_WIDTH * letter
    margin = max(3 * letter, (width - (right - left)) / 2)
    left, right, top, y = left - margin, right + margin, top + 3 * letter, y - 2 * letter
    for number, line in legend.notes(_NOTE_COLUMNS):
        y -= _LINE * letter
        if number:
            pen.text(number, (right - width + letter, y))
        pen.text(line, (right - width + 3 * letter, y))
    y -= 1.5 * letter

    # A block with attributes, so that CAD programs offer its fields for editing.
    block, cells = document.blocks.new("TITLE_BLOCK"), legend.cells("1:1 unless noted")
    for cell in cells:
        x, foot = cell.left * width, -(cell.row + 1) * _ROW * letter
        corners = _corners(x, foot, x + cell.width * width, foot + _ROW * letter)
        block.add_lwpolyline(corners, close=True)
        x += 0.7 * letter
        label = {"style": _STYLE, "insert": (x, foot + 2.4 * letter)}
        block.add_text(cell.label, height=0.7 * letter, dxfattribs=label)
        height = min(1.1 * letter, (cell.width * width - 1.4 * letter) / len(cell.text))
        place = x, foot + 0.6 * letter
        block.add_attdef(cell.label.upper(), place, height=height, dxfattribs={"style": _STYLE})
    title = space.add_blockref(block.name, (right - width, y), dxfattribs={"layer": "TITLE"})
    title.add_auto_attribs({cell.label.upper(): _literal(cell.text) for cell in cells})
    for field in title.attribs:
        field.dxf.layer = "TITLE"

    bottom = y - (cells[-1].row + 1) * _ROW * letter
    frame = _corners(left, bottom, right, top)
    space.add_lwpolyline(frame, close=True, dxfattribs={"layer": "TITLE"})
    space.reset_extents((left, bottom, 0), (right, top, 0))
    space.reset_limits((left, bottom), (right, top))
    zoom.window(space, (left - letter, bottom - letter), (right + letter, top + letter))


def _corners(left: float, bottom: float, right: float, top: float) -> list[Point]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def _literal(text: str) -> str:
    """Keep CAD programs from reading users' text as control codes, such as %%c, ^I or \\U+00D8."""
    text = text.replace("\\", "\\U+005C").replace("^", "^ ")
    return text.replace("%", "%%%") if "%%" in text or "%<" in text else text
