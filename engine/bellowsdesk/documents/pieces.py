"""Cut a long quote's HTML into pieces that can be laid out apart, in little memory.

No piece knows how many pages the others take. So the page numbers are hidden in the pieces, and are
printed afterwards on empty pages, which `binding.py` lays over them.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

SHEET = '<section class="sheet">'

_SECTION = re.compile(r"<(/?)section\b[^>]*>")
_BODY = re.compile(r"<body\b[^>]*>")
_HEADING = re.compile(r"<h2\b.*?</h2>", re.DOTALL)
_MARGIN_BOX = re.compile(r"@((?:top|bottom|left|right)-[a-z-]+)\s*\{([^{}]*)\}")
_PAGE_COUNTER = re.compile(r"counters?\(\s*pages?\b")
_SETS_STRING = re.compile(r"([^{}]*)\{[^{}]*string-set")
# Styles that tie one page to another, or that may do so unseen.
_TIES_PAGES = re.compile(
    r"<link|@import|target-|counter-(?:reset|set|increment)|[;{\s]page\s*:|@page[^{]*:(?!first)"
)
_ONLY_NUMBERS = """
@page { background: none !important; border-color: transparent !important; marks: none !important }
html, body { background: none !important }
body { visibility: hidden !important }
body * { bookmark-level: none !important; break-before: auto !important }
body > div + div { break-before: page !important }
"""


@dataclass(frozen=True)
class Piece:
    """`anchors` mark its sheets, and `headings` are theirs."""

    html: str
    anchors: Sequence[str] = ()
    headings: Sequence[str] = ()


@dataclass(frozen=True)
class Document:
    """A quote's HTML: all that comes before the sheets, each sheet, and all that follows them."""

    front: str
    sheets: Sequence[str]
    back: str

    @property
    def head(self) -> str:
        return head_of(self.front)

    def can_be_cut(self) -> bool:
        head = self.head
        setters = {selector.strip() for selector in _SETS_STRING.findall(head)}
        return bool(
            self.sheets
            and "</head>" in head
            and not _TIES_PAGES.search(head)
            and not _PAGE_COUNTER.search(_MARGIN_BOX.sub("", head))
            and setters <= {".sheet h2"}
            and not any(
                mark in text
                for text in (self.front[len(head) :], *self.sheets, self.back)
                for mark in ("<style", "<link", 'href="#')
            )
        )

    def cut(self, frame: str, size: int) -> Iterator[Piece]:
        """`frame` is `front` without its long parts. It brings what is repeated on every page."""
        hidden = self._margins(numbered=True)
        yield Piece(_with_style(self.front, hidden))
        # The frame takes a page of its own, which is dropped.
        frame = _with_style(frame, hidden) + '<div style="height: 1px; break-after: page"></div>'
        for start in range(0, len(self.sheets), size):
            sheets = self.sheets[start : start + size]
            anchors = [f"sheet-{start + n}" for n in range(len(sheets))]
            marked = (
                sheet.replace(SHEET, f'{SHEET[:-1]} id="{anchor}">', 1)
                for sheet, anchor in zip(sheets, anchors, strict=True)
            )
            back = self.back if start + size >= len(self.sheets) else ""
            headings = ["".join(_HEADING.findall(sheet)) for sheet in sheets]
            yield Piece(frame + "".join(marked) + back, anchors, headings)

    def page_numbers(self, headings: Sequence[str]) -> str:
        """Pages with nothing but their numbers, given the headings of the sheets on each."""
        pages = (
            f"<div>{SHEET}{heading}</section></div>" if heading else "<div>.</div>"
            for heading in headings
        )
        styles = _ONLY_NUMBERS + self._margins(numbered=False)
        return _with_style(self.head, styles) + "".join(pages)

    def _margins(self, *, numbered: bool) -> str:
        """A style that takes out the page margins that have numbers, or those that have none."""
        boxes = _MARGIN_BOX.findall(self.head)
        counting = {name for name, style in boxes if _PAGE_COUNTER.search(style)}
        names = sorted({name for name, _ in boxes if (name in counting) == numbered})
        how = "visibility: hidden" if numbered else "content: none"
        return "".join(f"@page {{ @{name} {{ {how} !important }} }}" for name in names)


def head_of(html: str) -> str:
    """All as far as the opening tag of the body."""
    return html[: body.end()] if (body := _BODY.search(html)) else ""


def parse(html: str) -> Document:
    """A customer's text is escaped, so only a template can write a sheet's tag."""
    starts, end, depth = [], len(html), 0
    for tag in _SECTION.finditer(html, max(html.find(SHEET), 0)):
        if not depth and tag[0] == SHEET:
            starts.append(tag.start())
        if depth or tag[0] == SHEET:
            depth += -1 if tag[1] else 1
            end = tag.end()
    if not starts or depth:
        return Document(html, (), "")
    sheets = [html[a:b] for a, b in zip_longest(starts, starts[1:], fillvalue=end)]
    return Document(html[: starts[0]], sheets, html[end:])


def _with_style(html: str, style: str) -> str:
    return html.replace("</head>", f"<style>{style}</style></head>", 1)
