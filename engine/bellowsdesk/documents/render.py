"""HTML into PDF with WeasyPrint, reading nothing outside the templates folder."""

import io
import mimetypes
import threading
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from bellowsdesk.errors import BellowsdeskError, InputError, Problem

_NO_PANGO = """\
PDFs need the Pango library, which could not be loaded. Install it, then try again:
  Debian, Ubuntu  sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
fonts-dejavu-core
  Fedora          sudo dnf install pango dejavu-sans-fonts
  macOS           brew install pango && brew install --cask font-dejavu
  Windows         in MSYS2, pacman -S mingw-w64-ucrt-x86_64-pango"""

# Pango's font map is not thread-safe, and a new one for each PDF is never freed: so there is one
# for the process, used by one thread at a time.
_LOCK = threading.Lock()


def render(html: str, folder: Path, *, fillable: bool = False) -> bytes:
    """Lay out `html`, whose relative addresses name files in `folder`."""
    with _LOCK:
        weasyprint, fonts = _engine()
        fetcher = _Fetcher(weasyprint, folder)
        page = weasyprint.HTML(string=html, base_url=f"{folder.as_uri()}/", url_fetcher=fetcher)
        pdf: bytes = page.write_pdf(font_config=fonts, pdf_forms=fillable)
    if fetcher.problems:
        raise InputError(list(dict.fromkeys(fetcher.problems)), file=str(folder))
    return pdf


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


class _Fetcher:
    """Serves data: addresses and files in one folder, and notes every other address asked for.

    WeasyPrint would only log a missing picture; nobody should send a quote with a hole in it.
    """

    _fail_on_errors = False  # Read by WeasyPrint when a fetch fails.

    def __init__(self, weasyprint: Any, folder: Path) -> None:
        self._urls = weasyprint.urls
        self._folder = folder
        self.problems: list[Problem] = []

    def __call__(self, url: str) -> Any:
        address = urlsplit(url)
        if address.scheme == "data":
            return self._urls.URLFetcher(allowed_protocols={"data"}).fetch(url)
        cause = "is not in the templates folder; copy the file there and use its name"
        if address.scheme == "file" and not address.netloc:
            path = Path(url2pathname(address.path)).resolve()
            if path.is_relative_to(self._folder):
                kind = mimetypes.guess_type(path)[0] or "application/octet-stream"
                try:
                    return self._urls.URLFetcherResponse(
                        url, path.read_bytes(), {"Content-Type": kind}
                    )
                except OSError as error:
                    url = path.relative_to(self._folder).as_posix()
                    cause = f"cannot be read: {error.strerror}"
        self.problems.append(Problem(f"'{url}' {cause}"))
        raise ValueError(cause)
