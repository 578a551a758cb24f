"""select, quote and rate."""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import (
    FAULTS_FOUND,
    AsJson,
    Mappings,
    OutFolder,
    SheetName,
    make_folder,
    open_desk,
    print_json,
    read_pairs,
    save,
)
from bellowsdesk.cli.request_files import FILE_HELP, AsText, offering_text, take, warn_of
from bellowsdesk.errors import BellowsdeskError, InputError, Problem
from bellowsdesk.model.request import Json

if TYPE_CHECKING:
    from bellowsdesk.desk import Desk, Quote
    from bellowsdesk.intake.batch import Batch
    from bellowsdesk.selection.select import Progress

SHEETS_HELP = "Which lines get a design sheet: all, not_stock, none, or numbers such as 1,4-6."
RfqFile = Annotated[Path, typer.Argument(metavar="RFQ", help=FILE_HELP)]


def select(
    context: typer.Context,
    rfq: RfqFile,
    top: Annotated[
        int,
        typer.Option(min=0, help="How many candidates to list for each line. 0 lists every fit."),
    ] = 5,
    breakdown: Annotated[bool, typer.Option("--breakdown", help="Show how prices add up.")] = False,
    mappings: Mappings = None,
    sheet: SheetName = None,
    as_text: AsText = False,
    as_json: AsJson = False,
) -> None:
    """List the parts that fit an RFQ, best first, with prices. Nothing is stored."""
    with open_desk(context) as desk, offering_text():
        file, mapping = take(rfq), read_pairs(mappings)
        if as_text or desk.is_message(file, mapping=mapping):
            found = desk.select(file, top=top, as_text=True).to_json()
            return _show_with_unread(desk, found, as_json, breakdown)
        batch = desk.read(file, mapping=mapping, sheet=sheet, partly=True)
        unread = iter(batch.unread)

        def answer(request: Json, progress: "Progress") -> Json:
            left = list(next(unread, ()))
            warn_of(left, ())
            found = desk.select(request, top=top, progress=progress).to_json()
            return found | {"unread": left, "objections": []} if left else found

        _work_through(desk, batch, rfq, answer, as_json, breakdown)


def quote(
    context: typer.Context,
    rfq: RfqFile,
    out: OutFolder = Path(),
    revises: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Issue it as this quote's next revision.")
    ] = None,
    sheets: Annotated[str, typer.Option(metavar="LINES", help=SHEETS_HELP)] = "",
    mappings: Mappings = None,
    sheet: SheetName = None,
    as_text: AsText = False,
    as_json: AsJson = False,
) -> None:
    """Select, price and record a quote, and write its PDF."""
    with open_desk(context) as desk, offering_text():
        batch = desk.read(take(rfq), mapping=read_pairs(mappings), sheet=sheet, as_text=as_text)
        if revises and len(batch.rfqs) > 1:
            raise InputError(
                "holds several RFQs, but only one can revise a quote; "
                "put that RFQ in a file of its own",
                file=str(rfq),
            )
        make_folder(out)

        def answer(request: Json, progress: "Progress") -> Json:
            with terminal.progress("design sheets") as show:
                issued = desk.quote(
                    request, revises=revises, progress=progress, sheets=sheets, sheet_progress=show
                )
            return hand_over(issued, out)

        _work_through(desk, batch, rfq, answer, as_json, False)


def hand_over(issued: "Quote", out: Path) -> Json:
    """Write a new quote's PDF, give its warnings, and return it as JSON."""
    try:
        pdf = save(out / issued.file_name, issued.pdf)
    except BellowsdeskError as error:
        raise BellowsdeskError(
            f"{issued.number} was issued, and `reprint {issued.number}` writes its PDF. {error}"
        ) from None
    for text in issued.warnings:
        terminal.warn(f"warning: {text}")
    about: Json = {"number": issued.number, "revision": issued.revision, "pdf": str(pdf)}
    return about | issued.answer | ({"warnings": issued.warnings} if issued.warnings else {})


def _note_edits(desk: "Desk") -> None:
    if desk.catalog.has_edits():
        terminal.warn(
            "note: the catalog has edits that are not in use until `catalog publish` is run"
        )


def _show_with_unread(desk: "Desk", answer: Json, as_json: bool, breakdown: bool) -> None:
    _note_edits(desk)
    if as_json:
        print_json(answer)
    else:
        terminal.show_answer(answer, breakdown=breakdown)
    warn_of(answer["unread"], answer["objections"])


def _work_through(
    desk: "Desk",
    batch: "Batch",
    file: Path,
    answer: "Callable[[Json, Progress], Json]",
    as_json: bool,
    breakdown: bool,
) -> None:
    """Answer every RFQ of a file. One that is refused does not lose the rest."""
    _note_edits(desk)
    for note in batch.notes:
        terminal.warn(f"note: {note}")
    answers, problems = [], list(batch.problems)
    sizes = [len(r["lines"]) if isinstance(r.get("lines"), list) else 1 for r in batch.rfqs]
    done, total = count(1), sum(sizes)
    with terminal.progress("lines") as show:
        for number, request in enumerate(batch.rfqs, 1):
            try:
                answers.append(answer(request, lambda *_: show(next(done), total)))
            except InputError as error:
                if len(batch.rfqs) == 1:
                    raise InputError(error.problems, file=str(file)) from None
                problems.append(Problem(str(error), str(file), f"RFQ {number}"))
    if not answers:
        raise InputError(problems)
    if as_json:
        several = {"rfqs": answers, "omitted": [str(problem) for problem in problems]}
        print_json(several if len(batch.rfqs) > 1 else answers[0])
    for one in () if as_json else answers:
        if len(answers) > 1:
            terminal.say(f"\n{one['customer']['company']} {one['reference']}", "bold underline")
        terminal.show_answer(one, breakdown=breakdown)
        if "number" in one:
            terminal.say(f"Quote {one['number']}, revision {one['revision']}: {one['pdf']}", "bold")
    for problem in problems:
        terminal.warn(f"left out: {problem}")
    if problems:
        raise typer.Exit(FAULTS_FOUND)


def rate(
    context: typer.Context,
    file: Annotated[
        Path, typer.Argument(help="A JSON file with a design, and any duty to check it against.")
    ],
    as_json: AsJson = False,
) -> None:
    """Calculate what a given design can do, such as its spring rate and pressure rating."""
    with open_desk(context) as desk:
        rating = desk.rate(file).to_json()
        if as_json:
            print_json(rating)
        else:
            terminal.show_rating(rating)
