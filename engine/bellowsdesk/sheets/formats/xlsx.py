"""XLSX workbooks, strict or transitional (ECMA-376), read as a stream."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import IO
from xml.etree.ElementTree import Element

from bellowsdesk.sheets.allowance import SHEETS
from bellowsdesk.sheets.formats.number_formats import BUILT_IN
from bellowsdesk.sheets.formats.package import Package
from bellowsdesk.sheets.formats.styles import (
    CONDITIONAL,
    PLAIN,
    Run,
    SharedTexts,
    Stored,
    Style,
    shown,
    unescaped,
)
from bellowsdesk.sheets.formats.xml_stream import elements
from bellowsdesk.sheets.grid import COMMENTS, NO_RESULT, Grid, Merge, column_span

_TRUE = ("1", "true")
_RANGE = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")
_OF_A_SHEET = ("row", "mergeCell", "col", "legacyDrawing", "cfRule")


@dataclass(frozen=True)
class _Book:
    strings: SharedTexts
    # By their number, as a cell writes it.
    styles: dict[str | None, Style]
    # The conditional formats that strike out or set a number format.
    telling: set[str]
    since_1904: bool
    # A program that cannot calculate stores 0 for each formula, and asks for a calculation.
    uncalculated: bool


def read_xlsx(package: Package, part: str) -> Iterator[Grid]:
    listing, links = package.xml(part), package.links(part)
    if not listing.tag.endswith("workbook"):
        raise ValueError("the archive holds no workbook")
    styles = package.xml(package.beside(part, "styles"))
    book = _Book(
        SharedTexts(_strings(package, package.beside(part, "sharedstrings")), package.allowance),
        _styles(styles),
        {
            str(number)
            for number, each in enumerate(styles.iterfind("{*}dxfs/{*}dxf"))
            if _is_struck(each.find("{*}font")) or each.find("{*}numFmt") is not None
        },
        any(each.get("date1904") in _TRUE for each in listing),
        any(each.get("fullCalcOnLoad") in _TRUE for each in listing),
    )
    sheets = listing.findall("{*}sheets/{*}sheet")
    package.allowance.spend(SHEETS, len(sheets))
    for sheet in sheets:
        grid = Grid(unescaped(sheet.get("name", "")), allowance=package.allowance)
        grid.visible = sheet.get("state", "").lower() not in ("hidden", "veryhidden")
        link = next((links.get(v) for k, v in sheet.items() if k.endswith("}id")), None)
        if grid.visible and link and link.kind == "worksheet":
            with package.open(link.part) as stream:
                _Sheet(grid, book).read(stream)
        yield grid


def _strings(package: Package, part: str | None) -> Iterator[str | list[Run]]:
    if part:
        with package.open(part) as stream:
            for name, element in elements(stream, package.allowance, ("si",), passing=("si",)):
                if name:
                    yield _text(element)


def _text(item: Element) -> str | list[Run]:
    if len(item) == 1 and item[0].tag[-1] == "t":
        return unescaped(item[0].text or "")
    runs = [Run(unescaped(item.findtext("{*}t", "")))]
    for run in item.iterfind("{*}r"):
        font = run.find("{*}rPr")
        runs.append(
            Run(
                unescaped(run.findtext("{*}t", "")),
                None if font is None else _is_struck(font),
                run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None,
            )
        )
    return runs


def _is_struck(font: Element | None) -> bool:
    strike = None if font is None else font.find("{*}strike")
    return strike is not None and strike.get("val", "1") in _TRUE


def _styles(styles: Element) -> dict[str | None, Style]:
    codes = {str(number): code for number, code in BUILT_IN.items()} | {
        each.get("numFmtId", ""): unescaped(each.get("formatCode", ""))
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    fonts = styles.iterfind("{*}fonts/{*}font")
    struck = {str(number) for number, font in enumerate(fonts) if _is_struck(font)}
    return {
        str(number): Style(codes.get(each.get("numFmtId", ""), ""), each.get("fontId") in struck)
        for number, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    }


class _Sheet:
    def __init__(self, grid: Grid, book: _Book):
        self._grid, self._book = grid, book
        self._number = 0
        self._first_zero: tuple[int, int] | None = None
        self._has_results = False

    def read(self, stream: IO[bytes]) -> None:
        grid = self._grid
        merges: list[Merge] = []
        hidden: set[int] = set()
        for name, element in elements(stream, grid.allowance, _OF_A_SHEET, passing=("row",)):
            match name:
                case "row":
                    self._row(element)
                case "mergeCell" if found := _RANGE.fullmatch(element.get("ref", "").upper()):
                    left, top, right, bottom = found.groups()
                    merges.append((int(top) - 1, _column(left), int(bottom) - 1, _column(right)))
                case "col" if element.get("hidden") in _TRUE:
                    first, last = int(element.get("min") or 1), int(element.get("max") or 1)
                    hidden.update(column_span(first - 1, last - 1))
                case "legacyDrawing":
                    grid.note(COMMENTS)
                case "cfRule" if element.get("dxfId") in self._book.telling:
                    grid.note(CONDITIONAL)
        if self._book.uncalculated and self._first_zero and not self._has_results:
            grid.refuse(*self._first_zero, NO_RESULT.cause)
        grid.finish(merges, hidden)

    def _row(self, row: Element) -> None:
        self._number = int(row.get("r") or self._number + 1)
        hidden = row.get("hidden") in _TRUE or float(row.get("ht") or 1) == 0
        styles, since_1904 = self._book.styles, self._book.since_1904
        prefix, cells, column = row.tag.removesuffix("row"), {}, -1
        for cell in row:
            name = cell.get("r")
            column = _column(name.rstrip("0123456789")) if name else column + 1
            if len(cell):
                value = self._value(cell, prefix)
                if cell.find(f"{prefix}f") is not None:
                    if value != 0:
                        self._has_results = True
                    elif not (hidden or self._first_zero):
                        self._first_zero = self._number, column
                cells[column] = shown(value, styles.get(cell.get("s"), PLAIN), since_1904)
        self._grid.place(self._number, cells, hidden)

    def _value(self, cell: Element, prefix: str) -> Stored:
        kind, stored = cell.get("t"), cell.findtext(f"{prefix}v")
        if not stored:
            if (inline := cell.find(f"{prefix}is")) is not None:
                return _text(inline)
            # Only a formula whose result is text can have an empty one.
            is_blank = cell.find(f"{prefix}f") is None or (kind == "str" and stored is not None)
            return None if is_blank else NO_RESULT
        match kind:
            case "s":
                return self._book.strings[int(stored)]
            case "b":
                return stored in _TRUE
            case "d":
                return re.sub(r"T00:00(?::00(?:\.0+)?)?Z?$", "", stored).replace("T", " ")
            case "str" | "e" | "inlineStr":
                return unescaped(stored)
        try:
            return float(stored)
        except ValueError:
            return unescaped(stored)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("not the name of a column")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
