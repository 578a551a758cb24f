"""Tell a spreadsheet's format from its content, whatever its name says."""

import json
from collections.abc import Iterable

from bellowsdesk.errors import InputError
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

_ZIP = b"PK\x03\x04"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, SIGNATURE)) or is_xml2003(_start(data))


def grids_in(data: bytes, encoding: str | None, allowance: Allowance) -> Iterable[Grid]:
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
