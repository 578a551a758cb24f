"""Excel 2003 XML workbooks, which many business systems still export."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from bellowsdesk.sheets.allowance import SHEETS, Allowance
from bellowsdesk.sheets.formats.delimited import decode_markup
from bellowsdesk.sheets.formats.styles import (
    CONDITIONAL,
    PLAIN,
    Run,
    Stored,
    Style,
    shown,
    unescaped,
)
from bellowsdesk.sheets.formats.xml_stream import elements
from bellowsdesk.sheets.grid import COMMENTS, NO_RESULT, Grid, Merge, column_span

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_NAMESPACE}}}"
_WANTED = ("Style", "Column", "Row", "Worksheet")
# Formats have names here. "Currency" is the reader's own currency, and so says nothing.
_NAMED = {"Percent": "0%", "Euro Currency": "0 €", "General Date": "yyyy-mm-dd"}
_NAME = re.compile(r"[A-Z][a-z]+(?:[ /][A-Z][a-z]+)?")


def is_xml2003(start: str) -> bool:
    is_workbook = re.match(r"(?:<[?!][^>]*>\s*)*+<(?:\w+:)?Workbook\b", start)
    return bool(is_workbook) and _NAMESPACE in start


def read_xml2003(data: bytes, encoding: str | None, allowance: Allowance) -> Iterator[Grid]:
    notes: list[str] = []
    styles: dict[str, Style] = {}
    sheet = _Sheet(styles, allowance)
    text = io.StringIO(decode_markup(data, encoding, notes).strip())
    for name, element in elements(text, allowance, _WANTED, passing=("Row",), early=("Table",)):
        match name:
            case "Style":
                styles[_get(element, "ID")] = _style(element, styles)
            case "Table":
                sheet.style = _get(element, "StyleID")
            case "Column":
                sheet.add_column(element)
            case "Row":
                sheet.add_row(element)
            case "Worksheet":
                allowance.spend(SHEETS)
                yield sheet.finish(element, notes)
                sheet = _Sheet(styles, allowance)


def _get(element: Element, name: str) -> str:
    return element.get(_SS + name) or element.get(name) or ""


def _style(element: Element, styles: dict[str, Style]) -> Style:
    style = styles.get(_get(element, "Parent") or "Default", PLAIN)
    if (font := element.find(f"{_SS}Font")) is not None:
        style = style._replace(struck=_get(font, "StrikeThrough") == "1")
    if (number := element.find(f"{_SS}NumberFormat")) is not None:
        code = _get(number, "Format")
        if _NAME.fullmatch(code):
            code = _NAMED.get(code, "yyyy-mm-dd" if code.endswith(("Date", "Time")) else "")
        style = style._replace(number_format=code)
    return style


class _Sheet:
    def __init__(self, styles: dict[str, Style], allowance: Allowance):
        self.style, self._styles = "", styles
        self._grid = Grid(allowance=allowance)
        self._merges: list[Merge] = []
        self._column_styles: dict[int, str] = {}
        self._hidden_columns: set[int] = set()
        self._rows = self._columns = 0

    def add_column(self, column: Element) -> None:
        first = int(_get(column, "Index") or self._columns + 1)
        self._columns = first + int(_get(column, "Span") or 0)
        span = column_span(first - 1, self._columns - 1)
        self._column_styles |= dict.fromkeys(span, _get(column, "StyleID"))
        if _get(column, "Hidden") == "1":
            self._hidden_columns.update(span)

    def add_row(self, row: Element) -> None:
        number = int(_get(row, "Index") or self._rows + 1)
        self._rows = number + int(_get(row, "Span") or 0)
        cells, end = {}, 0
        for cell in row.iterfind(f"{_SS}Cell"):
            at = int(_get(cell, "Index") or end + 1) - 1
            down, across = (int(_get(cell, f"Merge{way}") or 0) for way in ("Down", "Across"))
            end = at + across + 1
            name = _get(cell, "StyleID") or _get(row, "StyleID") or self._column_styles.get(at)
            style = self._styles.get(name or self.style or "Default", PLAIN)
            cells[at] = shown(_value(cell), style)
            if down or across:
                self._merges.append((number - 1, at, number - 1 + down, at + across))
            if cell.find(f"{_SS}Comment") is not None:
                self._grid.note(COMMENTS)
        self._grid.place(number, cells, _get(row, "Hidden") == "1")

    def finish(self, sheet: Element, notes: list[str]) -> Grid:
        name = _get(sheet, "Name")
        if "Hidden" in sheet.findtext("{*}WorksheetOptions/{*}Visible", ""):
            return Grid(name, visible=False)
        self._grid.name = name
        self._grid.notes += notes
        formats = sheet.iterfind("{*}ConditionalFormatting//{*}Format")
        if any("line-through:single" in each.get("Style", "") for each in formats):
            self._grid.notes.append(CONDITIONAL)
        return self._grid.finish(self._merges, self._hidden_columns)


def _value(cell: Element) -> Stored:
    data = cell.find(f"{_SS}Data")
    kind, text = ("", "") if data is None else (_get(data, "Type"), data.text or "")
    if data is not None and len(data):
        return list(_runs(data, Run("")))
    if not text.strip():
        return NO_RESULT if _get(cell, "Formula") and kind != "String" else None
    if kind == "Boolean":
        return text.strip() == "1"
    if kind == "DateTime":
        return re.sub(r"T00:00:00(?:\.0+)?$|\.0+$", "", text.strip()).replace("T", " ")
    try:
        return float(text) if kind == "Number" else unescaped(text)
    except ValueError:
        return text


def _runs(element: Element, font: Run) -> Iterator[Run]:
    """Text of several styles is written as HTML."""
    tag = element.tag.rpartition("}")[2]
    font = Run("", True if tag == "S" else font.struck, font.raised or tag == "Sup")
    yield font._replace(text=unescaped(element.text or ""))
    for part in element:
        yield from _runs(part, font)
        yield font._replace(text=unescaped(part.tail or ""))
