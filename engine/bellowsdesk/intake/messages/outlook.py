"""An Outlook .msg file, written again as the MIME mail that it stands for."""

import re
from base64 import encodebytes
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime, quote
from struct import iter_unpack
from typing import TYPE_CHECKING
from urllib.parse import quote as percent_encoded

from bellowsdesk.errors import InputError
from bellowsdesk.intake.messages.attachments.charsets import charset_in_html, decode
from bellowsdesk.intake.messages.attachments.file_text import check_markup
from bellowsdesk.intake.messages.attachments.rtf import rtf_as_html
from bellowsdesk.intake.messages.limits import message_allowance
from bellowsdesk.model.text import one_line
from bellowsdesk.sheets.allowance import UNPACKED, Allowance
from bellowsdesk.sheets.formats.compound import open_compound

if TYPE_CHECKING:
    from oxmsg.storage import Storage

MAX_DEPTH = 10

# Two bytes of packed RTF stand for 17 at most. The size that it states cannot be trusted.
_MOST_RTF_GROWTH = 8
_COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_PROPERTIES, _EMBEDDED = "__properties_version1.0", "__substg1.0_3701000D"
# The bytes before the first property: of a file, of a mail inside it, and of anything else.
_FILE_HEAD, _EMBEDDED_HEAD, _PART_HEAD = 32, 24, 8

# Property numbers, from Microsoft's [MS-OXPROPS].
_CLASS, _SUBJECT, _SUBMITTED, _HEADERS = 0x001A, 0x0037, 0x0039, 0x007D
_BODY, _RTF, _HTML = 0x1000, 0x1009, 0x1013
_IDS = {"Message-ID": 0x1035, "References": 0x1039, "In-Reply-To": 0x1042}
_SENDER_NAMES, _SENDER_ADDRESSES = (0x0042, 0x0C1A), (0x5D02, 0x0065, 0x5D01, 0x0C1F)
_RECIPIENT_ADDRESSES = (0x39FE, 0x3003)
_DATA, _FILE_NAMES, _MEDIA_TYPE, _CONTENT_ID = 0x3701, (0x3707, 0x3704, 0x3001), 0x370E, 0x3712
_HTML_CODE_PAGE, _CODE_PAGE = 0x3FDE, 0x3FFD
_CHARSETS = {20127: "ascii", 20866: "koi8-r", 51932: "euc-jp", 51949: "cp949", 54936: "gb18030"}


def is_msg(raw: bytes) -> bool:
    """Old Excel and Word files are compound files too, and may even have a mail inside."""
    if not raw.startswith(_COMPOUND):
        return False
    # The reader of a damaged file raises almost anything.
    with suppress(Exception), open_compound(raw) as file:
        return bool(file.exists(_PROPERTIES))
    return False


def msg_as_mime(raw: bytes, allowance: Allowance | None = None) -> bytes:
    """The same mail always gives the same bytes, so that a second copy is known."""
    from oxmsg.storage import Storage

    try:
        with open_compound(raw) as file:
            item = _Item(Storage.from_ole(file), _FILE_HEAD)
        return _mail(item, 0, allowance or message_allowance())
    except InputError:
        raise
    except Exception as error:
        raise InputError("it is damaged") from error


class _Item:
    """The properties of a mail, a recipient or an attachment.

    They are decoded here, as oxmsg gives up on a whole mail for one wrongly named code page.
    """

    def __init__(self, storage: "Storage", head: int, charset: str | None = None) -> None:
        self.storage = storage
        self._streams = {stream.name.upper(): stream.bytes_ for stream in storage.streams}
        table = self._streams.get(_PROPERTIES.upper(), b"")[head:]
        rows = iter_unpack("<HH4xQ", table[: len(table) // 16 * 16])
        self.numbers: dict[int, int] = {
            key: value % 2**32 if kind == 3 else value for kind, key, value in rows
        }
        self.charset = self.charset_of(_CODE_PAGE) or self.charset_of(_HTML_CODE_PAGE) or charset

    def charset_of(self, key: int) -> str | None:
        page = self.numbers.get(key, 0)
        if 28591 <= page <= 28605:
            return f"iso-8859-{page - 28590}"
        return _CHARSETS.get(page, f"cp{page}") if page else None

    def data(self, key: int, kind: int = 0x0102) -> bytes:
        return self._streams.get(f"__SUBSTG1.0_{key:04X}{kind:04X}", b"")

    def text(self, key: int) -> str:
        wide = self.data(key, 0x001F).decode("utf-16-le", "replace").rstrip("\0")
        return wide or decode(self.data(key, 0x001E).rstrip(b"\0"), self.charset).text

    def first(self, keys: tuple[int, ...], having: str = "") -> str:
        return next((one_line(t) for t in map(self.text, keys) if t and having in t), "")


def _mail(item: _Item, depth: int, allowance: Allowance) -> bytes:
    if depth > MAX_DEPTH:
        raise InputError(f"it has mails inside mails, more than {MAX_DEPTH} deep")
    parts = []
    for storage in sorted(item.storage.iter_attachment_storages(), key=lambda each: each.name):
        parts.append(_attachment(_Item(storage, _PART_HEAD, item.charset), item, depth, allowance))
    # A signed mail is kept whole as the only attachment, and its body is a copy.
    if len(parts) != 1 or not item.text(_CLASS).lower().endswith(".smime.multipartsigned"):
        parts.insert(0, _multipart("alternative", list(_bodies(item, allowance))))
    head = "".join(f"{line}\n" for line in _headers(item))
    return head.encode(errors="replace") + b"MIME-Version: 1.0\n" + _multipart("mixed", parts)


def _headers(item: _Item) -> list[str]:
    """Those that it came with. A mail that never left Exchange has none, only properties."""
    lines = re.sub(r"\n[ \t]+", " ", item.text(_HEADERS).replace("\r\n", "\n")).strip()
    kept = [
        one_line(line)
        for line in lines.partition("\n\n")[0].split("\n")
        if re.match(r"(?!content-|mime-version:|subject:)[!-9;-~]+:", line, re.I)
    ]
    name, address = item.first(_SENDER_NAMES), item.first(_SENDER_ADDRESSES, "@")
    recipients = (_Item(s, _PART_HEAD) for s in item.storage.iter_recipient_storages())
    known = {
        "From": f'"{quote(name)}" <{address}>',
        "To": ", ".join(filter(None, (r.first(_RECIPIENT_ADDRESSES, "@") for r in recipients))),
        "Subject": item.text(_SUBJECT),
        **{header: item.text(key) for header, key in _IDS.items()},
    }
    with suppress(KeyError, OverflowError):
        since = timedelta(microseconds=item.numbers[_SUBMITTED] // 10)
        known["Date"] = format_datetime(datetime(1601, 1, 1, tzinfo=UTC) + since)
    kind = item.text(_CLASS).lower()
    if kind.startswith("report."):
        known["Return-Path"] = "<>"
    elif kind.startswith("ipm.note.rules."):
        known["Auto-Submitted"] = "auto-replied"
    present = {line.partition(":")[0].lower() for line in kept}
    return kept + [
        f"{header}: {one_line(value)}"
        for header, value in known.items()
        if value and header.lower() not in present
    ]


def _bodies(item: _Item, allowance: Allowance) -> Iterator[bytes]:
    yield _part("text/plain; charset=utf-8", item.text(_BODY).encode())
    if html := item.data(_HTML):
        charset = item.charset_of(_HTML_CODE_PAGE) or charset_in_html(html) or "utf-8"
        yield _part(f"text/html; charset={charset}", html)
    elif text := item.text(_HTML):
        yield _part("text/html; charset=utf-8", text.encode())
    elif packed := item.data(_RTF):
        yield _rich_text(packed, allowance)


def _rich_text(packed: bytes, allowance: Allowance) -> bytes:
    """If it cannot be read it becomes a file, so that the rest of the mail still is."""
    from compressed_rtf import decompress

    # The library raises plain exceptions.
    with suppress(Exception):
        check_markup(max(len(packed), int.from_bytes(packed[4:8], "little")))
        allowance.spend(UNPACKED, len(packed) * _MOST_RTF_GROWTH)
        check_markup(len(rtf := decompress(packed)))
        return _part("text/html; charset=utf-8", rtf_as_html(rtf, allowance).encode())
    return _part("application/octet-stream; name=rich-text.bin", packed)


def _attachment(item: _Item, mail: _Item, depth: int, allowance: Allowance) -> bytes:
    name, data = item.first(_FILE_NAMES) or "attachment", item.data(_DATA)
    for inner in item.storage.storages:
        if inner.name.upper() == _EMBEDDED.upper():
            if any(stream.name == _PROPERTIES for stream in inner.streams):
                name = f"{name.removesuffix('.msg')}.eml"
                data = _mail(_Item(inner, _EMBEDDED_HEAD), depth + 1, allowance)
            else:  # a pasted object, such as a range of cells
                data = max((stream.bytes_ for stream in inner.streams), key=len, default=b"")
    if item.text(_MEDIA_TYPE).lower() == "multipart/signed":
        return data  # Outlook keeps a signed mail whole, with its own MIME headers
    signed = mail.text(_CLASS).lower().endswith(".smime")
    headers = f"Content-Disposition: attachment; filename*=utf-8''{percent_encoded(name, '')}\n"
    if content_id := item.first((_CONTENT_ID,)):
        headers += f"Content-ID: <{content_id.strip('<>')}>\n"
    return _part("application/pkcs7-mime" if signed else "application/octet-stream", data, headers)


def _part(kind: str, data: bytes, headers: str = "") -> bytes:
    head = f"Content-Type: {kind}\n{headers}Content-Transfer-Encoding: base64\n\n"
    return head.encode() + encodebytes(data)


def _multipart(kind: str, parts: list[bytes]) -> bytes:
    boundary = f"=_outlook_{kind}".encode()
    head = b'Content-Type: multipart/%s; boundary="%s"\n' % (kind.encode(), boundary)
    body = b"".join(b"\n--%s\n%s" % (boundary, part) for part in parts)
    return head + body + b"\n--%s--\n" % boundary
