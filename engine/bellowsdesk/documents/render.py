"""HTML into PDF with WeasyPrint, reading nothing outside the templates folder."""

import gc
import io
import logging
import mimetypes
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, replace
from functools import cache
from itertools import dropwhile
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from bellowsdesk.documents import page_numbers, pdf_figures, pictures, styles
from bellowsdesk.errors import BellowsdeskError, InputError, Problem

_NO_PANGO = """\
PDFs need the Pango library, which could not be loaded. Install it, then try again:
  Debian, Ubuntu  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
fonts-dejavu-core
  Fedora          sudo dnf install pango dejavu-sans-fonts
  macOS           brew install pango && brew install --cask font-dejavu
  Windows         in MSYS2, pacman -S mingw-w64-ucrt-x86_64-pango"""

# Python's own table. `mimetypes.guess_type` would ask the Windows registry, which is often wrong.
_TYPES = mimetypes.MimeTypes()

# Pango's font map is not thread-safe, and a new one for each PDF is never freed: so there is one
# for the process, used by one thread at a time.
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Rendered:
    """`missing` has the characters for which there was no font. `labels` are by page."""

    pdf: bytes
    missing: str
    labels: Sequence[Sequence[page_numbers.Label]] = ()


@contextmanager
def _no_collecting() -> Iterator[None]:
    """A layout makes millions of objects that all live to its end, so none could be freed.

    They are garbage by the time that collecting goes on, so it costs no search of older objects.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_no_collecting()
def render(html: str, folder: Path, *, fillable: bool = False) -> Rendered:
    """Lay out `html`, whose relative addresses name files in `folder`."""
    with _laid_out(html, folder, fillable) as document:
        return _written(document, fillable)


def render_piece(html: str, folder: Path, first_anchor: str) -> Rendered:
    """Leave out the page numbers, and all pages before the one that has `first_anchor`."""
    with _laid_out(html, folder, False) as document:
        pages = list(
            dropwhile(lambda p: first_anchor and first_anchor not in p.anchors, document.pages)
        )
        labels = [page_numbers.take_labels(page) for page in pages]
        return replace(_written(document.copy(pages), False), labels=labels)


def render_numbers(pages: Sequence[Sequence[page_numbers.Label]]) -> bytes:
    with _LOCK:
        weasyprint, fonts = _engine()
        images = {"data:,numbers": page_numbers.Numbers(pages, fonts)}
        page = weasyprint.HTML(string='<img src="data:,numbers">')
        pdf: bytes = page.write_pdf(font_config=fonts, cache=images)
        return pdf


@contextmanager
def _laid_out(html: str, folder: Path, fillable: bool) -> Iterator[Any]:
    with _LOCK, _failed_drawings() as undrawn:
        weasyprint, fonts = _engine()
        fetcher = _Fetcher(weasyprint, folder)
        html, figures = pdf_figures.take_out(html, fonts)
        images: dict[str, Any] = dict(figures)
        bare, sheets = styles.take_out(html)
        page = weasyprint.HTML(string=bare, base_url=f"{folder.as_uri()}/", url_fetcher=fetcher)
        styles.trim_defaults(page, html)
        yield page.render(fonts, pdf_forms=fillable, cache=images, stylesheets=sheets)
    fetcher.check(images, undrawn)


def _written(document: Any, fillable: bool) -> Rendered:
    pdf = document.write_pdf(pdf_forms=fillable)
    missing = {chr(code) for font in document.fonts.values() for code in font.missing}
    return Rendered(pdf, "".join(sorted(missing)))


@cache
def _engine() -> tuple[Any, Any]:
    try:
        # WeasyPrint prints its own advice on standard output, which belongs to the answer.
        with redirect_stdout(io.StringIO()):
            import weasyprint
            from weasyprint.text.fonts import FontConfiguration
    except OSError as error:
        raise BellowsdeskError(_NO_PANGO) from error
    return weasyprint, FontConfiguration()


@contextmanager
def _failed_drawings() -> Iterator[list[str]]:
    """The addresses of SVG pictures that could not be drawn, which WeasyPrint only logs."""
    addresses: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if str(record.msg).startswith("Failed to render SVG") and isinstance(record.args, tuple):
            addresses.append(str(record.args[0]))
        return True

    log = logging.getLogger("weasyprint")
    log.addFilter(note)
    try:
        yield addresses
    finally:
        log.removeFilter(note)


class _Fetcher:
    """Serves data: addresses and files in one folder, and notes every other address asked for.

    WeasyPrint would only log a missing picture; nobody should send a quote with a hole in it.
    """

    _fail_on_errors = False  # Read by WeasyPrint when a fetch fails.

    def __init__(self, weasyprint: Any, folder: Path) -> None:
        self._urls = weasyprint.urls
        self._folder = folder
        self._names: dict[str, str] = {}
        self._faults: dict[str, str] = {}

    def __call__(self, url: str) -> Any:
        address = urlsplit(url)
        if address.scheme == "data":
            return self._urls.URLFetcher(allowed_protocols={"data"}).fetch(url)
        cause = "is not in the templates folder; copy the file there and use its name"
        if address.scheme == "file" and not address.netloc:
            path = Path(url2pathname(address.path)).resolve()
            if path.is_relative_to(self._folder):
                self._names[url] = path.relative_to(self._folder).as_posix()
                kind = _TYPES.guess_type(path.name)[0] or "application/octet-stream"
                try:
                    content = path.read_bytes()
                except OSError as error:
                    cause = f"cannot be read: {error.strerror}"
                else:
                    cause = pictures.fault_in(content, kind) if kind.startswith("image/") else ""
                if not cause:
                    return self._urls.URLFetcherResponse(url, content, {"Content-Type": kind})
        self._faults[url] = cause
        raise ValueError(cause)

    def check(self, images: dict[str, Any], undrawn: Sequence[str]) -> None:
        """`images` is WeasyPrint's cache, which has None for one that it could not load."""
        unloaded = [url for url, image in images.items() if image is None]
        cause = f"is not a picture that can be printed; {pictures.KINDS}"
        problems = [
            Problem("an <svg> in a template cannot be drawn; check its numbers and its paths")
            if url == f"{self._folder.as_uri()}/"
            else Problem(f"'{self._names.get(url, url[:200])}' {why}")
            for url, why in (dict.fromkeys([*unloaded, *undrawn], cause) | self._faults).items()
        ]
        if problems:
            raise InputError(problems, file=str(self._folder))
