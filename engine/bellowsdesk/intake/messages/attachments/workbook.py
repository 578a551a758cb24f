"""A spreadsheet as rows of text, with what stands beside its cells: comments, boxes, pictures."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from xml.etree.ElementTree import Element

from bellowsdesk import sheets
from bellowsdesk.errors import InputError
from bellowsdesk.files import MAX_PROBLEMS
from bellowsdesk.intake.messages.attachments.file_text import (
    DAMAGED,
    FileText,
    check_length,
    counted,
)
from bellowsdesk.sheets.allowance import Allowance
from bellowsdesk.sheets.formats.package import Package
from bellowsdesk.sheets.formats.styles import unescaped
from bellowsdesk.sheets.formats.xls import cell_comments
from bellowsdesk.sheets.formats.xml_stream import tree
from bellowsdesk.sheets.grid import COMMENTS, as_text, column_name

_DEFAULT_NAME = re.compile(r"(?:sheet|tabelle|feuil(?:le)?|hoja|foglio|blad|planilha)? ?\d*", re.I)
_NOTES = re.compile(r"xl/(?:comments/?[^/]*|threadedComments/[^/]*|drawings/[^/]*)\.xml", re.I)
_HEADER_CODES = re.compile(r'&(?:"[^"]*"|K\w{6}|\d+|[A-Z])')
_ODS_NOTES = b"annotation|text-box|custom-shape"
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"


def is_workbook(package: Package) -> bool:
    if package.has("mimetype"):
        with package.open("mimetype") as stream:
            return stream.read(len(_ODS)) == _ODS
    return package.has("xl/workbook.xml") or package.has("xl/workbook.bin")


def delimited_text(text: str, allowance: Allowance) -> FileText:
    try:
        return FileText(_cells(text.encode(), allowance).text, [])
    except InputError:
        return FileText(text, [])


def markup_text(data: bytes, allowance: Allowance) -> FileText:
    return _cells(data, allowance, reads_comments=False)


def zipped_text(data: bytes, package: Package) -> FileText:
    lines: list[str] = []
    is_binary = package.has("xl/workbook.bin")
    cells, unseen = _cells(data, package.allowance, reads_comments=not is_binary)
    for name in package.names:
        if _NOTES.fullmatch(name):
            lines += _limited(_notes(part := package.xml(name)))
            if part.find(".//{*}cxnSp") is not None:
                unseen.append("It has a drawing.")
        elif re.fullmatch(r"xl/worksheets/[^/]*\.xml", name, re.I):
            lines += _margins(_if_it_has(b"headerFooter", package, name))
        elif name == "content.xml":
            lines += _limited(_ods_notes(_if_it_has(_ODS_NOTES, package, name)))
    folders = {
        "picture": "xl/media/|Pictures/",
        "chart": "xl/charts/chart",
        "embedded file": "xl/embeddings/",
        "form control": "xl/ctrlProps/",
    }
    for thing, folder in folders.items():
        if count := sum(bool(re.match(f"(?:{folder}).", name)) for name in package.names):
            unseen.append(f"It has {counted(count, thing)}.")
    return FileText("\n".join([cells, "", *dict.fromkeys(lines)]), unseen)


def xls_text(data: bytes, allowance: Allowance) -> FileText:
    cells, unseen = _cells(data, allowance)
    lines = _limited(
        f"Comment on cell {column_name(column)}{row + 1}: {_flat(text)}"
        for row, column, text in cell_comments(data)
    )
    # The reader skips drawings, so their records are looked for: a picture, and a text box.
    if re.search(rb"\x5d\0..\x15\0\x12\0[\x06\x08]\0", data, re.S):
        unseen.append("It has a picture or a text box.")
    return FileText("\n".join([cells, "", *lines]), unseen)


def _cells(data: bytes, allowance: Allowance, reads_comments: bool = True) -> FileText:
    try:
        every = sheets.read_sheets(data, "", allowance=allowance)
        grids = [grid for grid in every if grid.rows]
        for grid in grids:
            grid.check("")
    except InputError as error:
        problem = error.problems[0]
        if error.__cause__:
            raise InputError(f"{DAMAGED}, or locked with a password") from error
        if not problem.place:
            raise
        raise InputError(f"in {problem.place}, {problem.cause}") from None
    lines = _limited(line for grid in grids for line in _sheet(grid, named=len(grids) > 1))
    unseen = [sentence for grid in every for sentence in _unseen(grid)]
    return FileText("\n".join(lines), [s for s in unseen if s != COMMENTS or not reads_comments])


def _limited(lines: Iterable[str]) -> list[str]:
    kept, length = [], 0
    for line in lines:
        check_length(length := length + len(line))
        kept.append(line)
    return kept


def _if_it_has(words: bytes, package: Package, part: str) -> Element:
    """A part whose cells were read is parsed again only if it may hold more."""
    xml = package.read(part)
    return tree(io.BytesIO(xml if re.search(words, xml) else b""), package.allowance)


def _unseen(grid: sheets.Grid) -> Iterator[str]:
    if not grid.visible:
        yield f'The sheet "{_flat(grid.name)}" is hidden, and was not read.'
    for problem in islice(grid.left_out().values(), MAX_PROBLEMS):
        yield f"Its {problem.place} {problem.cause}, and was left out."
    for at in sorted(grid.hidden_columns):
        yield f"Its column {column_name(at)} is hidden, but was read."
    yield from grid.notes


def _sheet(grid: sheets.Grid, named: bool) -> Iterator[str]:
    if named and not _DEFAULT_NAME.fullmatch(grid.name):
        yield from (f"Sheet: {_flat(grid.name)}", "")
    blocks: list[list[list[sheets.Cell]]] = []
    last = 0
    for number, row in grid.rows.items():
        if not blocks or any(n not in grid.hidden_rows for n in range(last + 1, number)):
            blocks.append([])
        last = number
        blocks[-1].append(row)
    for block in blocks:
        width = max(map(len, block))
        left = min(next((at for at, c in enumerate(row) if c is not None), 0) for row in block)
        for row in block:
            cells = [_flat(as_text(cell)) for cell in row[left:]]
            yield "\t".join(cells + [""] * (width - len(row)))
        yield ""


def _flat(text: str) -> str:
    return " ".join(unescaped(text).split())


def _notes(part: Element) -> Iterator[str]:
    """Comments on cells, and the paragraphs of text boxes."""
    for note in [*part.iterfind(".//{*}comment"), *part.iterfind(".//{*}threadedComment")]:
        text = _flat("".join(note.itertext()))
        # Excel keeps a copy of each threaded comment for its older versions.
        if text and not text.startswith("[Threaded comment]"):
            yield f"Comment on cell {note.get('ref')}: {text}"
    for paragraph in part.iterfind(".//{*}txBody/{*}p"):
        if text := _flat("".join(piece.text or "" for piece in paragraph.iterfind(".//{*}t"))):
            yield text


def _margins(sheet: Element) -> Iterator[str]:
    """What is printed at the head and foot of each page."""
    for margin in sheet.iterfind("{*}headerFooter/*"):
        if text := _flat(_HEADER_CODES.sub(" ", margin.text or "")):
            yield text


def _ods_notes(content: Element) -> Iterator[str]:
    for kind in ("annotation", "text-box", "custom-shape"):
        for note in content.iterfind(f".//{{*}}{kind}"):
            yield _flat(" ".join("".join(each.itertext()) for each in note.iterfind("{*}p")))
