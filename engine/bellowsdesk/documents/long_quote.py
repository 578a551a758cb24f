"""Print a long quote: cut it into pieces, lay them out side by side, and bind them."""

from collections.abc import Callable

from bellowsdesk.documents import pieces
from bellowsdesk.documents.binding import bind
from bellowsdesk.documents.helper_pool import HelperPool
from bellowsdesk.documents.printer import Printer
from bellowsdesk.documents.render import render, render_piece
from bellowsdesk.model.quotation import Quotation


def print_long(
    printer: Printer, quotation: Quotation, pool: HelperPool, progress: Callable[[int, int], None]
) -> bytes:
    html, frame = printer.html_and_frame(quotation)
    document = pieces.parse(html)
    total, done = len(document.sheets), 0
    progress(0, total)
    if not document.can_be_cut():
        return pool.call(render, html, printer.folder).pdf
    cut = list(document.cut(frame, pool.size))

    def count(index: int) -> None:
        nonlocal done
        if sheets := cut[index].sheets:
            done += sheets
            progress(done, total)

    calls = [
        (piece.html, printer.folder, pieces.FIRST_SHEET if piece.sheets else "") for piece in cut
    ]
    return pool.call(bind, pool.map(render_piece, calls, count))
