"""Join the pieces of a long quote into one PDF, and put the page numbers on it."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, NameObject, PdfObject

from bellowsdesk.documents.render import render


def bind(pdfs: Sequence[bytes], page_numbers: str, folder: Path) -> bytes:
    """`page_numbers` is the HTML of as many pages as the pieces have together."""
    writer = PdfWriter(clone_from=io.BytesIO(pdfs[0]))
    for pdf in pdfs[1:]:
        writer.append(io.BytesIO(pdf))
    numbers = PdfReader(io.BytesIO(render(page_numbers, folder).pdf))
    for index, (page, over) in enumerate(zip(writer.pages, numbers.pages, strict=True)):
        _lay_over(writer, page, over, f"/PageNumber{index}")
    written = io.BytesIO()
    writer.write(written)
    return written.getvalue()


def _lay_over(writer: PdfWriter, page: Any, over: PageObject, name: str) -> None:
    """As a form of its own. pypdf's `merge_page` would read and rewrite all that both draw."""
    contents = over.get_contents()
    form = _stream(writer, b"" if contents is None else contents.get_data())
    entries: dict[str, PdfObject] = {
        "/Type": NameObject("/XObject"),
        "/Subtype": NameObject("/Form"),
        "/BBox": over.mediabox,
        "/Resources": over.raw_get("/Resources").clone(writer),
    }
    form.get_object().update({NameObject(key): value for key, value in entries.items()})
    page["/Resources"]["/XObject"][NameObject(name)] = form
    before, after = _stream(writer, b"q\n"), _stream(writer, f"\nQ {name} Do".encode())
    page[NameObject("/Contents")] = ArrayObject([before, page.raw_get("/Contents"), after])


def _stream(writer: PdfWriter, data: bytes) -> Any:
    stream = DecodedStreamObject()
    stream.set_data(data)
    return writer._add_object(stream)
