"""Rich Text Format as HTML: the HTML that Outlook wrapped in it, or its own text and tables."""

import re
from dataclasses import dataclass, replace
from html import escape

from bellowsdesk.intake.messages.attachments.charsets import decode
from bellowsdesk.intake.messages.attachments.symbols import as_drawn
from bellowsdesk.sheets.allowance import MAX_DEPTH, TAGS, Allowance, too_deep

_TOKEN = re.compile(
    rb"\\([a-zA-Z]{1,32})(-?\d{1,10})? ?|((?:\\'[0-9a-fA-F]{2}|[^\\{}\r\n])++)|\\(.)|([{}])", re.S
)
_HEX = re.compile(rb"\\'([0-9a-fA-F]{2})")
_FONT = re.compile(rb"\\f(\d{1,9})(?:\\[a-z]++\d*+ ?|\{[^{}]{0,80}\}){0,9} ?([^\\{};]{1,60})")
_FONT_CHARSET = re.compile(rb"\\f(\d{1,9})(?:\\f[a-z]++ ?){0,3}\\fcharset(\d{1,3})")
_BULLET = re.compile(r"^\s*(?:(\d{1,3}[.)])|[•·o§])\t")
_CODE_PAGES = {128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 204: 1251, 238: 1250}
_NO_TEXT = {"fonttbl", "colortbl", "stylesheet", "info", "pict", "object", "nonshppict", "pn"}
# Groups that a reader may skip if it does not know them, but which hold something to be seen.
_OPTIONAL_TEXT = {"htmltag", "shppict", "shpinst", "annotation", "footnote"}
_SIGNS = {
    **{"tab": "\t", "emdash": "—", "endash": "–", "bullet": "•", "lquote": "‘", "rquote": "’"},
    **{"ldblquote": "“", "rdblquote": "”", "~": "\xa0", "_": "-", "\\": "\\", "{": "{", "}": "}"},
}
_SWITCHES = {
    "strike": "struck",
    "striked": "struck",
    "deleted": "struck",
    "super": "raised",
    "htmlrtf": "rtf_only",
}


@dataclass
class _Group:
    skipped: bool = False
    markup: bool = False
    rtf_only: bool = False
    struck: bool = False
    raised: bool = False
    font: int = 0
    # How many characters follow each Unicode one, for readers that cannot show it.
    stand_ins: int = 1


def rtf_as_html(data: bytes, allowance: Allowance) -> str:
    reader, at = _Reader(data), 0
    while found := _TOKEN.search(data, at):
        allowance.spend(TAGS)
        at = found.end()
        word, number, text, sign, brace = found.groups()
        if word == b"bin":
            at += max(int(number or 0), 0)
        elif text:
            reader.text(_HEX.sub(lambda pair: bytes.fromhex(pair[1].decode()), text))
        elif brace:
            reader.group(opens=brace == b"{")
        else:
            reader.control((word or sign).decode("latin-1"), int(number) if number else None)
    return reader.html()


class _Reader:
    def __init__(self, data: bytes) -> None:
        self._wraps_html = b"\\fromhtml1" in data[:500]
        head = data[:50_000]
        self._fonts = {int(n): name for n, name in reversed(_FONT.findall(head))}
        self._pages = {int(n): _CODE_PAGES.get(int(c)) for n, c in _FONT_CHARSET.findall(head)}
        self._code_page = 1252
        self._groups = [_Group()]
        self._done: list[str] = []
        self._paragraph: list[str] = []
        self._cells: list[str] = []
        self._optional = self._in_cell = self._in_table = False
        self._to_skip = 0

    def html(self) -> str:
        if self._cells:
            self._end_row()
        self._end_paragraph()
        # Characters beyond the first plane come as two halves.
        return "".join(self._done).encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    def group(self, opens: bool) -> None:
        self._to_skip = 0
        if opens:
            if len(self._groups) > MAX_DEPTH:
                raise too_deep("groups")
            self._groups.append(replace(self._groups[-1]))
        elif len(self._groups) > 1:
            self._groups.pop()

    def text(self, data: bytes) -> None:
        data, self._to_skip = data[self._to_skip :], 0
        group = self._groups[-1]
        if not group.skipped:
            page = self._pages.get(group.font) or self._code_page
            self._write(decode(data, f"cp{page}", guess=False).text)

    def control(self, word: str, number: int | None) -> None:
        group, optional = self._groups[-1], self._optional
        self._optional = word == "*"
        if word in ("pict", "object", "objattph") and not (group.skipped or self._wraps_html):
            self._paragraph.append("<img>")
        if word in _NO_TEXT or word == "sp" or (optional and word not in _OPTIONAL_TEXT):
            group.skipped = True
        elif group.skipped:
            return
        elif word in _SWITCHES:
            setattr(group, _SWITCHES[word], number != 0)
        elif word in _SIGNS:
            self._write(_SIGNS[word])
        elif word == "htmltag":
            group.markup, group.rtf_only = True, False
        elif word in ("plain", "nosupersub", "sub"):
            group.raised, group.struck = False, group.struck and word != "plain"
        elif number is not None:
            self._setting(word, number)
        else:
            self._layout(word)

    def _setting(self, word: str, number: int) -> None:
        group = self._groups[-1]
        if word == "u":
            self._write(chr(number % 65536))
            self._to_skip = group.stand_ins
        elif word == "uc":
            group.stand_ins = max(number, 0)
        elif word == "up":
            group.raised = number > 4
        elif word == "f":
            group.font = number
        elif word == "ansicpg":
            self._code_page = number

    def _layout(self, word: str) -> None:
        ends_line = word in ("par", "line", "sect", "page", "\n", "\r", "nestrow")
        if self._wraps_html:
            self._write("\n" if ends_line else "")
        elif word in ("intbl", "pard"):
            self._in_cell = word == "intbl"
        elif word == "cell":
            self._cells.append(f"<td>{''.join(self._paragraph)}</td>")
            self._paragraph = []
        elif word == "row":
            self._end_row()
        elif word == "nestcell":
            self._write(" ")
        elif ends_line and (self._in_cell or word == "line"):
            self._paragraph.append("<br>")
        elif ends_line:
            self._end_paragraph()

    def _write(self, text: str) -> None:
        group = self._groups[-1]
        if group.rtf_only:
            return
        if group.markup:
            self._paragraph.append(text)
            return
        font = self._fonts.get(group.font, b"").decode("latin-1").strip().lower()
        text = escape(text if self._wraps_html else as_drawn(text, font))
        text = f"<sup>{text}</sup>" if group.raised else text
        self._paragraph.append(f"<s>{text}</s>" if group.struck else text)

    def _end_row(self) -> None:
        start = "" if self._in_table else "<table>"
        self._done.append(f"{start}<tr>{''.join(self._cells)}</tr>")
        self._cells, self._in_table, self._in_cell = [], True, False

    def _end_paragraph(self) -> None:
        text = "".join(self._paragraph)
        if not self._wraps_html:
            text = _BULLET.sub(lambda found: f"{found[1] or '-'} ", text)
        if self._in_table:
            self._done.append("</table>")
        self._done.append(
            text if self._wraps_html else f'<div style="white-space:pre">{text}<br></div>'
        )
        self._paragraph, self._in_table = [], False
