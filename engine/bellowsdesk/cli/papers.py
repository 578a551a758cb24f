"""The rfq commands for internal notes and attached files."""

from pathlib import Path
from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import AsJson, OutFolder, make_folder, open_desk, print_json, save
from bellowsdesk.model.json_form import to_json

Name = Annotated[str, typer.Argument(help="An RFQ's name, such as RFQ-12, or its quote's number.")]
FileNumber = Annotated[int, typer.Argument(metavar="N", help="The file's number in `rfq show`.")]

rfq_commands = typer.Typer()


@rfq_commands.command()
def note(context: typer.Context, name: Name, text: str, as_json: AsJson = False) -> None:
    """Keep an internal note, which no customer sees."""
    with open_desk(context) as desk:
        rfqs = desk.rfqs()
        notes = rfqs.notes(rfqs.note(name, text).id)
    print_json({"notes": to_json(notes)}) if as_json else terminal.say("The note is kept.")


@rfq_commands.command()
def attach(context: typer.Context, name: Name, file: Path, as_json: AsJson = False) -> None:
    """Keep a file, such as the customer's drawing, with an RFQ."""
    with open_desk(context) as desk:
        kept = desk.rfqs().attach(name, file)
    print_json(to_json(kept)) if as_json else terminal.say(
        f"{kept.name} is kept as file {kept.id}."
    )


@rfq_commands.command("file")
def write_file(
    context: typer.Context, name: Name, number: FileNumber, out: OutFolder = Path()
) -> None:
    """Write out one of an RFQ's files."""
    from bellowsdesk.documents.exporting import file_stem

    with open_desk(context) as desk:
        file = desk.rfqs().file(name, number)
        make_folder(out)
        stem, dot, suffix = file.name.rpartition(".")
        # A stranger may have named it.
        safe = f"{file_stem(stem)}.{file_stem(suffix)}" if dot else file_stem(suffix)
        terminal.say(str(save(out / safe, file.data)))


@rfq_commands.command()
def detach(context: typer.Context, name: Name, number: FileNumber) -> None:
    """Remove a file that the desk attached."""
    with open_desk(context) as desk:
        desk.rfqs().detach(name, number)
    terminal.say("The file is removed.")
