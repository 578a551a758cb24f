"""The file that select, quote and `rfq new` are given, and what they say of a message."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.errors import InputError

if TYPE_CHECKING:
    from bellowsdesk.desk.uploads import Upload

FILE_HELP = (
    "JSON, a spreadsheet, a mail (.eml, .msg), a PDF, a Word or text file. "
    "Write - for standard input."
)
AsText = Annotated[
    bool,
    typer.Option("--as-text", help="Read a spreadsheet as a message, whatever its headings are."),
]


def take(path: Path) -> "Upload":
    from bellowsdesk.desk.uploads import Upload, contents
    from bellowsdesk.sheets import MAX_BYTES

    if str(path) == "-":
        return contents(Upload("standard input", sys.stdin.buffer.read(MAX_BYTES + 1)), MAX_BYTES)
    return contents(path, MAX_BYTES)


@contextmanager
def offering_text() -> Iterator[None]:
    """Say the other way to read a sheet whose headings are refused."""
    try:
        yield
    except InputError as error:
        from bellowsdesk.sheets.layout import UnknownHeadingsError

        if isinstance(error, UnknownHeadingsError):
            terminal.warn(
                "note: you can also add --as-text, which reads the sheet as a message whatever "
                "its headings"
            )
        raise


def warn_of(unread: Sequence[str], objections: Sequence[str]) -> None:
    for text in objections:
        terminal.warn(f"warning: {text}")
    for text in unread:
        terminal.warn(f"warning: not understood: {text}")
    if unread:
        terminal.warn(
            "warning: the answer takes no account of what was not understood; "
            "read that text yourself, or make a draft with `rfq new`"
        )
