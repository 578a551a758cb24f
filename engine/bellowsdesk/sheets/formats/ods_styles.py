"""The styles of an OpenDocument spreadsheet, in the terms that the other formats use."""

import math
from itertools import islice
from xml.etree.ElementTree import Element

from bellowsdesk.sheets.formats.number_formats import MAX_LENGTH
from bellowsdesk.sheets.formats.styles import Run

TABLE, OFFICE, TEXT, STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style", "datastyle")
)
_MAX_PARENTS, _MAX_SECTIONS = 20, 10


class Styles:
    def __init__(self) -> None:
        # The attributes of each style and of its properties.
        self._styles: dict[str, dict[str, str]] = {}
        self._conditional: set[str | None] = set()
        self._formats: dict[str, Element] = {}
        self._known: dict[str | None, tuple[str | None, Run]] = {}
        self._codes: dict[str | None, str | None] = {}
        self._may_strike_out: bool | None = None

    def add(self, element: Element) -> None:
        for each in element.iter():
            if name := each.get(f"{STYLE}name"):
                if each.tag == f"{STYLE}style":
                    parts = reversed([each, *each])
                    self._styles[name] = {key: text for part in parts for key, text in part.items()}
                    maps = each.iterfind(f"{STYLE}map")
                    self._conditional.update(m.get(f"{STYLE}apply-style-name") for m in maps)
                elif each.tag.startswith(_NUMBER):
                    self._formats[name] = each
        self._known, self._codes, self._may_strike_out = {}, {}, None

    def look(self, name: str | None) -> tuple[str | None, Run]:
        """The number format, if the style has one that Excel's grammar can say, and the font."""
        if name not in self._known:
            line = self._inherited(name, f"{STYLE}text-line-through-style")
            position = self._inherited(name, f"{STYLE}text-position") or "0"
            raised = position.startswith(("super", *"123456789"))
            font = Run("", None if line is None else line != "none", raised)
            if (data := self._inherited(name, f"{STYLE}data-style-name")) not in self._codes:
                self._codes[data] = self._code(data)
            self._known[name] = self._codes[data], font
        return self._known[name]

    def hides_sheet(self, name: str | None) -> bool:
        return self._inherited(name, f"{TABLE}display") == "false"

    def may_strike_out(self) -> bool:
        """Whether a conditional format does so."""
        if self._may_strike_out is None:
            self._may_strike_out = any(self.look(name)[1].struck for name in self._conditional)
        return self._may_strike_out

    def _inherited(self, name: str | None, attribute: str) -> str | None:
        for _ in range(_MAX_PARENTS):
            if (style := self._styles.get(name or "")) is None:
                break
            if attribute in style:
                return style[attribute]
            name = style.get(f"{STYLE}parent-style-name")
        return None

    def _code(self, name: str | None) -> str | None:
        style = self._formats.get(name or "")
        if style is None or style.find(f".//{_NUMBER}embedded-text") is not None:
            return None
        sections = []
        for each in islice(style.iterfind(f"{STYLE}map"), _MAX_SECTIONS):
            if (other := self._formats.get(each.get(f"{STYLE}apply-style-name", ""))) is not None:
                test = each.get(f"{STYLE}condition", "").removeprefix("value()").strip()
                sections.append(f"[{test.replace('!=', '<>')}]{_section(other)}")
        return ";".join([*sections, _section(style)])


def _section(style: Element) -> str:
    code = ""
    for part in style[:MAX_LENGTH]:
        if len(code) > MAX_LENGTH:
            break
        match part.tag.removeprefix(_NUMBER):
            case "number":
                code += "0" * min(int(part.get(f"{_NUMBER}min-integer-digits", 1)), 30) or "#"
                code += ".0" * bool(int(part.get(f"{_NUMBER}decimal-places", 0)))
                factor = float(part.get(f"{_NUMBER}display-factor", 1))
                code += "," * round(math.log(max(factor, 1), 1000))
            case "fraction" | "scientific-number":
                code += "#"
            case "text-content":
                code += "@"
            case "currency-symbol":
                place = "-".join(part.get(_NUMBER + n, "") for n in ("language", "country"))
                code += f"[${part.text or ''}-{place.strip('-')}]"
            case "text":
                is_percent = style.tag == f"{_NUMBER}percentage-style"
                text = (part.text or "")[:MAX_LENGTH]
                code += "".join(c if c == "%" and is_percent else f"\\{c}" for c in text)
    return code[:MAX_LENGTH]
