"""A PDF's text, page by page, and what else its pages show."""

import logging
import re
from typing import Any

from bellowsdesk.errors import InputError
from bellowsdesk.intake.messages.attachments.file_text import (
    LOCKED,
    FileText,
    check_length,
    counted,
)
from bellowsdesk.intake.messages.attachments.marks import with_marks_spelled
from bellowsdesk.intake.messages.attachments.pdf_annotations import entry_glyphs, read_annotations
from bellowsdesk.intake.messages.attachments.pdf_glyphs import glyphs_by_direction
from bellowsdesk.intake.messages.attachments.pdf_layout import text_lines
from bellowsdesk.intake.messages.attachments.pdf_rules import has_drawing, with_ruled_tables
from bellowsdesk.intake.messages.limits import DRAWN, GLYPHS, PAGES
from bellowsdesk.sheets.allowance import Allowance

MAX_PAGES = 50
# What the pages draw, apart from pictures and fonts. The time taken goes by this.
MAX_CONTENT_BYTES = 3_000_000
MAX_STROKES = 50_000

_STROKE = re.compile(rb"[\d.]\s(?:re|[lcvy])(?=\s)")
_STRING = re.compile(rb"(?<!\\)\((?:[^()\\]|\\.)*+\)|<[\dA-Fa-f\s]++>", re.S)

# It warns of every flaw in a file that it can read all the same.
for _library in ("pdfminer", "pdfplumber"):
    logging.getLogger(_library).setLevel(logging.ERROR)


def pdf_text(data: bytes, allowance: Allowance) -> FileText:
    from pdfminer.pdfdocument import PDFEncryptionError
    from pdfminer.pdftypes import resolve1

    from bellowsdesk.intake.messages.attachments.pdf_streams import open_pdf

    try:
        pdf = open_pdf(data, allowance)
    except PDFEncryptionError:
        raise InputError(LOCKED) from None
    _check_pages(pdf.doc, allowance)
    pages, length = [], 0
    unseen: list[str] = []
    for page in pdf.pages:
        # Counted before the library describes each one, which takes far more time and memory.
        glyphs = _glyphs(_layout(page))
        check_length(length := length + glyphs)
        allowance.spend(GLYPHS, glyphs)
        text, things = _page(page)
        pages.append(text)
        unseen += [f"Page {page.page_number} {thing}." for thing in things]
        page.close()
    if "EmbeddedFiles" in (resolve1(pdf.doc.catalog.get("Names")) or {}):
        unseen.append("It has an embedded file.")
    if "XFA" in (resolve1(pdf.doc.catalog.get("AcroForm")) or {}):
        unseen.append("It has a form whose entries only Adobe's reader may show.")
    return FileText("\n\n".join(pages), unseen)


def _layout(page: Any) -> Any:
    from pdfplumber.utils.exceptions import PdfminerException

    try:
        return page.layout
    except PdfminerException as error:  # it wraps all errors, also that of a limit
        raise error.args[0] from None


def _glyphs(item: Any) -> int:
    """With those inside figures, which are most of the text in some files."""
    from pdfminer.layout import LTChar, LTContainer

    return sum(_glyphs(e) if isinstance(e, LTContainer) else isinstance(e, LTChar) for e in item)


def _page(page: Any) -> tuple[str, list[str]]:
    notes = read_annotations(page)
    upright, *turned = glyphs_by_direction(page, notes.struck)
    lines = with_ruled_tables(page, [*upright, *entry_glyphs(notes.entries, upright)])
    for glyphs in turned:
        lines += ["", *text_lines(glyphs)]
    text = with_marks_spelled("\n".join([*lines, "", *notes.comments]))
    # A link's target is given unless the page shows it.
    shown = "".join(text.split())
    for link in dict.fromkeys(notes.links):
        if re.sub(r"^\w+://(www\.)?", "", link).rstrip("/") not in shown:
            text += f"\n<{link}>"
    things = notes.things
    # Some programs draw rules and shading with pictures a point thick.
    pictures = [image for image in page.images if min(image["width"], image["height"]) > 2]
    if any(image["width"] * image["height"] > page.width * page.height / 2 for image in pictures):
        things.append("is a scan or a picture")
    elif pictures or len(page.images) > 200:
        things.append(f"has {counted(len(pictures) or 1, 'picture')}")
    if has_drawing(page, upright):
        things.append("has a drawing")
    if re.search("[\ufffd\ue000-\uf8ff]", text):
        things.append("has characters that could not be decoded")
    return (text if re.search(r"[^\s\ufffd]", text) else ""), things


def _check_pages(document: Any, allowance: Allowance) -> None:
    from pdfminer.pdfpage import PDFPage
    from pdfminer.pdftypes import resolve1

    left, strokes, characters = MAX_CONTENT_BYTES, 0, 0

    def spend(content: bytes, resources: Any) -> None:
        """A form counts each time that it is drawn."""
        nonlocal left, strokes, characters
        left -= len(content)
        if left < 0:
            raise InputError(
                f"its pages draw more than the limit of {MAX_CONTENT_BYTES // 10**6} MB"
            )
        allowance.spend(DRAWN, len(content))
        strokes += len(_STROKE.findall(content))
        if strokes > MAX_STROKES:
            raise InputError(f"it is a drawing with more than the limit of {MAX_STROKES:,} lines")
        # A low estimate, as a character may take two bytes, each written as several.
        for text in _STRING.findall(content):
            characters += (len(text) - 2) // (4 if text[:1] == b"<" or b"\\" in text else 2)
        check_length(characters)
        forms = resolve1((resolve1(resources) or {}).get("XObject")) or {}
        for name in re.findall(rb"/([^\s/]++)\s++Do\b", content):
            form = resolve1(forms.get(name.decode("latin-1")))
            if form is not None and getattr(form.get("Subtype"), "name", "") == "Form":
                spend(form.get_data(), form.get("Resources", resources))

    for number, page in enumerate(PDFPage.create_pages(document), 1):
        if number > MAX_PAGES:
            raise InputError(f"it has more than the limit of {MAX_PAGES} pages")
        allowance.spend(PAGES)
        for stream in filter(None, map(resolve1, page.contents)):
            spend(stream.get_data(), page.resources)
