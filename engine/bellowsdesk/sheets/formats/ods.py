"""OpenDocument spreadsheets, read as a stream."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from bellowsdesk.sheets.allowance import COPIED, SHEETS, Allowance
from bellowsdesk.sheets.formats.number_formats import as_shown, formatted, formatted_text
from bellowsdesk.sheets.formats.ods_styles import OFFICE, TABLE, TEXT, Styles
from bellowsdesk.sheets.formats.package import Package
from bellowsdesk.sheets.formats.styles import CONDITIONAL, Run, joined, struck_out, unescaped
from bellowsdesk.sheets.formats.xml_stream import elements
from bellowsdesk.sheets.grid import (
    COMMENTS,
    MAX_COLUMNS,
    NO_RESULT,
    Cell,
    Grid,
    Merge,
    Unreadable,
    as_text,
    column_span,
)

_ROW, _COLUMN, _SHEET, _CELL = (TABLE + f"table{n}" for n in ("-row", "-column", "", "-cell"))
_STYLES = (f"{OFFICE}automatic-styles", f"{OFFICE}styles")
_WANTED = {tag.rpartition("}")[2] for tag in (_ROW, _COLUMN, _SHEET, *_STYLES)}
_SPACES = (f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break")
_REPEATS, _DEFAULT_STYLE = f"{TABLE}number-columns-repeated", f"{TABLE}default-cell-style-name"


def read_ods(package: Package) -> Iterator[Grid]:
    styles = Styles()
    styles.add(package.xml("styles.xml"))
    sheet = _Sheet(styles, package.allowance)
    with package.open("content.xml") as stream:
        for _, element in elements(stream, package.allowance, _WANTED, passing=("table-row",)):
            if element.tag == _ROW:
                sheet.add_row(element)
            elif element.tag == _COLUMN:
                sheet.add_column(element)
            elif element.tag == _SHEET:
                package.allowance.spend(SHEETS)
                yield sheet.finish(element)
                sheet = _Sheet(styles, package.allowance)
            elif element.tag in _STYLES:
                styles.add(element)


def _is_hidden(element: Element) -> bool:
    return element.get(f"{TABLE}visibility") in ("collapse", "filter")


def _count(element: Element, name: str) -> int:
    return max(int(element.get(name, 1)), 1)


class _Sheet:
    def __init__(self, styles: Styles, allowance: Allowance):
        self._styles, self._grid = styles, Grid(allowance=allowance)
        self._merges: list[Merge] = []
        self._column_styles: dict[int, str | None] = {}
        self._hidden_columns: set[int] = set()
        self._rows = self._columns = 0

    def add_column(self, column: Element) -> None:
        first = self._columns
        self._columns += _count(column, _REPEATS)
        span = column_span(first, self._columns - 1)
        self._column_styles |= dict.fromkeys(span, column.get(_DEFAULT_STYLE))
        if _is_hidden(column):
            self._hidden_columns.update(span)

    def add_row(self, row: Element) -> None:
        repeats = _count(row, f"{TABLE}number-rows-repeated")
        if cells := self._cells(row):
            self._grid.place(self._rows + 1, cells, _is_hidden(row))
            self._grid.repeat(self._rows + 1, repeats - 1, _is_hidden(row))
        self._rows += repeats

    def finish(self, table: Element) -> Grid:
        name = table.get(f"{TABLE}name", "")
        if self._styles.hides_sheet(table.get(f"{TABLE}style-name")):
            return Grid(name, visible=False)
        self._grid.name = name
        if self._styles.may_strike_out():
            self._grid.notes.append(CONDITIONAL)
        return self._grid.finish(self._merges, self._hidden_columns)

    def _cells(self, row: Element) -> dict[int, Cell | Unreadable]:
        cells: dict[int, Cell | Unreadable] = {}
        end = 0
        for cell in row:
            left, end = end, end + _count(cell, _REPEATS)
            is_empty = not (len(cell) or any(k.startswith(OFFICE) for k in cell.attrib))
            if cell.tag != _CELL or (is_empty and f"{TABLE}formula" not in cell.attrib):
                continue
            if cell.find(f"{OFFICE}annotation") is not None:
                self._grid.note(COMMENTS)
            own = cell.get(f"{TABLE}style-name") or row.get(_DEFAULT_STYLE)
            down = _count(cell, f"{TABLE}number-rows-spanned")
            across = _count(cell, f"{TABLE}number-columns-spanned")
            # One cell beyond the limit is enough to refuse the sheet.
            columns = range(left, min(end, max(left, MAX_COLUMNS) + 1))
            if copies := len(columns) - 1:
                self._grid.allowance.spend(COPIED, copies * _size(cell))
            for at in columns:
                if (value := self._value(cell, own or self._column_styles.get(at))) not in (
                    "",
                    None,
                ):
                    cells[at] = value
                    if down > 1 or across > 1:
                        self._merges.append(
                            (self._rows, at, self._rows + down - 1, at + across - 1)
                        )
        return cells

    def _value(self, cell: Element, style: str | None) -> Cell | Unreadable:
        code, font = self._styles.look(style)
        runs = []
        for paragraph in cell.findall(f"{TEXT}p"):
            runs += [Run("\n"), *self._runs(paragraph, Run(""))]
        kind, stored = cell.get(f"{OFFICE}value-type"), cell.get(f"{OFFICE}value")
        text = "".join(run.text for run in runs).strip()
        value: Cell | Unreadable
        if kind == "date" and (day := cell.get(f"{OFFICE}date-value")):
            value = day.removesuffix("T00:00:00")
        elif kind == "boolean" and (truth := cell.get(f"{OFFICE}boolean-value")):
            value = "yes" if truth == "true" else "no"
        elif stored and kind != "string" and not _is_error(text):
            value = _number(float(stored), cell, code, text)
        elif runs:
            return unescaped(joined(runs, bool(font.struck)))
        elif (string := cell.get(f"{OFFICE}string-value")) is not None:
            value = formatted_text(string, code or "")
        else:
            return NO_RESULT if f"{TABLE}formula" in cell.attrib else None
        return struck_out(value) if font.struck or any(run.struck for run in runs) else value

    def _runs(self, element: Element, outer: Run) -> Iterator[Run]:
        own = self._styles.look(element.get(f"{TEXT}style-name"))[1]
        struck = outer.struck if own.struck is None else own.struck
        raised = own.raised or outer.raised
        yield Run(" " if element.tag in _SPACES else element.text or "", struck, raised)
        for part in element:
            yield from self._runs(part, Run("", struck, raised))
            yield Run(part.tail or "", struck, raised)


def _size(cell: Element) -> int:
    """What it costs to read again, in characters. A tag counts as much as a long word."""
    texts = ((each.text, each.tail, *each.attrib.values()) for each in cell.iter())
    return sum(20 + sum(len(text or "") for text in own) for own in texts)


def _is_error(text: str) -> bool:
    """A row of # only says that the column is too narrow."""
    return text.startswith(("#", "Err:")) and bool(text.strip("#"))


def _number(number: float, cell: Element, code: str | None, text: str) -> Cell | Unreadable:
    if cell.get(f"{OFFICE}value-type") == "percentage":
        return f"{as_text(number * 100)} %"
    if currency := cell.get(f"{OFFICE}currency"):
        return f"{as_text(number)} {currency}"
    return as_shown(number, text.strip("#")) if code is None else formatted(number, code)
