"""What every reader of a file returns, and the limits that they share."""

from typing import NamedTuple

from bellowsdesk.errors import InputError
from bellowsdesk.sheets.formats.package import Package

MAX_BYTES = 30_000_000
MAX_CHARACTERS = 200_000
# Markup that is parsed: a web page, an RTF file, or the XML in a document or a workbook.
MAX_MARKUP_BYTES = 10_000_000

DAMAGED, LOCKED = "it is damaged", "it is locked with a password"


class FileText(NamedTuple):
    """`unseen` has a sentence for each thing that a person must look at, as it is no text."""

    text: str
    unseen: list[str]


def check_length(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        raise InputError(f"it has more than the limit of {MAX_CHARACTERS:,} characters")


def check_markup(size: int) -> None:
    if size > MAX_MARKUP_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_MARKUP_BYTES // 10**6} MB")


def check_members(package: Package) -> None:
    """Pictures and embedded files do not count, as they are never unpacked."""
    unread = ("/media/", "/embeddings/", "/fonts/", "Pictures/")
    check_markup(
        sum(m.file_size for m in package.members if not any(f in m.filename for f in unread))
    )


def counted(count: int, thing: str) -> str:
    article = "an" if thing[0] in "aeiou" else "a"
    return f"{article} {thing}" if count == 1 else f"{count} {thing}s"
