"""HTML as the lines that a reader sees. Word and RTF files come this way too, so all read alike."""

import re
from base64 import b64decode
from collections import Counter
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import unquote

from bellowsdesk.intake.messages.attachments.html_tables import MAX_SPAN, Cell, table_lines
from bellowsdesk.intake.messages.attachments.marks import marked, with_marks_spelled
from bellowsdesk.intake.messages.attachments.pictures import picture_type
from bellowsdesk.intake.messages.attachments.symbols import as_drawn
from bellowsdesk.sheets.allowance import Allowance
from bellowsdesk.sheets.formats.html_tags import Tag, tags_and_text

PICTURE = "[picture]"
MAX_NESTED_TABLES = 30

_LISTS = {"ul", "ol", "dl", "menu"}
_PARAGRAPHS = {"p", "pre", "blockquote", "hr", "table", *_LISTS, *(f"h{n}" for n in range(1, 7))}
_BLOCKS = _PARAGRAPHS | {
    *("div", "li", "dt", "tr", "td", "th", "caption", "address", "center", "section", "article"),
    *("header", "footer", "aside", "nav", "main", "figure", "figcaption", "form", "fieldset"),
    *("legend", "details", "summary", "option"),
}
_EMPTY = {
    *("br", "hr", "img", "meta", "link", "input", "col", "wbr", "base", "area", "embed"),
    *("style", "script", "title", "xml"),
}
_NO_MARGIN = re.compile(r"margin(?:-bottom)?:(?:0|\.0001)[a-z]*(?:;|!|$)")
_OUTLOOK_LINE = re.compile(r"mso(?:normal|plaintext|listparagraph|nospacing)", re.I)
_FONT = re.compile(r"(?<![\w-])font-family:[\"']?(\w+)")
_SIZE = re.compile(r"(?<![\w-])(width|height):(\d+)")
_ORDINAL = re.compile(r"\(?\w{1,4}(?:\.\w{1,3})*[.)]|\d+(?:\.\d+)*")
_SPACE = re.compile(r"[ \t\r\n\f]+")
_WIDE_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u3000]")


class Page(NamedTuple):
    """`pictures` were written into the HTML itself. `captions` are the pictures' `alt` texts."""

    text: str
    pictures: list[bytes]
    captions: list[str]


def read_html(html: str, allowance: Allowance, attached: Container[str] | None = None) -> Page:
    """`attached` has the Content-IDs of the mail's parts. Without it, a cid: is taken on trust."""
    reader = _Reader(attached, allowance)
    for item in tags_and_text(html, allowance):
        if isinstance(item, str):
            reader.text(item)
        elif item.closes:
            reader.close(item.name)
        else:
            reader.open(item)
    return reader.page()


class _Look(NamedTuple):
    """What an element hands down to those inside it."""

    struck: bool = False
    raised: bool = False
    quoted: bool = False
    keeps_spaces: bool = False
    font: str = ""


@dataclass
class _Element:
    name: str
    look: _Look
    spaced: bool = False
    link: str = ""
    # "bullet" or "tab": what Outlook draws with letters and spaces.
    stands_for: str = ""
    # How many pieces of text had been written when it opened.
    written: int = 0


@dataclass
class _Table:
    rows: list[list[Cell]] = field(default_factory=list)
    cell: Cell | None = None


class _Reader:
    def __init__(self, attached: Container[str] | None, allowance: Allowance) -> None:
        self._attached, self._allowance = attached, allowance
        self._pictures: list[bytes] = []
        self._captions: list[str] = []
        self._classes: dict[str, str] = {}
        self._open = [_Element("", _Look())]
        # The names open inside each table. A tag cannot close one outside its own table.
        self._names: list[Counter[str]] = [Counter()]
        self._tables: list[_Table] = []
        self._body = Cell()
        self._next_numbers: list[int | None] = []
        self._line: list[str] = []
        self._bullet = ""
        self._written: list[str] = []
        self._after_space = True

    def page(self) -> Page:
        while len(self._open) > 1:
            self._pop()
        self._end_line()
        lines = (_without_quoted_cells(line) for line in self._body.lines)
        text = re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n")
        return Page(with_marks_spelled(text), self._pictures, self._captions)

    def open(self, tag: Tag) -> None:
        name = self._name(tag.name)
        self._close_implied(name)
        classes = tag.attributes.get("class", "")
        styles = [self._classes.get(each, "") for each in classes.split()]
        style = "".join(";".join([*styles, tag.attributes.get("style", "")]).lower().split())
        element = _Element(name, self._look(tag, style), written=len(self._written))
        tight = name == "p" and (_OUTLOOK_LINE.search(classes) or _NO_MARGIN.search(style))
        element.spaced = name in _PARAGRAPHS and not (tight or self._next_numbers)
        if name in _BLOCKS:
            self._end_line(element.spaced)
        if name in _EMPTY:
            self._empty(tag, style)
            return
        if name == "a":
            # Outlook sends a link through its scanner, and keeps the true one beside it.
            element.link = tag.attributes.get("originalsrc") or tag.attributes.get("href", "")
        elif "mso-list:ignore" in style or "mso-tab-count" in style:
            element.stands_for = "tab" if "mso-tab-count" in style else "bullet"
        self._begin(name, tag.attributes)
        self._open.append(element)
        self._names[-1][name] += 1

    def close(self, name: str) -> None:
        if name == "br":
            self._break()
        elif name in ("tr", "td", "th", "table") and self._names[-1][f"deep {name}"]:
            self._pop_to(f"deep {name}")
            self._end_line()
        elif self._names[-1][name]:
            self._pop_to(name)
        elif name in _BLOCKS:
            self._end_line()

    def text(self, text: str) -> None:
        look = self._open[-1].look
        text = as_drawn(text, look.font)
        if look.keeps_spaces:
            first, *others = re.split(r"\r\n?|\n", text)
            self._write(first)
            for line in others:
                self._break()
                self._write(line)
        else:
            text = _SPACE.sub(" ", text)
            self._write(text.lstrip(" ") if self._after_space else text)

    def _name(self, name: str) -> str:
        too_deep = len(self._tables) >= MAX_NESTED_TABLES and (
            name == "table" or self._names[-1]["deep table"]
        )
        if name in ("table", "tr", "td", "th") and too_deep:
            self._end_line()
            return f"deep {name}"
        return name

    def _look(self, tag: Tag, style: str) -> _Look:
        outer, font = self._open[-1].look, _FONT.search(style)
        return _Look(
            struck=outer.struck or tag.name in ("s", "del", "strike") or "line-through" in style,
            raised=outer.raised or tag.name == "sup" or "vertical-align:super" in style,
            quoted=outer.quoted or tag.name == "blockquote",
            keeps_spaces=(outer.keeps_spaces or tag.name == "pre" or "white-space:pre" in style)
            and "white-space:normal" not in style,
            font=(font[1] if font else tag.attributes.get("face", outer.font))[:100].lower(),
        )

    def _close_implied(self, name: str) -> None:
        """HTML lets the end of a paragraph, list item, cell, row or link go unwritten."""
        ended = {"td": ("td", "th"), "th": ("td", "th"), "tr": ("td", "th", "tr"), "a": ("a",)}
        for other in ended.get(name, ()):
            if self._names[-1][other]:
                self._pop_to(other)
        if name in _BLOCKS and self._open[-1].name == "p":
            self._pop()
        if name == "li" and self._open[-1].name == "li":
            self._pop()

    def _begin(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table":
            self._tables.append(_Table())
            self._names.append(Counter())
        elif name == "tr" and self._tables:
            self._tables[-1].rows.append([])
        elif name in ("td", "th") and self._tables:
            table = self._tables[-1]
            across = min(_number(attributes.get("colspan")), MAX_SPAN)
            table.cell = Cell([], across, _number(attributes.get("rowspan")))
            table.rows = table.rows or [[]]
            table.rows[-1].append(table.cell)
        elif name in _LISTS:
            self._next_numbers.append(_number(attributes.get("start")) if name == "ol" else None)
        elif name == "li" and self._next_numbers and (number := self._next_numbers[-1]):
            number = _number(attributes.get("value"), number)
            self._bullet, self._next_numbers[-1] = f"{number}. ", number + 1
        elif name == "li":
            self._bullet = "- "
        elif name == "dd" and self._line:
            while self._line and not self._line[-1].rstrip(": "):
                self._line.pop()
            self._line[-1:] = ["".join(self._line[-1:]).rstrip(": "), ": "]
            self._after_space = True
        elif name in ("svg", "object", "iframe", "video", "canvas"):
            self.text(f" {PICTURE} ")

    def _empty(self, tag: Tag, style: str) -> None:
        if tag.name == "br":
            self._break()
        elif tag.name == "img":
            self._picture(tag.attributes, style)
        elif tag.name == "style":
            self._classes |= _class_styles(tag.content)
        elif tag.name == "input" and tag.attributes.get("type") in ("checkbox", "radio"):
            self.text(" ☒ " if "checked" in tag.attributes else " ☐ ")
        elif tag.name == "input" and tag.attributes.get("type") != "hidden":
            self.text(f" {tag.attributes.get('value', '')} ")

    def _picture(self, attributes: dict[str, str], style: str) -> None:
        source = attributes.get("src", "").strip()
        self._captions.append(attributes.get("alt", ""))
        size = attributes | dict(_SIZE.findall(style))
        if all(size.get(side, "").removesuffix("px") in ("0", "1") for side in ("width", "height")):
            return
        if source[:4].lower() == "cid:":
            if self._attached is None or unquote(source[4:]).lower() in self._attached:
                return
        elif source[:5].lower() == "data:" and self._attached is not None:
            with suppress(ValueError):
                if picture_type(data := b64decode(unquote(source.partition(",")[2]) + "==")):
                    self._pictures.append(data)
                    return
        self.text(f" {PICTURE} ")

    def _pop_to(self, name: str) -> None:
        while self._pop() != name:
            pass

    def _pop(self) -> str:
        element = self._open[-1]
        name = element.name
        if element.link:
            self._link(element)
        elif element.stands_for:
            self._redraw(element)
        if name in _BLOCKS and name != "dt":
            empty = name == "p" and len(self._written) == element.written
            self._end_line(element.spaced or empty)
        self._open.pop()
        self._names[-1][name] -= 1
        if name in ("td", "th") and self._tables:
            self._tables[-1].cell = None
        elif name == "table":
            self._names.pop()
            lines = table_lines(self._tables.pop().rows, self._allowance)
            self._cell.lines += [*lines, ""]
            self._cell.holds_table = True
        elif name in _LISTS:
            self._next_numbers.pop()
        elif name == "li":
            self._bullet = ""
        return name

    def _link(self, element: _Element) -> None:
        target, pieces = element.link.strip(), self._written[element.written : element.written + 50]
        if re.match("https?://", target, re.I) and _bare(target) != _bare("".join(pieces)):
            self._write(f"{'' if self._after_space else ' '}<{'%20'.join(target.split())}>")

    def _redraw(self, element: _Element) -> None:
        """Outlook writes a bullet as a letter, and pads it, or a tab, with hard spaces."""
        count = len(self._written) - element.written
        if not 0 < count <= min(len(self._line), 10):
            return
        drawn = "".join(self._written[-count:]).strip()
        if len(drawn) < 12 and (element.stands_for == "bullet" or not drawn):
            bullet = f"{drawn} " if _ORDINAL.fullmatch(drawn) else "- "
            self._line[-count:] = ["\t" if element.stands_for == "tab" else bullet]
            self._after_space = True

    @property
    def _cell(self) -> Cell:
        return next((table.cell for table in reversed(self._tables) if table.cell), self._body)

    def _write(self, text: str) -> None:
        if text:
            look = self._open[-1].look
            self._after_space = text.endswith(" ")
            self._written.append(text := _WIDE_SPACE.sub(" ", text))
            self._line.append(marked(text, look.struck, look.raised))

    def _break(self) -> None:
        self._end_line(blank=not self._line)

    def _end_line(self, blank: bool = False) -> None:
        lines = self._cell.lines
        if text := "".join(self._line).strip(" "):
            quote = _QUOTE if self._open[-1].look.quoted else ""
            lines.append(f"{quote}{self._bullet}{text}" if text.strip() else "")
            self._bullet = ""
        if blank or (self._line and not text):
            lines.append("")
        self._line, self._after_space = [], True


# Stands for "> " until the cells of a quoted table have been joined.
_QUOTE = "\x01"


def _without_quoted_cells(line: str) -> str:
    bare = line.replace(_QUOTE, "")
    return f"> {bare}" if line.lstrip("\t").startswith(_QUOTE) else bare


def _number(text: str | None, otherwise: int = 1) -> int:
    found = re.match(r"\s*([0-9]{1,6})", text or "")
    return max(int(found[1]), 1) if found else otherwise


def _bare(link: str) -> str:
    return re.sub(r"^(https?://)?(www\.)?", "", unquote(link).strip().lower()).rstrip("/")


def _class_styles(sheet: str) -> dict[str, str]:
    """Only the rules of single classes that change what text means."""
    styles = {}
    for rule in sheet.split("}"):
        selectors, _, style = rule.rpartition("{")
        if found := set(re.findall(r"line-through|vertical-align:\s?super", style)):
            for selector in selectors.split(","):
                if named := re.search(r"\.([\w-]++)\s*+$", selector):
                    styles[named[1]] = ";".join(found)
    return styles
