"""What every request passes through: checks on its body, and headers that restrain the browser."""

import codecs
import re

from python_multipart.multipart import parse_options_header
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bellowsdesk import files, sheets
from bellowsdesk.intake.messages import mime
from bellowsdesk.sheets.formats.delimited import NO_CHARSETS

_FORM_BYTES, _POST_BYTES = 100_000, 20_000_000
_WITH_FILES = re.compile("(/api)?/(rfqs|orders)/[^/]+/(files|order|send|order/send)")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _most_bytes(path: str) -> int:
    if path.startswith(("/catalog/tables/", "/api/catalog/tables/")):
        return sheets.MAX_BYTES
    if path in ("/rfqs/upload", "/api/rfqs/paste-file") or _WITH_FILES.fullmatch(path):
        return mime.MAX_BYTES
    if path in ("/request", "/api/webhook") or re.fullmatch("/quote/[^/]+/order", path):
        return _POST_BYTES
    return _FORM_BYTES if path.startswith(("/sign-in", "/set-up", "/quote/")) else files.MAX_BYTES


def _check_form_type(content_type: str) -> None:
    """Starlette decodes a page's form with any codec that is named, and some give no text."""
    kind, options = parse_options_header(content_type)
    try:
        codec = codecs.lookup(options.get(b"charset", b"utf-8").decode("latin-1")).name
    except LookupError:
        return
    if kind == b"multipart/form-data" and codec in (*NO_CHARSETS, "utf-7"):
        cause = f"the Content-Type header names the charset '{codec}'; send the form as UTF-8"
        raise HTTPException(400, cause)


class Guards:
    def __init__(self, app: ASGIApp):
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        limit, seen = _most_bytes(scope["path"]), 0
        sent = Headers(scope=scope)
        stated = sent.get("content-length", "")
        too_large = HTTPException(
            413,
            f"the request is larger than the limit of {limit / 1e6:g} MB; "
            "send less text, or smaller files",
        )

        async def counted() -> Message:
            nonlocal seen
            if stated.isdecimal() and int(stated[:20]) > limit:
                raise too_large
            if not (seen or scope["path"].startswith("/api/")):
                _check_form_type(sent.get("content-type", ""))
            message = await receive()
            if (seen := seen + len(message.get("body", b""))) > limit:
                raise too_large
            return message

        async def restrained(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if scope["path"].startswith("/static/"):
                    headers["Cache-Control"] = "no-cache"
                if headers.get("content-type") == "application/pdf":
                    # Browsers show a PDF with a viewer of their own, which the policy would block.
                    headers["Content-Security-Policy"] = "frame-ancestors 'none'"
            await send(message)

        await self._app(scope, counted, restrained)
