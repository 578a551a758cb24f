"""Page numbers for a quote that is laid out in pieces.

No piece knows how many pages the others take. So each is laid out with marks in place of the
numbers. The texts that have such a mark are taken off its pages, and are painted when all is known.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from bellowsdesk.documents.pdf_figures import text_style, write_text

PAGE, PAGES = "¤P", "¤N"

_COUNTER = re.compile(r"counter\(\s*page(s?)\s*\)")
_FONT = ("font_family", "font_size", "font_style", "font_weight", "font_stretch", "letter_spacing")
_SHIFT = {"center": 0.5, "right": 1, "end": 1}


@dataclass(frozen=True)
class Label:
    """`shift` is the share of its width that lies to the left of `x`. Sizes are CSS pixels."""

    text: str
    x: float
    y: float
    shift: float
    font: dict[str, Any]
    colour: Sequence[float]


def with_marks(style: str) -> str:
    return _COUNTER.sub(lambda found: f'"{PAGES if found[1] else PAGE}"', style)


def take_labels(page: Any) -> list[Label]:
    return list(_labels(page._page_box))


def _labels(page: Any) -> Iterator[Label]:
    # Only a margin box has a keyword. A customer's text is in none that is a plain line.
    margins = (box for box in page.children if getattr(box, "at_keyword", None))
    for line in (line for margin in margins for line in margin.children):
        for box in line.children:
            if PAGE in (text := getattr(box, "text", "")) or PAGES in text:
                shift, box.text = _SHIFT.get(box.style["text_align_all"], 0), ""
                colour = box.style["color"].to("srgb")
                yield Label(
                    text,
                    box.position_x + shift * box.width,
                    box.position_y + box.baseline,
                    shift,
                    {key: box.style[key] for key in _FONT},
                    (*colour.coordinates, colour.alpha),
                )


class Numbers:
    """An image that paints nothing, but leaves the form /x0, /x1 and so on for each page."""

    def __init__(self, pages: Sequence[Sequence[Label]], fonts: Any):
        self._pages, self._fonts = pages, fonts

    def get_intrinsic_size(self, *_: object) -> tuple[float, float, float]:
        return 1, 1, 1

    def draw(self, stream: Any, *_: object) -> None:
        for number, labels in enumerate(self._pages, 1):
            form = stream.add_group(0, 0, 20_000, 20_000)
            del form.extra["Group"]  # or every page would count as transparent when printed
            for label in labels:
                text = label.text.replace(PAGES, str(len(self._pages))).replace(PAGE, str(number))
                form.set_color_rgb(*label.colour[:3])
                form.set_alpha(label.colour[3])
                style = text_style(self._fonts, **label.font)
                write_text(form, text, style, (label.x, label.y), label.shift)
