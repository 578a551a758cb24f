"""Tell a spreadsheet's format from its content, whatever its name says, and read its sheets."""

import json
from collections.abc import Iterable

from bellowsdesk import files
from bellowsdesk.errors import Code, InputError
from bellowsdesk.sheets.allowance import UNPACKED, Allowance
from bellowsdesk.sheets.formats.compound import SIGNATURE
from bellowsdesk.sheets.formats.delimited import read_delimited
from bellowsdesk.sheets.formats.ods import read_ods
from bellowsdesk.sheets.formats.package import Package
from bellowsdesk.sheets.formats.web_page import is_web_page, read_web_page
from bellowsdesk.sheets.formats.xls import read_xls
from bellowsdesk.sheets.formats.xlsb import read_xlsb
from bellowsdesk.sheets.formats.xlsx import read_xlsx
from bellowsdesk.sheets.formats.xml2003 import is_xml2003, read_xml2003
from bellowsdesk.sheets.grid import Grid

MAX_BYTES = 100_000_000

_ZIP = b"PK\x03\x04"
_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def is_spreadsheet(name: str, data: bytes) -> bool:
    """With no `data`, whether a file of this name may be one."""
    if name.lower().endswith(_SUFFIXES) or data.startswith((_ZIP, SIGNATURE)):
        return True
    if is_xml2003(_start(data)) or (name.lower().endswith(".xml") and not data):
        return True
    return name.lower().endswith(".txt") and b"{" not in data[:200]


def read_grids(
    data: bytes, file: str, encoding: str | None = None, allowance: Allowance | None = None
) -> list[Grid]:
    """Every visible sheet that is not empty. There is at least one. `check` the one you use."""
    sheets = read_sheets(data, file, encoding, allowance)
    grids = [grid for grid in sheets if grid.rows]
    if not grids:
        hides = any(grid.hidden_rows or not grid.visible for grid in sheets)
        cause = "is empty but for hidden rows or sheets; unhide them" if hides else "is empty"
        raise InputError(cause, file=file, code=Code.EMPTY)
    if len(grids) == 1:
        grids[0].check(file)
    return grids


def read_sheets(
    data: bytes, file: str, encoding: str | None = None, allowance: Allowance | None = None
) -> list[Grid]:
    """Every sheet, the empty and the hidden ones too. With no `allowance`, it has its own."""
    files.check_size(data, file, MAX_BYTES)
    try:
        return list(_grids(data, encoding, allowance or Allowance()))
    except InputError as error:
        raise InputError(error.problems, file=file) from None
    except Exception as error:  # the readers of damaged archives raise almost anything
        cause = "cannot be read as a spreadsheet; it may be damaged or have a password"
        raise InputError(cause, file=file) from error


def _grids(data: bytes, encoding: str | None, allowance: Allowance) -> Iterable[Grid]:
    if data.startswith(_ZIP):
        return _zipped(Package(data, allowance))
    allowance.spend(UNPACKED, len(data))
    if data.startswith(SIGNATURE):
        return read_xls(data, allowance)
    start = _start(data)
    if is_xml2003(start):
        return read_xml2003(data, encoding, allowance)
    if is_web_page(start):
        return [read_web_page(data, encoding, allowance)]
    if start.lower().startswith(("%pdf", "<?xml", "<!doc", "mime-version:")):
        raise InputError("is a PDF, XML or mail file with no sheet; save it as XLSX, ODS or CSV")
    return [read_delimited(data, encoding, allowance)]


def _start(data: bytes) -> str:
    return data[:4096].decode(json.detect_encoding(data), errors="ignore").lstrip()


def _zipped(package: Package) -> Iterable[Grid]:
    if package.has("content.xml"):
        return read_ods(package)
    book = package.workbook()
    return (read_xlsb if book.endswith(".bin") else read_xlsx)(package, book)
