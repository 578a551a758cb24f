"""Print a long quote: cut it into pieces, lay them out side by side, and bind them."""

from collections.abc import Callable, Sequence

from bellowsdesk.documents import pieces
from bellowsdesk.documents.helper_pool import HelperPool
from bellowsdesk.documents.printer import Printer
from bellowsdesk.documents.render import Rendered, render
from bellowsdesk.model.quotation import Quotation


def print_long(
    printer: Printer,
    quotation: Quotation,
    pool: HelperPool,
    size: int,
    progress: Callable[[int, int], None],
) -> bytes:
    """`size` is the number of sheets in a piece."""
    from bellowsdesk.documents.binding import bind

    html, frame = printer.html_and_frame(quotation)
    document = pieces.parse(html)
    total, done = len(document.sheets), 0
    progress(0, total)
    if not document.can_be_cut():
        return pool.call(render, html, printer.folder).pdf
    cut = list(document.cut(frame, size))

    def count(index: int) -> None:
        nonlocal done
        if sheets := len(cut[index].anchors):
            done += sheets
            progress(done, total)

    made = pool.map(render, [(piece.html, printer.folder, piece.anchors) for piece in cut], count)
    if any(len(each.starts) != len(piece.anchors) for piece, each in zip(cut, made, strict=True)):
        return pool.call(render, html, printer.folder).pdf  # a style hides some sheets
    numbers = document.page_numbers(_headings_by_page(cut, made))
    return pool.call(bind, [each.pdf for each in made], numbers, printer.folder)


def _headings_by_page(cut: Sequence[pieces.Piece], made: Sequence[Rendered]) -> list[str]:
    pages: list[str] = []
    for piece, each in zip(cut, made, strict=True):
        own = [""] * each.pages
        for heading, page in zip(piece.headings, each.starts, strict=True):
            own[page] += heading
        pages += own
    return pages
