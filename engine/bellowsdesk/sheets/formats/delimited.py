"""CSV and its relatives, in whatever encoding and with whatever separator."""

import codecs
import csv
import io
import json
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from bellowsdesk import files
from bellowsdesk.errors import InputError
from bellowsdesk.sheets.allowance import TAGS, Allowance
from bellowsdesk.sheets.grid import Grid

_SEPARATORS = "\t;|,"
_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "cp437",
    "mac_roman",
    "cp932",
    "gb18030",
    "cp949",
    "big5",
]
# Python has codecs by these names, but they are for other things. Some take quadratic time.
NO_CHARSETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
_DECLARED = re.compile(r'"?sep=(.)"?[ ,;\t]*\n', re.I)
_CHARSET = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)
# The two ways in which text is kept from becoming a formula or a number.
_GUARDED = re.compile(r"""'('*[=+\-@].*)|="([^"]*)\"""", re.S)


def read_delimited(data: bytes, encoding: str | None, allowance: Allowance) -> Grid:
    grid = Grid(separated=True, allowance=allowance)
    text = decode(data, encoding, grid.notes).lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("is not a spreadsheet or text; save it as XLSX or CSV")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _regularity(text[:50_000], each))
    # Empty rows and cells are never kept, but they take time and memory to pass.
    allowance.spend(TAGS, text.count("\n") + text.count(separator))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    guarded, number = "'" in text or '="' in text, 0
    try:
        for number, cells in enumerate(reader, 1):
            # Only a quotation mark left open puts whole rows into a cell.
            if reader.line_num > number and any(
                _holds_rows(cell, separator, text) for cell in cells
            ):
                raise InputError("a quotation mark is not closed", place=f"row {number}")
            grid.add(number, [_unguarded(cell) for cell in cells] if guarded else cells)
    except csv.Error:
        cause = "a cell is too long; is a quotation mark not closed?"
        raise InputError(cause, place=f"row {number + 1}") from None
    return grid


def _holds_rows(cell: str, separator: str, text: str) -> bool:
    runs_to_the_end = "\n" in cell and text.endswith(cell) and not cell.rstrip().endswith('"')
    return runs_to_the_end and separator in cell


def _unguarded(cell: str) -> str:
    found = _GUARDED.fullmatch(cell)
    return (found[1] or found[2]) if found else cell


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """How many rows this separator cuts into the same number of cells, and that number."""
    try:
        rows = islice(csv.reader(io.StringIO(text), delimiter=separator), 100)
        widths = Counter(len(row) for row in rows if len(row) > 1)
    except csv.Error:
        return 0, 0
    # Decimal commas cut rows evenly too, but never the headings.
    return (sum(widths.values()), max(widths, key=widths.__getitem__)) if widths else (0, 0)


def decode_markup(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """HTML or XML, which may name its own encoding, and may name it wrongly."""
    named = _CHARSET.search(data[:4096])
    if named and not encoding:
        with suppress(UnicodeDecodeError):
            return data.decode("utf-8-sig")
        with suppress(LookupError, ValueError):
            codec = codecs.lookup(named[1].decode()).name
            if not codec.startswith("utf") and codec not in NO_CHARSETS:
                return data.decode("cp1252" if codec == "iso8859-1" else codec)
    return decode(data, encoding, notes).lstrip("\ufeff")


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    if encoding:
        try:
            return data.decode(encoding)
        except (LookupError, ValueError):
            raise InputError(f"cannot be read as '{encoding[:40]}'") from None
    unicode = json.detect_encoding(data)
    try:
        return data.decode(unicode)
    except UnicodeDecodeError as error:
        place = f"line {data.count(10, 0, error.start) + 1}"
    lenient = data.decode("utf-8", errors="replace")
    mostly_utf8 = sum(not letter.isascii() for letter in lenient[:100_000]) > 4 * lenient.count(
        "\ufffd"
    )
    if unicode == "utf-8" and not (data.startswith(codecs.BOM_UTF8) or mostly_utf8):
        if text := files.as_western(data):
            return text
        from charset_normalizer import from_bytes

        if best := from_bytes(data, cp_isolation=_CODE_PAGES).best():
            notes.append(
                f"The file does not name its encoding, and was read as {best.encoding}. "
                "If letters look wrong, save it as XLSX or UTF-8."
            )
            return str(best)
    raise InputError("the text is damaged; save the file as XLSX or UTF-8", place=place)
