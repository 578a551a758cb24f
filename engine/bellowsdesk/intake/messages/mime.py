"""A mail's bytes into a parcel: its body in the best form, and its files."""

import hashlib
import re
from base64 import b64decode
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from email.message import Message
from email.parser import BytesHeaderParser
from quopri import decodestring
from typing import Any

from bellowsdesk.errors import InputError
from bellowsdesk.intake.messages import outlook, signed_mail
from bellowsdesk.intake.messages.attachments import picture_type
from bellowsdesk.intake.messages.attachments.charsets import Decoded, charset_in_html, decode
from bellowsdesk.intake.messages.attachments.html_text import read_html
from bellowsdesk.intake.messages.body_text import lines_lacking, unflowed
from bellowsdesk.intake.messages.limits import BODY, message_allowance
from bellowsdesk.intake.messages.mail_headers import (
    from_headers,
    header_text,
)
from bellowsdesk.intake.messages.mime_tree import MAX_DEPTH, parse_mime, too_deep
from bellowsdesk.intake.messages.parcel import GARBLED, Parcel
from bellowsdesk.sheets.allowance import UNPACKED, Allowance

MAX_BYTES = 30_000_000
MAX_FORMS = 5
_NOT_IN_FULL = "The mail was not read in full, as it {}."
# What only a mail program writes. Text copied from one has From, To, Date and Subject at most.
_TRANSPORT = re.compile(
    rb"^(?:message-id|mime-version|content-type|received|return-path|delivered-to"
    rb"|content-transfer-encoding|dkim-signature|x-mailer):",
    re.I | re.M,
)
# Plain text loses a table's shape, and shows what was struck out as if it stood.
_RICH = re.compile(
    r"<(?:table|s|del|strike|sup|img)\b|line-through|vertical-align: ?super|family: ?Symbol", re.I
)


@dataclass(frozen=True)
class _Within:
    """What a part is read with. `attached` has the Content-IDs of the parts beside it."""

    allowance: Allowance
    attached: set[str]


def is_mail(raw: bytes) -> bool:
    """Whether this is a saved mail, and not another file or text that starts with "From:"."""
    head = _head(raw)
    starts_as_mail = re.match(rb"From \S+ |[!-9;-~]{1,80}:", head) and _has_sender(head)
    return bool(starts_as_mail and _TRANSPORT.search(head)) or outlook.is_msg(raw)


def check_is_mail(raw: bytes, file: str) -> None:
    if not (outlook.is_msg(raw) or _has_sender(_head(raw))):
        cause = "is not a mail with a From line; save the message as .eml or .msg"
        raise InputError(cause, file=file)


def _head(raw: bytes) -> bytes:
    return re.split(rb"\r?\n\r?\n", _trimmed(raw[:500_000]), maxsplit=1)[0]


def _has_sender(head: bytes) -> bool:
    return bool(re.search(rb"(?im)^from:", head))


def _trimmed(raw: bytes) -> bytes:
    return raw.removeprefix(b"\xef\xbb\xbf").lstrip()


def mail_key(raw: bytes) -> str:
    """Tells one mail from another without unpacking it, whatever relays have added."""
    if outlook.is_msg(raw):
        with suppress(InputError):
            raw = outlook.msg_as_mime(raw)
    head, _, body = raw.replace(b"\r\n", b"\n").partition(b"\n\n")
    headers = BytesHeaderParser().parsebytes(head[:200_000])
    names = ("Message-ID", "From") if headers["Message-ID"] else ("From", "Subject", "Date")
    said = ascii([str(headers[name]).split() for name in names])
    return hashlib.sha256(said.encode() + (body.strip() or head)).hexdigest()


def open_mail(
    raw: bytes, own_addresses: Collection[str] = (), allowance: Allowance | None = None
) -> Parcel:
    """An .eml or an Outlook .msg. With `own_addresses`, a group is ours only at their domains.

    An attached mail shares the `allowance` of the message that it came in.
    """
    allowance = allowance or message_allowance()
    try:
        raw = outlook.msg_as_mime(raw, allowance) if outlook.is_msg(raw) else _trimmed(raw)
    except InputError as error:
        fault = f"The Outlook file could not be opened: {error}."
        return Parcel(files=[("message.bin", raw)], faults=[fault])
    parcel = from_headers(BytesHeaderParser().parsebytes(_head(raw)), own_addresses)
    try:
        _unpack_bytes(raw, parcel, allowance, 0)
    except InputError as error:
        parcel.faults.append(_NOT_IN_FULL.format(error))
    except (RecursionError, ValueError, IndexError, AttributeError):  # how the parser gives up
        parcel.faults.append(_NOT_IN_FULL.format("is damaged"))
    parcel.faults = list(dict.fromkeys(parcel.faults))
    return parcel


def _unpack_bytes(raw: bytes, parcel: Parcel, allowance: Allowance, depth: int) -> None:
    root, faults = parse_mime(raw, allowance, depth)
    try:
        _unpack(root, parcel, _Within(allowance, _content_ids(root)))
    finally:
        parcel.faults += map(_NOT_IN_FULL.format, faults)


def _own_parts(part: Any) -> Iterator[Any]:
    """Not those of an attached mail."""
    if part.get_content_maintype() == "multipart" and part.is_multipart():
        for each in part.get_payload():
            yield from _own_parts(each)
    else:
        yield part


def _content_ids(mail: Message) -> set[str]:
    return {header_text(part, "Content-ID").strip("<> ").lower() for part in _own_parts(mail)} - {
        ""
    }


def _is_body(part: Any) -> bool:
    """A multipart whose boundary is never found is read as the text that it is."""
    kind = part.get_content_type()
    return (kind in ("text/plain", "text/html") or kind.startswith("multipart/")) and not (
        part.get_filename() or part.get_content_disposition() == "attachment"
    )


def _unpack(part: Any, parcel: Parcel, within: _Within) -> None:
    kind = part.get_content_type()
    if kind == "multipart/alternative" and part.is_multipart():
        _choose(part.get_payload(), parcel, within)
    elif kind.startswith("multipart/") and part.is_multipart():
        for each in part.get_payload():
            _unpack(each, parcel, within)
    elif _is_body(part):
        try:
            _read_body(part, parcel, within)
        except InputError as error:  # the files after it are still wanted
            parcel.faults.append(_NOT_IN_FULL.format(error))
    else:
        name, data = file_of(part)
        if content := signed_mail.signed_content(data):
            _unwrap(name, content, parcel, within.allowance, part.depth + 1)
        elif not signed_mail.is_signature(data):
            parcel.files.append((name, data))


def _unwrap(name: str, content: bytes, parcel: Parcel, allowance: Allowance, depth: int) -> None:
    """What was signed is a mail's body, or a single file such as order.pdf.p7m."""
    if depth > MAX_DEPTH:
        raise too_deep()
    allowance.spend(UNPACKED, len(content))
    has_type = "Content-Type" in BytesHeaderParser().parsebytes(head := _head(content))
    if has_type or name.lower().startswith(("smime.", "attachment.")):
        entity = content if _TRANSPORT.search(head) else b"\n" + content
        _unpack_bytes(entity, parcel, allowance, depth)
    else:
        parcel.files.append((re.sub(r"(?i)\.p7m$", "", name), content))


def _read_body(part: Any, parcel: Parcel, within: _Within) -> None:
    text, sure = text_of_part(part)
    if not sure:
        parcel.faults.append(GARBLED.format("text"))
    if part.get_content_type() == "text/html":
        text, pictures, _ = read_html(text, within.allowance, within.attached)
        for data in dict.fromkeys(pictures):
            extension = str(picture_type(data)).removeprefix("image/")
            parcel.files.append((f"picture-{len(parcel.files) + 1}.{extension}", data))
    else:
        text = re.sub(r"\r{1,2}\n|\r", "\n", text)
        if str(part.get_param("format", "")).lower() == "flowed":
            text = unflowed(text, str(part.get_param("delsp", "")).lower() == "yes")
    kept = text[: within.allowance.left(BODY)]
    within.allowance.spend(BODY, len(kept))
    parcel.text += kept + "\n"
    within.allowance.spend(BODY, len(text) - len(kept))  # refused, if any was cut off


def _choose(forms: list[Any], parcel: Parcel, within: _Within) -> None:
    """Take one form of the body as its text, and keep whatever only the others have."""
    plain: list[Parcel] = []
    html: list[Parcel] = []
    markup = ""
    files_in_forms: dict[tuple[str, bytes], None] = {}
    for form in forms:
        _unpack(form, read := Parcel(), within)
        pages = [p for p in _own_parts(form) if p.get_content_type() == "text/html" and _is_body(p)]
        markup += "".join(text_of_part(page).text for page in pages)
        files_in_forms |= dict.fromkeys(read.files)
        if read.text.strip():
            (html if pages else plain).append(read)
        else:
            parcel.faults += read.faults
    parcel.files += files_in_forms
    if not (plain or html):
        return
    # Plain text names a picture by its caption.
    captions = ""
    with suppress(InputError):  # without them, a caption is only kept as the other form's text
        if "alt=" in markup:
            captions = " ".join(read_html(markup, within.allowance).captions)
    chosen = plain[0] if plain else html[-1]
    if plain and html:
        page = html[-1]
        says_more = lines_lacking(page.text, chosen.text) and not lines_lacking(
            chosen.text, f"{page.text} {captions}"
        )
        chosen = page if says_more or _RICH.search(markup) else chosen
    parcel.text += chosen.text
    parcel.other_text += chosen.other_text
    parcel.faults += chosen.faults
    for other in [*plain, *html][:MAX_FORMS]:
        said = other.text + other.other_text
        if other is not chosen and (lines := lines_lacking(said, f"{chosen.text} {captions}")):
            parcel.other_text += "".join(f"{line}\n" for line in lines)
            parcel.faults += other.faults
    if len(plain) + len(html) > MAX_FORMS:
        parcel.faults.append(f"The text comes in more than {MAX_FORMS} forms; not all were read.")


def file_of(part: Any) -> tuple[str, bytes]:
    if part.is_multipart():
        return _attached_mail(part)
    return _file_name(part, f"attachment.{part.get_content_subtype()}"), _payload(part)


def _file_name(part: Any, otherwise: str) -> str:
    name = re.split(r"[\\/]", part.get_filename() or otherwise)[-1]
    return "".join(c if c.isprintable() else "_" for c in name)[-150:]


def _payload(part: Any) -> bytes:
    return part.get_payload(decode=True) or b""


def _attached_mail(part: Any) -> tuple[str, bytes]:
    data = b"".join(each.as_bytes() for each in part.get_payload())
    if part.get_content_subtype() not in ("rfc822", "global"):
        return _file_name(part, "report.txt"), data
    # The standard forbids encoding an attached mail, so the parser does not undo it.
    encoding = header_text(part, "Content-Transfer-Encoding").lower()
    with suppress(ValueError):
        if encoding == "base64":
            data = b64decode(data + b"==")
        elif encoding == "quoted-printable":
            data = decodestring(data)
    name = re.sub(r"(?i)\.(eml|msg)$", "", _file_name(part, "forwarded"))
    data = data if is_mail(data) else b"MIME-Version: 1.0\n" + data
    return f"{name}.eml", data


def text_of_part(part: Any) -> Decoded:
    data, charset = _payload(part), part.get_content_charset()
    if not charset and part.get_content_type() == "text/html":
        charset = charset_in_html(data)
    return decode(data, charset)
