"""A Word document as HTML, read from its XML so that no kind of container hides text."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from html import escape
from xml.etree.ElementTree import Element

from bellowsdesk.intake.messages.attachments.file_text import FileText, counted
from bellowsdesk.intake.messages.attachments.symbols import as_drawn
from bellowsdesk.sheets.allowance import CELLS, COPIED
from bellowsdesk.sheets.formats.package import Package

MAIN_PART = re.compile(r"word/document\d*\.xml")

_PARTS = [r"header\d*", r"document\d*", "footnotes", "endnotes", "comments", r"footer\d*"]
_SIGNS = {"tab": "\t", "ptab": "\t", "br": "<br>", "cr": "<br>", "noBreakHyphen": "-"}
_NO_TEXT = {"pPr", "rPr", "sdtPr", "sdtEndPr", "tblPr", "trPr", "tcPr", "sectPr"}
_THINGS = {
    "blip": "picture",
    "imagedata": "picture",
    "chart": "chart",
    "relIds": "diagram",
    "OLEObject": "embedded file",
    "altChunk": "embedded file",
    "oMath": "formula",
    **dict.fromkeys(("custGeom", "line", "oval", "polyline", "contentPart"), "drawing"),
}


def docx_as_html(package: Package) -> FileText:
    writer = _Writer(package)
    parts = (
        writer.part(name)
        for part in _PARTS
        for name in sorted(package.names)
        if re.fullmatch(rf"word/{part}\.xml", name)
    )
    # First, odd and even pages often have the same header.
    html = "".join(dict.fromkeys(parts))
    unseen = [f"It has {counted(count, thing)}." for thing, count in writer.things.items()]
    return FileText(html, unseen)


def _load(package: Package, name: str) -> Element:
    """Without namespaces, which differ between Word's strict and usual formats."""
    root = package.xml(name)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
    return root


def _value(element: Element | None, path: str, key: str = "val") -> str | None:
    """A switch that is present with no value is on."""
    found = None if element is None else element.find(path)
    return None if found is None else found.get(key, "1" if key == "val" else None)


def _is_on(value: str | None) -> bool:
    return value not in (None, "0", "false", "off")


class _Writer:
    def __init__(self, package: Package) -> None:
        self.things: Counter[str] = Counter()
        self._package, self._allowance = package, package.allowance
        self._styles = {s.get("styleId"): s for s in _load(package, "word/styles.xml")}
        numbering = _load(package, "word/numbering.xml")
        kinds = {kind.get("abstractNumId"): kind for kind in numbering.iterfind("abstractNum")}
        self._lists = {
            each.get("numId"): kinds.get(_value(each, "abstractNumId"))
            for each in numbering.iterfind("num")
        }
        # Each search goes through a whole style or list, so none is made twice.
        self._shared = cache(_value)
        self._counts: dict[str, list[int]] = {}
        self._links: dict[str | None, str] = {}
        self._paragraph_style: str | None = None
        self._boxes: list[str] = []

    def part(self, name: str) -> str:
        related = _load(self._package, name.replace("word/", "word/_rels/") + ".rels")
        self._links = {each.get("Id"): each.get("Target", "") for each in related}
        return self._inside(_load(self._package, name))

    def _inside(self, element: Element) -> str:
        return "".join(map(self._html, element))

    def _html(self, element: Element) -> str:
        if element.tag in _THINGS:
            self.things[_THINGS[element.tag]] += 1
        match element.tag:
            case "p":
                return self._paragraph(element)
            case "r":
                return self._run(element)
            case "tbl":
                return self._table(element)
            case "t" | "delText":
                return escape(element.text or "")
            case "del" | "moveFrom":
                return f"<s>{self._inside(element)}</s>"
            case "hyperlink":
                target = self._links.get(element.get("id"), "")
                self._allowance.spend(COPIED, len(target))
                return f'<a href="{escape(target)}">{self._inside(element)}</a>'
            case "sym":
                sign = chr(int(element.get("char", "20"), 16))
                return escape(as_drawn(sign, element.get("font", "").lower()))
            case "txbxContent":
                box = self._inside(element)
                self._boxes.append(box)
                return ""
            case "textpath":  # a watermark
                return escape(element.get("string", ""))
            case "ffData":
                return _form_field(element)
            case "AlternateContent":  # the same thing twice, for newer and older programs
                return self._inside(element[0]) if len(element) else ""
            case "prstGeom" if element.get("prst") not in ("rect", "roundRect"):
                self.things["drawing"] += 1
            case "sdt" if element.find("sdtPr/showingPlcHdr") is not None:
                return self._prompt(element)
        if element.tag in _NO_TEXT:
            return ""
        return _SIGNS.get(element.tag) or self._inside(element)

    def _prompt(self, control: Element) -> str:
        """Word's own "Click here to enter text" stands in a field that was left empty."""
        text = "".join(control.itertext()).strip().lower()
        stock = len(text) < 70 and text.startswith(("click", "choose", "klicken", "cliquez"))
        return "" if stock and not re.search(r"\d", text) else self._inside(control)

    def _inherited(self, element: Element, path: str, *styles: str | None) -> str | None:
        if (own := _value(element, path)) is not None:
            return own
        for name in styles:
            for _ in range(10):  # styles may be based on each other in a circle
                if name is None:
                    break
                if (found := self._shared(self._styles.get(name), path)) is not None:
                    return found
                name = self._shared(self._styles.get(name), "basedOn")
        return None

    def _paragraph(self, paragraph: Element) -> str:
        outer = self._paragraph_style, self._boxes
        self._paragraph_style, self._boxes = _value(paragraph, "pPr/pStyle"), []
        bullet, text, boxes = self._bullet(paragraph), self._inside(paragraph), self._boxes
        self._paragraph_style, self._boxes = outer
        tag = "div" if bullet else "p"
        return f'<{tag} style="white-space:pre">{bullet}{text}</{tag}>{"".join(boxes)}'

    def _bullet(self, paragraph: Element) -> str:
        name = self._inherited(paragraph, "pPr/numPr/numId", self._paragraph_style)
        if name in (None, "0"):
            return ""
        depth = self._inherited(paragraph, "pPr/numPr/ilvl", self._paragraph_style) or "0"
        at, kind = min(abs(int(depth)), 8), self._lists.get(name)
        level = f"lvl[@ilvl='{at}']"
        if self._shared(kind, f"{level}/numFmt") in (None, "bullet", "none"):
            return "- "
        counts = self._counts.setdefault(name, [0] * 9)
        counts[at:] = [counts[at] + 1] + [0] * (8 - at)
        number = counts[at] + int((self._shared(kind, f"{level}/start") or "1")[:9]) - 1
        pattern = (self._shared(kind, f"{level}/lvlText") or "")[:40]
        if re.search(r"[^\W\d]", pattern):  # such as "Item %1"
            return escape(re.sub(r"%\d", str(number), pattern)) + " "
        return f"{number}. "

    def _run(self, run: Element) -> str:
        styles = _value(run, "rPr/rStyle"), self._paragraph_style
        html = self._inside(run)
        if not html:
            return ""
        if (font := _value(run, "rPr/rFonts", "ascii")) in ("Symbol", "Wingdings"):
            html = f'<font face="{font}">{html}</font>' if run.find("sym") is None else html
        # Half-points by which the text was moved up.
        lifted = re.fullmatch(r"[5-9]|[1-9]\d", _value(run, "rPr/position") or "")
        if lifted or self._inherited(run, "rPr/vertAlign", *styles) == "superscript":
            html = f"<sup>{html}</sup>"
        struck = (self._inherited(run, f"rPr/{way}", *styles) for way in ("strike", "dstrike"))
        return f"<s>{html}</s>" if any(map(_is_on, struck)) else html

    def _table(self, table: Element) -> str:
        rows, above = [], dict[int, str]()
        for row in _within(table, "tr"):
            column = min(int(_value(row, "trPr/gridBefore") or 0), 63)
            self._allowance.spend(CELLS, max(column, 0))
            cells = ["<td></td>"] * column
            for cell in _within(row, "tc"):
                span, html = int(_value(cell, "tcPr/gridSpan") or 1), self._inside(cell)
                merged = _value(cell, "tcPr/vMerge") not in (None, "restart")
                if merged and not "".join(cell.itertext()).strip():
                    html = above.get(column, "")
                    self._allowance.spend(COPIED, len(html))
                # A cell over several rows is repeated, unless that could multiply the text.
                above[column] = html if len(html) < 2000 else ""
                if row.find("trPr/del") is not None:
                    html = f"<s>{html}</s>"
                cells.append(f'<td colspan="{span}">{html}</td>')
                column += span
            rows.append(f"<tr>{''.join(cells)}</tr>")
        return f"<table>{''.join(rows)}</table>"


def _within(element: Element, tag: str) -> Iterator[Element]:
    """Rows and cells may be wrapped in content controls."""
    for child in element:
        yield from [child] if child.tag == tag else _within(child, tag)


def _form_field(field: Element) -> str:
    if field.find("checkBox") is not None:
        ticked = _value(field, "checkBox/checked") or _value(field, "checkBox/default")
        return "☒" if _is_on(ticked) else "☐"
    choices = [each.get("val", "") for each in field.iterfind("ddList/listEntry")]
    chosen = int(_value(field, "ddList/result") or _value(field, "ddList/default") or 0)
    return escape("".join(choices[chosen : chosen + 1]))
