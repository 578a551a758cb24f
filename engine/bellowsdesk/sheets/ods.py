"""OpenDocument spreadsheets, read as a stream."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from bellowsdesk.sheets.grid import MAX_COLUMNS, Cell, Grid, Merge, as_text, check_extent

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_UNIT_SHOWN = re.compile(r"[-\d.,]+ ?((?![eE][+-]?\d)[^\W\d].*)")


def read_ods(data: bytes) -> Iterator[Grid]:
    grid, number = Grid(), 1
    merges: list[Merge] = []
    with ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as stream:
        for _, element in iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if cells := _row(element, number - 1, merges):
                    check_extent(rows=repeats)
                    for copy in range(repeats):
                        grid.add(number + copy, cells)
                number += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                grid.name = element.get(f"{_TABLE}name", "")
                grid.fill(merges)
                yield grid
                grid, number, merges = Grid(), 1, []


def _row(row: Element, top: int, merges: list[Merge]) -> list[Cell]:
    cells: list[Cell] = []
    left = 0
    for cell in row:
        repeats, down, across = (
            int(cell.get(f"{_TABLE}number-{name}", 1))
            for name in ("columns-repeated", "rows-spanned", "columns-spanned")
        )
        if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) is not None:
            check_extent(columns=left + repeats)
            cells += [None] * (left - len(cells)) + [value] * repeats
            if down > 1 or across > 1:
                merges += [
                    (top, at, top + down - 1, at + across - 1) for at in range(left, left + repeats)
                ]
        left = min(left + repeats, MAX_COLUMNS)
    return cells


def _value(cell: Element) -> Cell:
    shown = "\n".join(map(_words, cell.iterfind(f"{_TEXT}p")))
    kind, stored = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", "").removesuffix("T00:00:00")
    if kind == "boolean":
        return "yes" if cell.get(f"{_OFFICE}boolean-value") == "true" else "no"
    if stored is None or kind == "string" or re.match(r"0\d+$|#|Err:", shown):
        return shown or None
    number = float(stored)
    if kind == "percentage":
        return f"{as_text(number * 100)} %"
    unit = cell.get(f"{_OFFICE}currency") or ((found := _UNIT_SHOWN.fullmatch(shown)) and found[1])
    return f"{as_text(number)} {unit}" if unit else number


def _words(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_words(part) + (part.tail or "") for part in element)
