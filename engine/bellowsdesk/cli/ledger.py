"""list, show and reprint."""

from pathlib import Path
from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import (
    FAULTS_FOUND,
    AsJson,
    Limit,
    OutFolder,
    open_desk,
    print_json,
    save,
)
from bellowsdesk.model.agreement import agrees
from bellowsdesk.model.json_form import to_json

Number = Annotated[str, typer.Argument(help="A quote's number, such as Q-2026-00001.")]
Revision = Annotated[int | None, typer.Option(help="The quote's revision. By default, the latest.")]


def list_quotes(
    context: typer.Context,
    search: Annotated[
        str, typer.Argument(help="Words to look for: a customer, a number or a part.")
    ] = "",
    limit: Limit = 50,
    as_json: AsJson = False,
) -> None:
    """List issued quotes, newest first."""
    with open_desk(context) as desk:
        quotes = to_json(desk.quotes(search, limit=limit))
        if as_json:
            print_json({"quotes": quotes})
        elif not quotes:
            terminal.say("No quotes found.")
        else:
            terminal.show_table(
                ["Number", ">Rev.", "Issued", "Customer", "Outcome", ">Total", "Valid until"],
                [
                    [
                        q["number"],
                        q["revision"],
                        q["created"][:10],
                        q["company"],
                        terminal.status(q["outcome"]),
                        f"{terminal.money(q['total'])} {q['currency']}" if q["total"] else "",
                        q["valid_until"],
                    ]
                    for q in quotes
                ],
            )


def show(
    context: typer.Context, number: Number, revision: Revision = None, as_json: AsJson = False
) -> None:
    """Show a quote as it was issued, with the breakdown of its prices."""
    with open_desk(context) as desk:
        quote = desk.get_quote(number, revision)
        if as_json:
            heading = {"number": quote.number, "revision": quote.revision, "request": quote.request}
            print_json(heading | quote.answer)
        else:
            terminal.say(f"Quote {quote.number}, revision {quote.revision}", "bold")
            terminal.show_answer(quote.answer, breakdown=True)


def reprint(
    context: typer.Context,
    number: Number,
    revision: Revision = None,
    out: OutFolder = Path(),
    as_json: AsJson = False,
) -> None:
    """Write a copy of the PDF, exactly as it was issued."""
    with open_desk(context) as desk:
        quote = desk.get_quote(number, revision)
        pdf = save(out / quote.file_name, quote.pdf)
        if as_json:
            print_json({"number": quote.number, "revision": quote.revision, "pdf": str(pdf)})
        else:
            terminal.say(str(pdf))


def replay(
    context: typer.Context, number: Number, revision: Revision = None, as_json: AsJson = False
) -> None:
    """Work a quote out again from its own release and date, and say if the answer is the same."""
    with open_desk(context) as desk:
        issued, again = desk.get_quote(number, revision), desk.replay(number, revision)
    same, answer = agrees(issued.typed_answer, again), again.to_json()
    if as_json:
        print_json({"number": issued.number, "revision": issued.revision, "same": same} | answer)
    else:
        terminal.show_answer(answer)
        verdict = "the same answer" if same else "a different answer"
        terminal.say(f"Release {answer['release']} gives {verdict}.", "bold")
    if not same:
        raise typer.Exit(FAULTS_FOUND)
