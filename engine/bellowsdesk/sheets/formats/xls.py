"""XLS workbooks, the format of Excel up to 2003."""

import io
from collections.abc import Iterator
from itertools import compress
from struct import unpack_from
from typing import Any

from bellowsdesk.sheets.allowance import COPIED, SHEETS, TAGS, Allowance
from bellowsdesk.sheets.formats.compound import open_compound
from bellowsdesk.sheets.formats.number_formats import BUILT_IN
from bellowsdesk.sheets.formats.styles import (
    ERRORS,
    Run,
    Stored,
    Style,
    cut_into_runs,
    shown,
    unescaped,
)
from bellowsdesk.sheets.grid import COMMENTS, NO_RESULT, Grid

_FORMULA, _EOF, _BOUNDSHEET, _BOF = 0x0006, 0x000A, 0x0085, 0x0809
# In a formula's tokens: a string of no characters.
_EMPTY_TEXT = b"\x17\x00"


def read_xls(data: bytes, allowance: Allowance) -> Iterator[Grid]:
    import xlrd

    stream = _workbook_stream(data)
    _count_records(stream, allowance)
    book = _open(stream)
    fonts = [Run("", bool(font.struck_out), font.escapement == 1) for font in book.font_list]
    codes = BUILT_IN | {each.format_key: each.format_str for each in book.format_list}
    styles = [
        Style(codes.get(xf.format_key, ""), bool(fonts[xf.font_index].struck))
        for xf in book.xf_list
    ]
    uncalculated = _uncalculated(stream)

    def value(sheet: Any, place: tuple[int, int], cell: Any) -> Stored:
        match cell.ctype:
            case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
                return float(cell.value)
            case xlrd.XL_CELL_ERROR:
                return ERRORS.get(cell.value, "#N/A")
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_TEXT if not cell.value and place in uncalculated:
                return NO_RESULT
        allowance.spend(COPIED, len(cell.value))
        if runs := sheet.rich_text_runlist_map.get(place):
            return cut_into_runs(cell.value, [(start, fonts[font]) for start, font in runs])
        return unescaped(cell.value)

    for sheet in _sheets(book):
        # The library makes every row down to the last, however few of them the file has.
        allowance.spend(TAGS, sheet.nrows)
        grid = Grid(sheet.name, visible=not sheet.visibility, allowance=allowance)
        for top in range(sheet.nrows if grid.visible else 0):
            kinds, cells = sheet.row_types(top), {}
            for at in compress(range(len(kinds)), kinds):
                if kinds[at] != xlrd.XL_CELL_BLANK:
                    cell = sheet.cell(top, at)
                    stored = value(sheet, (top, at), cell)
                    cells[at] = shown(stored, styles[cell.xf_index], book.datemode == 1)
            grid.place(top + 1, cells, top in sheet.rowinfo_map and sheet.rowinfo_map[top].hidden)
        if sheet.cell_note_map:
            grid.notes.append(COMMENTS)
        yield grid.finish(
            ((top, left, end - 1, side - 1) for top, end, left, side in sheet.merged_cells),
            (at for at, column in sheet.colinfo_map.items() if column.hidden),
        )


def cell_comments(data: bytes) -> Iterator[tuple[int, int, str]]:
    """The row, column and text of each, in a file that `read_xls` has taken."""
    for sheet in _sheets(_open(_workbook_stream(data))):
        for (row, column), note in sheet.cell_note_map.items():
            yield row, column, note.text


def _workbook_stream(data: bytes) -> bytes:
    """xlrd could find it too, but would follow a circle of sectors until the memory is full."""
    with open_compound(data) as file:
        stream = bytes(file.openstream("Workbook" if file.exists("Workbook") else "Book").read())
    if stream[:1] != b"\x09":
        raise ValueError("the stream does not start as a workbook does")
    return stream


def _open(stream: bytes) -> Any:
    import xlrd

    return xlrd.open_workbook(
        file_contents=stream,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=io.StringIO(),
    )


def _sheets(book: Any) -> Iterator[Any]:
    """One in memory at a time."""
    for number in range(book.nsheets):
        yield book.sheet_by_index(number)
        book.unload_sheet(number)


def _records(stream: bytes, at: int = 0) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = unpack_from("<2H", stream, at)
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _count_records(stream: bytes, allowance: Allowance) -> None:
    """Each sheet is counted from where it says that it starts, as all may start at one place."""
    starts = [0]
    for number, start in enumerate(starts):
        depth = 0
        for kind, body in _records(stream, start):
            allowance.spend(TAGS)
            if kind == _BOUNDSHEET and number == 0:
                allowance.spend(SHEETS)
                starts.append(unpack_from("<I", body)[0])
            depth += (kind == _BOF) - (kind == _EOF)
            if kind == _EOF and depth <= 0:
                break


def _uncalculated(stream: bytes) -> set[tuple[int, int]]:
    """The rows and columns of the formulas, if none of them was ever calculated.

    A program that cannot calculate stores empty text as each result, and xlrd does not tell a
    formula from a value. A real result may be empty too, but then a formula has "" in it.
    """
    places, explained = set(), True
    for kind, body in _records(stream):
        if kind == _FORMULA:
            if (body[6], body[12:14]) != (3, b"\xff\xff"):
                return set()
            places.add(unpack_from("<2H", body))
            # A formula that was filled down only points to the one that it shares.
            explained &= _EMPTY_TEXT in body[22:] or bool(body[14] & 8)
    return set() if explained else places
