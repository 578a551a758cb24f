"""Join the pieces of a long quote into one PDF, and put the page numbers on it."""

import io
from collections.abc import Sequence
from typing import Any

from bellowsdesk.documents.render import Rendered, render_numbers

_POINTS_IN_A_PIXEL = 0.75


def bind(pieces: Sequence[Rendered]) -> bytes:
    from pypdf import PdfReader, PdfWriter

    writer = PdfWriter(clone_from=io.BytesIO(pieces[0].pdf))
    for piece in pieces[1:]:
        writer.append(io.BytesIO(piece.pdf))
    numbers = render_numbers([labels for piece in pieces for labels in piece.labels])
    holder: Any = PdfReader(io.BytesIO(numbers)).pages[0]
    forms = holder["/Resources"]["/XObject"]
    for index, page in enumerate(writer.pages):
        _lay_over(writer, page, forms.raw_get(f"/x{index}").clone(writer), f"/PageNumber{index}")
    written = io.BytesIO()
    writer.write(written)
    return written.getvalue()


def _lay_over(writer: Any, page: Any, form: Any, name: str) -> None:
    """pypdf's own `merge_page` would read and rewrite all that the page draws."""
    from pypdf.generic import ArrayObject, DecodedStreamObject, NameObject

    def stream(text: str) -> Any:
        made = DecodedStreamObject()
        made.set_data(text.encode())
        return writer._add_object(made)

    page["/Resources"]["/XObject"][NameObject(name)] = form
    turn = f"{_POINTS_IN_A_PIXEL} 0 0 -{_POINTS_IN_A_PIXEL} 0 {page.trimbox.top} cm"
    contents = [stream("q\n"), page.raw_get("/Contents"), stream(f"\nQ q {turn} {name} Do Q")]
    page[NameObject("/Contents")] = ArrayObject(contents)
