"""Real workbooks, written by libraries other than those that read them where there is one."""

import io

import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P
from openpyxl import Workbook


def workbook(kind, rows, merged=None, padded=()):
    """`merged` is (first row, last row, column) from 0. `padded` cells show five digits."""
    out = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](rows, merged, padded).save(out)
    return out.getvalue()


def _xlsx(rows, merged, padded):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for row, column in padded:
        book.active.cell(row + 1, column + 1).number_format = "00000"
    if merged:
        top, bottom, column = (n + 1 for n in merged)
        book.active.merge_cells(None, top, column, bottom, column)
    return book


def _xls(rows, merged, padded):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Parts")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if merged and (r, c) == merged[::2]:
                sheet.write_merge(r, merged[1], c, c, cell)
            elif cell is not None:
                style = "00000" if (r, c) in padded else "General"
                sheet.write(r, c, cell, xlwt.easyxf(num_format_str=style))
    return book


def _ods(rows, merged, padded):
    book, table = OpenDocumentSpreadsheet(), Table(name="Parts")
    for r, row in enumerate(rows):
        table.addElement(line := TableRow())
        for c, value in enumerate(row):
            if value is None:
                covered = merged and c == merged[2] and merged[0] < r <= merged[1]
                line.addElement(CoveredTableCell() if covered else TableCell())
                continue
            kind = (
                {"valuetype": "string"}
                if isinstance(value, str)
                else {"valuetype": "float", "value": value}
            )
            if merged and (r, c) == merged[::2]:
                kind["numberrowsspanned"] = merged[1] - r + 1
            line.addElement(cell := TableCell(**kind))
            cell.addElement(P(text=f"{value:05}" if (r, c) in padded else str(value)))
    # Spreadsheets end a sheet with a million empty rows, written as one.
    table.addElement(rest := TableRow(numberrowsrepeated=1_048_000))
    rest.addElement(TableCell(numbercolumnsrepeated=16_384))
    book.spreadsheet.addElement(table)
    return book
