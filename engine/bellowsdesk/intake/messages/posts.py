"""A form's or a webhook's post. It is stored as a MIME entity, as a mail is."""

import re
from collections.abc import Iterator
from email.message import EmailMessage
from itertools import islice
from typing import Any
from urllib.parse import parse_qsl

from bellowsdesk import files
from bellowsdesk.errors import Code, InputError
from bellowsdesk.intake.messages.limits import message_allowance
from bellowsdesk.intake.messages.mime import (
    file_of,
    text_of_part,
)
from bellowsdesk.intake.messages.mime_tree import parse_mime
from bellowsdesk.intake.messages.parcel import MAX_FIELDS, MAX_FILES, Parcel
from bellowsdesk.intake.words import as_text

MAX_NAME = 1_000


def wrap_post(content_type: str, body: bytes) -> bytes:
    return (
        f"Content-Type: {' '.join(content_type.split())}\r\n\r\n".encode("ascii", "replace") + body
    )


def wrap_form(typed: dict[str, str], attached: list[tuple[str, bytes]]) -> bytes:
    form = EmailMessage()
    form.make_mixed()
    for name, file, data in [
        *((key, None, text.encode(errors="replace")) for key, text in typed.items()),
        *(("file", *each) for each in attached),
    ]:
        part = EmailMessage()
        part.set_content(data, "application", "octet-stream")
        named = {"filename": " ".join(file.split())} if file else {}
        part.add_header("Content-Disposition", "form-data", name=name, **named)
        form.attach(part)
    return form.as_bytes()


def open_post(raw: bytes) -> Parcel:
    """JSON, form-encoded or multipart."""
    head, _, body = raw.partition(b"\r\n\r\n")
    parcel = Parcel()
    if re.search(rb"(?im)^content-type: multipart/", head[:1000]):
        _add_parts(raw, parcel)
    elif b"json" in head.lower() or body.lstrip().startswith((b"{", b"[")):
        document = files.parse_json(body, "the post")
        if isinstance(document, dict) and isinstance(document.get("lines"), list):
            parcel.document = document
        else:
            parcel.fields = list(islice(_flattened(document, ""), MAX_FIELDS + 1))
    else:
        pairs = islice(re.finditer("[^&]+", body.decode(errors="replace")), MAX_FIELDS + 1)
        parcel.fields = parse_qsl("&".join(pair[0] for pair in pairs), keep_blank_values=True)
    if not (parcel.fields or parcel.files or parcel.document):
        raise InputError("the post holds no fields")
    if len(parcel.fields) > MAX_FIELDS or len(parcel.files) > MAX_FILES:
        cause = f"a post may have {MAX_FIELDS:,} fields and {MAX_FILES} files"
        raise InputError(cause, code=Code.TOO_LARGE)
    for name, _ in parcel.fields:
        _check_name(name)
    return parcel


def _add_parts(raw: bytes, parcel: Parcel) -> None:
    post, faults = parse_mime(raw, message_allowance())
    if not (faults or post.is_multipart()):
        faults.append("does not have the boundary that its Content-Type header must name")
    for part in post.iter_parts() if not faults else ():
        if part.get_filename():
            parcel.files.append(file_of(part))
        elif part.get_filename() is None:
            name = str(part.get_param("name", "", "content-disposition"))
            parcel.fields.append((name, text_of_part(part).text))
    if faults:
        raise InputError(f"the post cannot be read, as it {faults[0]}")


def _check_name(name: str) -> None:
    if len(name) > MAX_NAME:
        cause = f"the name of a field may have {MAX_NAME:,} characters"
        raise InputError(cause, place=f"{name[:40]}…", code=Code.TOO_LARGE)


def _flattened(node: Any, path: str) -> Iterator[tuple[str, str]]:
    _check_name(path)  # each value below has its own copy of it
    if isinstance(node, dict):
        for key, value in node.items():
            yield from _flattened(value, f"{path}.{key}" if path else key)
    elif isinstance(node, list) and any(isinstance(item, dict | list) for item in node):
        yield from _flattened({str(at): item for at, item in enumerate(node)}, path)
    elif node is not None:
        yield path, as_text(node)
