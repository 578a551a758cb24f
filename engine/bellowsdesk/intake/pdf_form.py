"""Read a filled PDF form."""

import io
import logging
from typing import Any

from bellowsdesk.errors import Code, InputError

MOST_PAGES = 50
# Many fields can point at one long value.
MOST_CHARACTERS = 1_000_000

_NOT_WRITING = {"/Widget", "/Link", "/Popup"}


def read_fields(data: bytes, file: str) -> tuple[list[tuple[str, str]], list[str]]:
    """Return each field's name and value, and whatever else has been written on the pages."""
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    left = MOST_CHARACTERS

    def counted(text: str) -> str:
        nonlocal left
        if (left := left - len(text)) < 0:
            cause = (
                f"has more than the limit of {MOST_CHARACTERS:,} characters in its fields and notes"
            )
            raise InputError(cause, file=file, code=Code.TOO_LARGE)
        return text

    try:
        reader = PdfReader(io.BytesIO(data))
        if len(reader.pages) > MOST_PAGES:
            raise InputError(
                f"has more than {MOST_PAGES} pages; send only the pages of the form",
                file=file,
                code=Code.TOO_LARGE,
            )
        values = {name: counted(_value(each)) for name, each in (reader.get_fields() or {}).items()}
        remarks = []
        for note in (each.get_object() for page in reader.pages for each in page.annotations or ()):
            if note.get("/Subtype") not in _NOT_WRITING:
                said = counted(str(note.get("/Contents") or "a drawing or mark"))
                remarks.append(f"Written on {file}: {said}")
            # Some viewers save a value only with its box on the page.
            elif "/T" in note and "/Parent" not in note and (value := counted(_value(note))):
                values[str(note["/T"])] = value
    except InputError:
        raise
    except Exception as error:  # a damaged PDF can raise almost anything
        raise InputError(
            "is a damaged or locked PDF; save it again without a password", file=file
        ) from error
    if not any(value for name, value in values.items() if name != "family"):
        raise InputError(
            "is not a filled form; a form that was printed or flattened has no fields to read. "
            "Send the form as it was saved after it was filled in",
            file=file,
        )
    return list(values.items()), remarks


def _value(field: Any) -> str:
    value = field["/V"] if "/V" in field else ""  # noqa: SIM401 (only [] follows a reference)
    if hasattr(value, "get_data"):
        value = value.get_data()
    if isinstance(value, bytes):
        value = value.decode(
            "utf-16" if value.startswith(b"\xfe\xff") else "utf-8", errors="replace"
        )
    text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
    return "" if text == "/Off" else text.removeprefix("/") if field.get("/FT") == "/Btn" else text
