"""What all commands share: options, the desk, JSON output and exit statuses."""

import gc
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bellowsdesk import files
from bellowsdesk.errors import BellowsdeskError, InputError, Problem

if TYPE_CHECKING:
    from bellowsdesk.desk import Desk

FAULTS_FOUND, REFUSED = 1, 2

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]

Limit = Annotated[int, typer.Option(help="How many to list.")]
Author = Annotated[
    str, typer.Option(help="The name to record for this change. By default, your login name.")
]
SheetName = Annotated[
    str | None, typer.Option(help="The sheet to read, if the workbook has several.")
]
Mappings = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="HEADING=COLUMN",
        help="Say which column a heading means. The choice is remembered.",
    ),
]


@contextmanager
def open_desk(context: typer.Context) -> Iterator["Desk"]:
    """Open the home. A refusal goes to standard error, and with --json to standard output too."""
    from bellowsdesk.desk import Desk

    if not gc.isenabled():
        gc.freeze()
        gc.enable()
    try:
        with Desk(context.obj) as desk:
            yield desk
    except BellowsdeskError as error:
        from bellowsdesk.cli.terminal import printable

        problems = error.problems if isinstance(error, InputError) else (Problem(str(error)),)
        for problem in problems:
            print(printable(f"error: {problem}"), file=sys.stderr)
        if context.params.get("as_json"):
            print_json({"errors": [asdict(problem) for problem in problems]})
        raise typer.Exit(REFUSED) from None


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=1, allow_nan=False))


def read_pairs(typed: list[str] | None) -> dict[str, str]:
    for pair in typed or ():
        if "=" not in pair:
            raise InputError(
                f"write it as NAME=VALUE, not '{pair[:60]}'; put quotes around it if it has a space"
            )
    return {name.strip(): value.strip() for name, value in (p.split("=", 1) for p in typed or ())}


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot be used as a folder: {error.strerror}; choose another with --out",
            file=str(folder),
        ) from None


def save(path: Path, content: bytes) -> Path:
    files.write_whole(path, content)
    return path.resolve()
