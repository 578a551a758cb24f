"""A web page with a table, which is what many systems save under the name .xls.

It is one sheet, as it is in Excel. Text outside the tables gets rows of its own.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from bellowsdesk.errors import InputError
from bellowsdesk.sheets.allowance import COPIED, MAX_DEPTH, Allowance, too_deep
from bellowsdesk.sheets.formats.delimited import decode_markup
from bellowsdesk.sheets.formats.html_tags import tags_and_text
from bellowsdesk.sheets.formats.number_formats import as_shown, formatted
from bellowsdesk.sheets.formats.styles import Run, joined, struck_out, unescaped
from bellowsdesk.sheets.grid import NO_RESULT, Cell, Grid, Merge, Unreadable, column_span

_MAX_CSS, _MAX_CLASSES = 2_000, 50

_START = re.compile(
    r"(?:<\?xml[^>]*>\s*)?<(?:!doctype html|!--"
    r"|(?:html|head|body|meta|title|link|style|table|div|center|font|span|p|b|br|h\d)[\s/>])",
    re.I,
)
_VOID = frozenset(["br", "col", "meta", "link", "img", "input", "hr", "wbr", "base", "frame"])
_BLOCKS = frozenset(["p", "div", "br", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"])
_UNSHOWN = frozenset(["script", "style", "title", "xml"])
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)", re.I)
_STRUCK = re.compile(r"line-through(?!\s*:\s*none)", re.I)
_RAISED = re.compile(r"vertical-align\s*:\s*super", re.I)
_FORMAT = re.compile(r"""mso-number-format\s*:\s*(["'])((?:\\.|(?!\1)[^\\])*)\1""")


def is_web_page(start: str) -> bool:
    return bool(_START.match(start))


def read_web_page(data: bytes, encoding: str | None, allowance: Allowance) -> Grid:
    page = _Page(allowance)
    for item in tags_and_text(decode_markup(data, encoding, page.grid.notes), allowance):
        if isinstance(item, str):
            page.text(item)
        elif item.closes:
            page.end(item.name)
        elif item.name == "style":
            page.add_rules(item.content)
        elif item.name not in _UNSHOWN:
            page.start(item.name, item.attributes)
            if item.is_empty:
                page.end(item.name)
    page.end_row()
    if not page.has_table:
        raise InputError("is a web page with no table; open it, and save it as XLSX, ODS or CSV")
    return page.grid.finish(page.merges, page.hidden_columns)


class _Open(NamedTuple):
    """An element that has not ended, and how the text in it looks."""

    tag: str
    struck: bool = False
    raised: bool = False
    hidden: bool = False


@dataclass
class _OpenCell:
    column: int
    attributes: dict[str, str] = field(default_factory=dict)
    css: str = ""
    # Hidden text counts only in a cell that is hidden as a whole.
    hidden: bool = False
    runs: list[Run] = field(default_factory=list)


class _Page:
    def __init__(self, allowance: Allowance) -> None:
        self.grid, self.has_table = Grid(allowance=allowance), False
        self.merges: list[Merge] = []
        self.hidden_columns: set[int] = set()
        self._open = [_Open("")]
        self._rules: dict[str, str] = {}
        self._cells: dict[int, Cell | Unreadable] = {}
        self._cell: _OpenCell | None = None
        self._number, self._column, self._columns_listed = 1, 0, 0
        self._in_row = self._row_hidden = False
        # For each column, the last row that a cell from above covers.
        self._covered: dict[int, int] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        classes = attributes.get("class", "").split()[:_MAX_CLASSES]
        selectors = (f"{kind}.{name}" for name in classes for kind in ("", tag))
        rules = ";".join(self._rules.get(each, "") for each in selectors)[-_MAX_CSS:]
        css = f"{rules};{attributes.get('style', '')}"
        if tag in ("td", "th", "tr"):
            self._close(("tr",) if tag == "tr" else ("td", "th"))
        elif tag in ("p", "li"):
            self._close((tag,))
        outer = self._open[-1]
        look = _Open(
            tag,
            outer.struck or tag in ("s", "strike", "del") or bool(_STRUCK.search(css)),
            outer.raised or tag == "sup" or bool(_RAISED.search(css)),
            outer.hidden or "hidden" in attributes or bool(_HIDDEN.search(css)),
        )
        if tag in ("table", "tr"):
            self.end_row()
            self.has_table, self._columns_listed = True, 0
            self._in_row, self._row_hidden = tag == "tr", look.hidden
        elif tag in ("td", "th"):
            self._start_cell(attributes, css, look.hidden)
        elif tag == "col":
            first = self._columns_listed
            self._columns_listed += _count(attributes, "span")
            if look.hidden:
                self.hidden_columns.update(column_span(first, self._columns_listed - 1))
        elif tag in _BLOCKS:
            self._break()
        if tag not in _VOID:
            self._open.append(look)
            if len(self._open) - 1 > MAX_DEPTH:
                raise too_deep()

    def end(self, tag: str) -> None:
        self._close((tag,))
        if tag in ("tr", "table"):
            self.end_row()
        elif tag in ("td", "th"):
            self._end_cell()
        elif tag in _BLOCKS:
            self._break()

    def add_rules(self, sheet: str) -> None:
        for rule in sheet.replace("<!--", "").split("}"):
            selectors, _, css = rule.rpartition("{")
            for selector in filter(lambda each: "." in each, selectors.split(",")):
                last = "".join(selector.split()[-1:])
                self._rules[last] = f"{self._rules.get(last, '')};{css[:_MAX_CSS]}"[-_MAX_CSS:]
                self.grid.allowance.spend(COPIED, len(self._rules[last]))

    def text(self, data: str) -> None:
        look = self._open[-1]
        if not (self._cell or data.strip()):
            return
        if self._cell is None:
            if look.hidden:
                return
            self._cell = _OpenCell(self._column)
            self._column += 1
        if self._cell.hidden or not look.hidden:
            self._cell.runs.append(Run(re.sub(r"\s+", " ", data), look.struck, look.raised))

    def _close(self, tags: tuple[str, ...]) -> None:
        """End tags may be left out, but no element reaches out of its table."""
        for at in range(len(self._open) - 1, 0, -1):
            if self._open[at].tag in tags:
                del self._open[at:]
                return
            if self._open[at].tag == "table":
                return

    def _break(self) -> None:
        if not self._in_row:
            self.end_row()
        elif self._cell:
            self._cell.runs.append(Run(" ", self._open[-1].struck))

    def _start_cell(self, attributes: dict[str, str], css: str, hidden: bool) -> None:
        self._end_cell()
        self._in_row = True
        while self._covered.get(self._column, 0) >= self._number:
            self._column += 1
        self._cell = _OpenCell(left := self._column, attributes, css, hidden)
        down, across = _count(attributes, "rowspan"), _count(attributes, "colspan")
        self._column += across
        if hidden and not self._row_hidden:
            self.hidden_columns.add(left)
        if down > 1 or across > 1:
            bottom = self._number + down - 1
            self.merges.append((self._number - 1, left, bottom - 1, self._column - 1))
            self._covered |= dict.fromkeys(column_span(left, self._column - 1), bottom)

    def _end_cell(self) -> None:
        if self._cell:
            self._cells[self._cell.column] = _value(self._cell)
        self._cell = None

    def end_row(self) -> None:
        self._end_cell()
        if self._in_row or self._cells:
            self.grid.place(self._number, self._cells, self._row_hidden)
            self._number += 1
        self._cells, self._column = {}, 0
        self._in_row = self._row_hidden = False


def _count(attributes: dict[str, str], name: str) -> int:
    found = re.match(r"\s*(\d{1,7})", attributes.get(name, ""))
    return max(int(found[1]), 1) if found else 1


def _value(cell: _OpenCell) -> Cell | Unreadable:
    text = unescaped(" ".join(joined(cell.runs).split()))
    # Excel and LibreOffice keep all of a number's digits beside those that they show.
    stored = cell.attributes.get("x:num") or cell.attributes.get("sdval")
    if not (text or stored):
        return NO_RESULT if "x:fmla" in cell.attributes and "x:str" not in cell.attributes else None
    plain = "".join(run.text for run in cell.runs).strip()
    value: Cell | Unreadable = None
    code = _FORMAT.search(cell.css)
    with suppress(ValueError):
        # A system that exports writes a bare number, and leaves the formatting to Excel.
        if code and "@" not in code[2][:2] and re.fullmatch(r"-?(?:0|[1-9]\d*)(?:\.\d+)?", text):
            value = formatted(float(stored or text), _without_css_escapes(code[2]))
        elif stored:
            value = as_shown(float(stored), plain)
    if value is None:
        return text
    return struck_out(value) if any(r.struck and r.text.strip() for r in cell.runs) else value


def _without_css_escapes(code: str) -> str:
    if code == "Percent":
        return "0%"
    if re.fullmatch(r"[A-Z][a-z]+(?: [A-Z][a-z]+)?", code):
        return "0 €" if code == "Euro Currency" else ""
    return re.sub(r"\\([0-9A-F]{4})|\\(.)", lambda m: m[2] or chr(int(m[1], 16)), code)
