"""The order commands, and sending a quote."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bellowsdesk import files
from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import AsJson, open_desk, print_json, save
from bellowsdesk.errors import InputError
from bellowsdesk.model.json_form import to_json
from bellowsdesk.model.people import operator

if TYPE_CHECKING:
    from bellowsdesk.desk.letters import Letter
    from bellowsdesk.desk.uploads import Upload
    from bellowsdesk.model.message import StoredMessage
    from bellowsdesk.model.order import Order

Name = Annotated[str, typer.Argument(help="An order's number, or that of its quote or RFQ.")]
OutFile = Annotated[
    Path,
    typer.Option(
        "--out", metavar="FILE", help="The file to write, or an existing folder to write it in."
    ),
]
To = Annotated[str, typer.Option(help="The address. By default, the customer's.")]
Copies = Annotated[
    list[str] | None,
    typer.Option("--cc", metavar="ADDRESS", help="Send a copy there. Repeat it for more."),
]
Subject = Annotated[str, typer.Option(help="The subject. By default, the template's.")]
Message = Annotated[str, typer.Option(help="The whole message. By default, the template's.")]
MessageFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Take the whole message from a text file.")
]
KeptFiles = Annotated[
    list[int] | None,
    typer.Option("--file", metavar="ID", help="Attach a file that is kept with the RFQ."),
]
Uploads = Annotated[
    list[Path] | None, typer.Option("--attach", metavar="FILE", help="Attach a file from the disk.")
]

commands = typer.Typer(
    no_args_is_help=True, help="Show, confirm and export the orders of won quotes."
)
rfq_commands = typer.Typer()


@commands.command()
def show(context: typer.Context, name: Name, as_json: AsJson = False) -> None:
    """Print an order."""
    with open_desk(context) as desk:
        order = desk.orders.get(name)
    if as_json:
        return print_json(order.to_json())
    _show_heading(order)
    _show_lines(order)


@commands.command()
def export(
    context: typer.Context,
    name: Name,
    format: Annotated[
        str, typer.Option(help="csv, odoo, erpnext, or one in the home's order-formats.json.")
    ] = "csv",
    out: OutFile = Path(),
) -> None:
    """Write an order as CSV, for a spreadsheet or an ERP."""
    from bellowsdesk.desk.orders.exporting import remark

    with open_desk(context) as desk:
        _save(desk.orders.export(name, format), out)
        if caution := remark(desk.orders.get(name)):
            terminal.warn(caution)


@commands.command()
def formats(
    context: typer.Context,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write them to this file instead.")
    ] = None,
) -> None:
    """Print the formats of `order export`, to copy into the home's order-formats.json."""

    with open_desk(context) as desk:
        known = desk.orders.formats()
        if out is None:
            return print_json(known)
        terminal.say(str(save(out, f"{json.dumps(known, indent=2)}\n".encode())))


@commands.command()
def confirmation(context: typer.Context, name: Name, out: OutFile = Path()) -> None:
    """Write an order's confirmation, as a PDF."""
    with open_desk(context) as desk:
        _save(desk.orders.confirmation(name), out)


@commands.command("send")
def send_confirmation(
    context: typer.Context,
    name: Name,
    to: To = "",
    copies: Copies = None,
    subject: Subject = "",
    message: Message = "",
    message_file: MessageFile = None,
    kept: KeptFiles = None,
    uploads: Uploads = None,
    as_json: AsJson = False,
) -> None:
    """Mail an order's confirmation. It goes out when `serve` or `worker` is running."""
    with open_desk(context) as desk:
        letter = _letter(to, copies, subject, message, message_file, kept, uploads)
        _show_sent(desk.orders.send(name, operator(), letter), as_json)


@commands.command()
def webhook(
    context: typer.Context,
    url: Annotated[
        str, typer.Argument(help="The address to post to. Leave it out to see the present one.")
    ] = "",
    new_secret: Annotated[bool, typer.Option("--new-secret", help="Replace the secret.")] = False,
    off: Annotated[bool, typer.Option("--off", help="Post nothing more.")] = False,
    as_json: AsJson = False,
) -> None:
    """Set where won and cancelled orders are posted, and print the secret that signs them."""
    with open_desk(context) as desk:
        setup, admin = desk.orders.webhook, operator()
        if off and (url or new_secret):
            raise InputError("give --off alone, without an address or --new-secret")
        state = setup.turn_off(admin) if off else setup.get(admin)
        if url or new_secret:
            state = setup.set(url or state.url, admin, new_secret=new_secret)
    if as_json:
        return print_json(to_json(state))
    terminal.say(f"Orders are posted to {state.url}" if state.url else "The webhook is off.")
    if state.secret:
        terminal.say(f"Give the receiver this secret: {state.secret}")
    elif state.url and not state.has_secret:
        terminal.warn("There is no secret on this machine. Make one with --new-secret.")


@rfq_commands.command("send")
def send_quote(
    context: typer.Context,
    name: Annotated[str, typer.Argument(help="A quote's number, or that of its RFQ.")],
    to: To = "",
    copies: Copies = None,
    subject: Subject = "",
    message: Message = "",
    message_file: MessageFile = None,
    kept: KeptFiles = None,
    uploads: Uploads = None,
    draft: Annotated[
        bool, typer.Option("--draft", help="Print the usual message to edit, and send nothing.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Mail an issued quote, with your own words, copies and files."""
    with open_desk(context) as desk:
        enquiry = desk.rfqs().get(name)
        if draft:
            usual = desk.outbox.draft(enquiry)
            words = {"to": usual.to, "subject": usual.subject, "message": usual.message}
            return print_json(words) if as_json else terminal.say(usual.message)
        letter = _letter(to, copies, subject, message, message_file, kept, uploads)
        _show_sent(desk.outbox.send_quote(enquiry, operator(), letter), as_json)


def _letter(
    to: str,
    copies: list[str] | None,
    subject: str,
    message: str,
    message_file: Path | None,
    kept: list[int] | None,
    uploads: list[Path] | None,
) -> "Letter":
    from bellowsdesk.desk.letters import Letter

    if message and message_file:
        raise InputError("give --message or --message-file, not both")
    message = files.read_text(message_file) if message_file else message
    return Letter(to, copies or (), subject, message, kept or (), uploads or ())


def _show_sent(item: "StoredMessage", as_json: bool) -> None:
    from bellowsdesk.cli.mail import show_sent

    return print_json(to_json(item)) if as_json else show_sent(item)


def _save(file: "Upload", out: Path) -> None:
    terminal.say(str(save(out / file.name if out.is_dir() else out, file.data)))


def _show_heading(order: "Order") -> None:
    from bellowsdesk.desk.orders.exporting import remark

    terminal.say(f"Order {order.number} of {order.date}", "bold")
    facts = {
        "Cancelled": order.cancelled,
        "Customer": order.customer.company or order.customer.name or order.customer.email,
        "PO": order.po,
        "Quote": f"{order.quote}, revision {order.revision}",
        "Accepted by": order.accepted_by,
        "Note": "" if order.valued_at_first_quantity else order.note,
        "Remark": remark(order),
    }
    for label, fact in facts.items():
        if fact:
            terminal.say(f"{label}: {fact}")


def _show_lines(order: "Order") -> None:
    totals = order.totals
    rows: list[list[object]] = [
        [n.line, n.part, n.customer_part, f"{n.quantity:,}", f"{n.unit:,f}", f"{n.total:,f}"]
        for n in order.lines
    ]
    sums = (
        ("Minimum-order charge", totals.minimum_charge),
        (f"{totals.tax_label} ({totals.tax_percent:f}%)", totals.tax),
    )
    rows += [["", label, "", "", "", f"{amount:,f}"] for label, amount in sums if amount]
    rows.append(["", "Total", "", "", "", f"{totals.total:,f}"])
    headings = [">Line", "Part", "Their part", ">Quantity", ">Unit", f">{order.currency}"]
    terminal.show_table(headings, rows)
