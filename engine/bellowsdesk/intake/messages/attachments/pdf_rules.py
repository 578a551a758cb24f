"""The lines drawn on a PDF page: the rules of tables, or a drawing that a person must see."""

import math
from bisect import bisect
from collections import defaultdict
from itertools import pairwise
from typing import Any

from bellowsdesk.intake.messages.attachments.html_tables import Cell, table_lines
from bellowsdesk.intake.messages.attachments.pdf_glyphs import Box, Glyph
from bellowsdesk.intake.messages.attachments.pdf_layout import text_lines
from bellowsdesk.sheets.allowance import Allowance

# A page with more rules is a drawing.
MAX_RULES = 300
# Finding cells is slow. With more crossings than this, a table is read by its alignment alone.
MAX_CROSSINGS = 3_000
_SMALL, _MANY_SMALL, _MANY_LOOSE = 12, 30, 8


def with_ruled_tables(page: Any, glyphs: list[Glyph]) -> list[str]:
    """The page's lines from top to bottom, with each ruled table in its place."""
    margin = min((glyph.left for glyph in glyphs), default=0)
    tables: list[tuple[float, list[str]]] = []
    rules = _rules(page)
    upright = sum(rule["orientation"] == "v" for rule in rules)
    crossings = upright * (len(rules) - upright)
    found = page.find_tables() if len(rules) <= MAX_RULES and 0 < crossings <= MAX_CROSSINGS else []
    # The smallest first, as a frame round the whole page may look like a table too.
    for table in sorted(found, key=lambda each: _area(Box(*each.bbox))):
        box = Box(*table.bbox)
        rows = _cells([Box(*cell) for cell in table.cells], [g for g in glyphs if box.holds(g)])
        if rows and not _is_open_sided(box, rules):
            tables.append((box.top, table_lines(rows, Allowance())))
            glyphs = [glyph for glyph in glyphs if not box.holds(glyph)]
    tables.sort(key=lambda each: each[0])
    tops, bands = [top for top, _ in tables], defaultdict(list)
    for glyph in glyphs:
        bands[bisect(tops, glyph.bottom - glyph.size / 2)].append(glyph)
    # The right margin is taken to be as wide as the left.
    lines = text_lines(bands[0], page.width - margin)
    for at, (_, rows_of_text) in enumerate(tables, 1):
        lines += ["", *rows_of_text, "", *text_lines(bands[at], page.width - margin)]
    return lines


def _area(box: Box) -> float:
    return (box.right - box.left) * (box.bottom - box.top)


def _rules(page: Any) -> list[Any]:
    from pdfplumber.table import merge_edges

    edges = [edge for edge in page.edges if edge["orientation"]]
    return [e for e in merge_edges(edges, 3, 3, 3, 3) if max(e["width"], e["height"]) > 3]


def _is_open_sided(box: Box, rules: list[Any]) -> bool:
    """With no rule down its side, a table's outer column lies beyond the cells that were found."""
    return any(
        abs(edge["top"] - box.bottom) < 3
        and edge["x0"] < box.right
        and edge["x1"] > box.left
        and (
            abs(edge["x1"] - box.left) < 4
            or edge["x0"] < box.left - 10
            or edge["x1"] > box.right + 10
        )
        for edge in rules
        if edge["orientation"] == "h"
    )


def _cells(boxes: list[Box], glyphs: list[Glyph]) -> list[list[Cell]]:
    """Nothing, unless the rules part both rows and columns, and all the text is in cells."""
    # Double borders leave slivers between the cells.
    boxes = [box for box in boxes if min(box.right - box.left, box.bottom - box.top) > 5]
    lefts, tops = sorted({box.left for box in boxes}), sorted({box.top for box in boxes})
    if len(lefts) < 2:
        return []
    owner: dict[tuple[int, int], Box] = {}
    spans = {}
    for box in boxes:
        down = range(tops.index(box.top), bisect(tops, box.bottom - 1))
        across = range(lefts.index(box.left), bisect(lefts, box.right - 1))
        spans[box] = len(across), len(down)
        owner |= {(row, column): box for row in down for column in across}
    inside: dict[Box | None, list[Glyph]] = defaultdict(list)
    for glyph in glyphs:
        row = bisect(tops, glyph.bottom - glyph.size / 2) - 1
        inside[owner.get((row, bisect(lefts, (glyph.left + glyph.right) / 2) - 1))].append(glyph)
    if any(glyph.text.strip() for glyph in inside[None]):
        return []
    rows: list[list[Cell]] = [[] for _ in tops]
    for row, column in ((row, column) for row in range(len(tops)) for column in range(len(lefts))):
        if (found := owner.get((row, column))) is None:
            rows[row].append(Cell())
        elif (found.top, found.left) == (tops[row], lefts[column]):
            lines = text_lines(inside[found], found.right - 4)
            rows[row].append(Cell(lines, *spans[found], any("\t" in line for line in lines)))
    return [] if any(map(_holds_several_rows, rows[1:] or rows)) else rows


def _holds_several_rows(row: list[Cell]) -> bool:
    """As when only the columns and the heading are ruled."""
    heights = [cell.height for cell in row if cell.height]
    several = sum(height > 1 for height in heights)
    return several > 1 and heights[0] > 1 and 2 * several > len(heights)


def has_drawing(page: Any, glyphs: list[Glyph]) -> bool:
    """Slanting or curved lines, or many upright ones that frame no text."""
    sizes = [
        max(shape["width"], shape["height"])
        for shape in page.curves + page.lines
        if (_slants(shape) or _winds(shape)) and not _is_rounded_box(shape)
    ]
    # Small curves are bullets and ticks, unless they are so many as to be letters drawn in outline.
    if len(sizes) > _MANY_SMALL or any(size > _SMALL for size in sizes):
        return True
    rules = _rules(page)
    if len(rules) > MAX_RULES:
        return True
    heights = sorted(glyph.bottom - glyph.size / 2 for glyph in glyphs)
    loose = sum(
        bisect(heights, rule["top"]) == bisect(heights, rule["bottom"])
        for rule in rules
        if rule["orientation"] == "v" and rule["height"] > _SMALL
    )
    return loose > _MANY_LOOSE


def _slants(shape: dict[str, Any]) -> bool:
    thick = min(shape["width"], shape["height"]) > 3
    return thick and any(
        min(abs(x1 - x0), abs(y1 - y0)) > 0.5 for (x0, y0), (x1, y1) in pairwise(shape["pts"])
    )


def _winds(shape: dict[str, Any]) -> bool:
    """One stroke with more long sides than a frame has."""
    return sum(math.dist(*side) > _SMALL for side in pairwise(shape["pts"])) > 6


def _is_rounded_box(shape: dict[str, Any]) -> bool:
    steps = [(abs(x1 - x0), abs(y1 - y0)) for (x0, y0), (x1, y1) in pairwise(shape["pts"])]
    corners = [max(step) for step in steps if min(step) > 0.5]
    return len(corners) == 4 and len(steps) > 6 and max(corners) <= _SMALL < shape["width"] / 3
