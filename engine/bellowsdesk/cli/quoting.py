"""select, quote and rate."""

from pathlib import Path
from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.app import AsJson, OutFolder, make_folder, open_desk, print_json, save

RfqFile = Annotated[Path, typer.Argument(metavar="RFQ", help="The request for quotation.")]


def select(
    context: typer.Context,
    rfq: RfqFile,
    top: Annotated[int, typer.Option(min=0, help="Candidates a line; 0 lists every fit.")] = 5,
    breakdown: Annotated[bool, typer.Option("--breakdown", help="Show how prices add up.")] = False,
    as_json: AsJson = False,
) -> None:
    """Rank and price the candidates for an RFQ. Stores nothing."""
    with open_desk(context) as desk:
        answer = desk.select(rfq, top=top).to_json()
        if as_json:
            print_json(answer)
        else:
            terminal.show_answer(answer, breakdown=breakdown)


def quote(
    context: typer.Context,
    rfq: RfqFile,
    out: OutFolder = Path(),
    revises: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Issue it as this quote's next revision.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Select, price and record a quote, and write its PDF."""
    with open_desk(context) as desk:
        make_folder(out)
        issued = desk.quote(rfq, revises=revises)
        pdf = save(out / issued.file_name, issued.pdf)
        if as_json:
            heading = {"number": issued.number, "revision": issued.revision, "pdf": str(pdf)}
            print_json(heading | issued.answer)
        else:
            terminal.show_answer(issued.answer)
            terminal.say(f"Quote {issued.number}, revision {issued.revision}: {pdf}", "bold")


def rate(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A design, and any duty to check it against.")],
    as_json: AsJson = False,
) -> None:
    """Rate a given geometry."""
    with open_desk(context) as desk:
        rating = desk.rate(file).to_json()
        if as_json:
            print_json(rating)
        else:
            terminal.show_rating(rating)
