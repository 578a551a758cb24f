"""drawing."""

import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import AsJson, OutFolder, make_folder, open_desk, print_json, save


class Format(StrEnum):
    svg = "svg"
    dxf = "dxf"
    step = "step"


def drawing(
    context: typer.Context,
    source: Annotated[
        str, typer.Argument(help="An RFQ file, a design file, a quote's number or a part number.")
    ],
    line: Annotated[
        int | None, typer.Option(metavar="N", help="Draw only this line. By default, every line.")
    ] = None,
    part: Annotated[
        str | None,
        typer.Option(help="The part number to draw. By default, each line's first candidate."),
    ] = None,
    revision: Annotated[
        int | None, typer.Option(metavar="N", help="The quote's revision. By default, the latest.")
    ] = None,
    formats: Annotated[
        list[Format] | None,
        typer.Option(
            "--format",
            case_sensitive=False,
            help="The kind of file. May be repeated. By default, svg and dxf.",
        ),
    ] = None,
    units: Annotated[
        Literal["inch", "metric"] | None,
        typer.Option(
            case_sensitive=False,
            help="The drawing's units. By default, the request's. STEP is always in mm.",
        ),
    ] = None,
    out: OutFolder = Path(),
    as_json: AsJson = False,
) -> None:
    """Write a part's dimensioned drawing, or its solid model."""
    wanted = [format.value for format in formats or (Format.svg, Format.dxf)]
    with open_desk(context) as desk:
        # ezdxf prints a complaint if it cannot keep its font cache.
        with redirect_stdout(sys.stderr):
            made = desk.drawings(
                source, wanted, line=line, part=part, revision=revision, units=units
            )
        make_folder(out)
        written = [
            {
                "line": one.line,
                "part": one.part,
                "format": one.format,
                "units": one.units,
                "file": str(save(out / one.file_name, one.content)),
                "notes": one.notes,
            }
            for one in made.drawings
        ]
        if as_json:
            print_json({"drawings": written, "skipped": [asdict(p) for p in made.skipped]})
            return
        for entry in written:
            terminal.say(str(entry["file"]))
        notes = (f"{one.part}: {note}" for one in made.drawings for note in one.notes)
        terminal.show_list("Notes", list(dict.fromkeys(notes)))
        terminal.show_list("Not drawn", [str(problem) for problem in made.skipped])
