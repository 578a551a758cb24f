"""Paint our drawings and charts straight into the PDF.

As SVG they cost a third of a design sheet, since WeasyPrint styles each mark and sets each letter
apart. A figure that has anything but the marks of `svg.py` is left to WeasyPrint. This module,
`styles.py` and `page_numbers.py` use WeasyPrint's inner parts, which is why its version is held.
"""

import re
from math import inf
from typing import Any
from xml.etree import ElementTree

from bellowsdesk.documents import pdf_paths, svg

_FIGURE = re.compile(
    r'(<svg xmlns="[^"]*" viewBox="0 0 ([\d.]+) ([\d.]+)" role="img" aria-label="[^"]*"'
    rf' font-family="{svg.FONT}" font-size="{svg.TEXT_SIZE}">)(.*?)</svg>',
    re.DOTALL,
)
_PAINT = {"fill", "stroke"}
_ATTRIBUTES = {
    "path": {"d", "fill-opacity", "stroke-width", "stroke-dasharray", *_PAINT},
    "circle": {"cx", "cy", "r", *_PAINT},
    "text": {"x", "y", "text-anchor", "fill", "transform"},
}
_SHIFT = {"start": 0, "middle": 0.5, "end": 1}


def take_out(html: str, fonts: Any) -> tuple[str, dict[str, "Figure"]]:
    """Return the HTML with each figure as one image, and those images by their addresses."""
    figures: dict[str, Figure] = {}

    def replace(found: re.Match[str]) -> str:
        opening, width, height, inside = found.groups()
        if (marks := _marks(inside)) is None:
            return found[0]
        address = f"data:,figure-{len(figures)}"
        figures[address] = Figure(float(width), float(height), marks, fonts)
        return f'{opening}<image href="{address}" width="{width}" height="{height}"/></svg>'

    return _FIGURE.sub(replace, html), figures


def _marks(inside: str) -> list[ElementTree.Element] | None:
    try:
        marks = list(ElementTree.fromstring(f"<g>{inside}</g>"))
    except ElementTree.ParseError:
        return None
    return marks if all(map(_is_plain, marks)) else None


def _is_plain(mark: ElementTree.Element) -> bool:
    from tinycss2.color5 import parse_color

    paints = {mark.get(key, "none") for key in _PAINT} - {"none"}
    turn = f"rotate(-90 {mark.get('x')} {mark.get('y')})"
    return (
        mark.tag in _ATTRIBUTES
        and not len(mark)
        and mark.attrib.keys() <= _ATTRIBUTES[mark.tag]
        and "fill" in mark.attrib
        and mark.get("transform", turn) == turn
        and pdf_paths.is_plain(mark.get("d", ""))
        and all(getattr(parse_color(paint), "alpha", None) == 1 for paint in paints)
    )


class Figure:
    """An image, as WeasyPrint expects one."""

    def __init__(self, width: float, height: float, marks: list[ElementTree.Element], fonts: Any):
        self._size, self._marks, self._fonts = (width, height, width / height), marks, fonts

    def get_intrinsic_size(self, *_: object) -> tuple[float, float, float]:
        return self._size

    def draw(self, stream: Any, *_: object) -> None:
        style = text_style(self._fonts, font_family=svg.FONT.split(", "), font_size=svg.TEXT_SIZE)
        stream.set_miter_limit(4)  # SVG's default; PDF's is 10
        for mark in self._marks:
            if mark.tag == "text":
                _write(stream, mark, style)
            else:
                _outline(stream, mark)


def _outline(stream: Any, mark: ElementTree.Element) -> None:
    data = mark.get("d", "") if mark.tag == "path" else _circle(mark)
    filled, stroked = (_choose_colour(stream, mark, key) for key in ("fill", "stroke"))
    if data and (filled or stroked):
        stream.set_line_width(float(mark.get("stroke-width", 1)))
        stream.set_dash([float(each) for each in mark.get("stroke-dasharray", "").split()], 0)
        stream.stream.append(pdf_paths.operators(data))
        stream.stream.append(b"B" if filled and stroked else b"f" if filled else b"S")


def _circle(mark: ElementTree.Element) -> str:
    x, y, r = (float(mark.attrib[key]) for key in ("cx", "cy", "r"))
    return f"M{x + r} {y}A{r} {r} 0 0 1 {x - r} {y}A{r} {r} 0 0 1 {x + r} {y}Z"


def _choose_colour(stream: Any, mark: ElementTree.Element, key: str) -> bool:
    from tinycss2.color5 import parse_color

    if (paint := mark.get(key, "none")) == "none":
        return False
    stream.set_color(parse_color(paint), stroke=key == "stroke")
    stream.set_alpha(float(mark.get(f"{key}-opacity", 1)), stroke=key == "stroke")
    return True


def _write(stream: Any, mark: ElementTree.Element, style: Any) -> None:
    if text := " ".join((mark.text or "").split()):
        _choose_colour(stream, mark, "fill")
        at, shift = (
            (float(mark.attrib["x"]), float(mark.attrib["y"])),
            _SHIFT.get(mark.get("text-anchor", ""), 0),
        )
        write_text(stream, text, style, at, shift, upright="transform" in mark.attrib)


def text_style(fonts: Any, **properties: Any) -> Any:
    from weasyprint.css.properties import INITIAL_VALUES
    from weasyprint.svg.text import Style

    style = Style(INITIAL_VALUES, **properties)
    style.font_config = fonts
    return style


def write_text(
    stream: Any,
    text: str,
    style: Any,
    at: tuple[float, float],
    shift: float,
    *,
    upright: bool = False,
) -> None:
    """`shift` is the share of the text that comes before `at`, which is on its baseline."""
    from weasyprint.draw.text import draw_first_line
    from weasyprint.matrix import Matrix
    from weasyprint.svg.text import TextBox
    from weasyprint.text.line_break import split_first_line

    layout, _, _, width, _, baseline = split_first_line(text, style, None, inf, 0)
    (x, y), before = at, width * shift
    place = Matrix(0, -1, -1, 0, x, y + before) if upright else Matrix(1, 0, 0, -1, x - before, y)
    layout.reactivate(style)
    box = TextBox(layout, style)
    box.baseline = baseline
    stream.begin_text()
    draw_first_line(stream, box, "none", "none", place)
    stream.end_text()
