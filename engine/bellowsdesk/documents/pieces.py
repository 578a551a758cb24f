"""Cut a long quote's HTML into pieces that can be laid out apart, in little memory."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from bellowsdesk.documents.page_numbers import with_marks

SHEET = '<section class="sheet">'
# Marks a piece's first sheet. The pages before it are dropped.
FIRST_SHEET = "first-sheet"
FEWEST_SHEETS, MOST_SHEETS = 3, 16

_SECTION = re.compile(r"<(/?)section\b[^>]*>")
_BODY = re.compile(r"<body\b[^>]*>")
_MARGIN_BOX = re.compile(r"@(?:top|bottom|left|right)-[a-z-]+\s*\{[^{}]*\}")
# Styles that tie one page to another, or that may do so unseen.
_TIES_PAGES = re.compile(
    r"<link|@import|target-|counter-(?:reset|set|increment)|counters?\(\s*page|@page[^{]*:(?!first)"
)
_TIES_WITHIN_THE_BODY = ("<style", "<link", 'href="#')


@dataclass(frozen=True)
class Piece:
    html: str
    sheets: int


@dataclass(frozen=True)
class Document:
    """A quote's HTML: all that comes before the sheets, each sheet, and all that follows them."""

    front: str
    sheets: Sequence[str]
    back: str

    def can_be_cut(self) -> bool:
        head = head_of(self.front)
        body = self.front[len(head) :], *self.sheets, self.back
        return bool(
            self.sheets
            and head
            and not _TIES_PAGES.search(_marked(head))
            and not any(mark in text for text in body for mark in _TIES_WITHIN_THE_BODY)
        )

    def cut(self, frame: str, helpers: int) -> Iterator[Piece]:
        """`frame` is `front` without its long parts. It brings what is repeated on every page."""
        yield Piece(_marked(self.front), 0)
        frame = _marked(frame) + '<div style="height: 1px; break-after: page"></div>'
        left = self.sheets
        while left:
            # They get smaller, so that the helpers finish together.
            size = max(FEWEST_SHEETS, min(len(left) // (2 * helpers), MOST_SHEETS))
            sheets, left = left[:size], left[size:]
            html = "".join(sheets).replace(SHEET, f'{SHEET[:-1]} id="{FIRST_SHEET}">', 1)
            yield Piece(frame + html + ("" if left else self.back), len(sheets))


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


def _marked(html: str) -> str:
    head = head_of(html)
    return _MARGIN_BOX.sub(lambda box: with_marks(box[0]), head) + html[len(head) :]
