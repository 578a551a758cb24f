"""inbox, overview and the customer commands."""

from pathlib import Path
from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import AsJson, Limit, SheetName, open_desk, print_json, read_pairs, save
from bellowsdesk.model.enquiry import STATES
from bellowsdesk.model.json_form import to_json

Search = Annotated[str, typer.Argument(help="Words to look for.")]
Text = Annotated[str | None, typer.Option()]

customers = typer.Typer(
    no_args_is_help=True, help="Manage customers with their contacts and terms."
)


def inbox(
    context: typer.Context,
    search: Search = "",
    state: Annotated[str, typer.Option(help=f"List only one state: {', '.join(STATES)}.")] = "",
    limit: Limit = 50,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the whole list to a .csv or .xlsx file."),
    ] = None,
    view: Annotated[
        str, typer.Option(help="List only one view: mine, waiting (for me) or expiring (soon).")
    ] = "",
    person: Annotated[
        str, typer.Option(help="Whose view it is. By default, that of your login name.")
    ] = "",
    as_json: AsJson = False,
) -> None:
    """List RFQs and quotes, the last changed first."""
    with open_desk(context) as desk:
        actor = desk.inbox.person(person) if person else None
        if export:
            format = export.suffix[1:].lower()
            path = str(
                save(export, desk.inbox.export(format, state, search, view=view, actor=actor))
            )
            return print_json({"file": path}) if as_json else terminal.say(path)
        rows = desk.inbox.page(state, search, limit=limit, view=view, actor=actor)
        if as_json:
            return print_json({"rfqs": desk.inbox.describe(rows)})
        notes = desk.inbox.older_wins(rows)
    terminal.show_table(
        ["Number", "Customer", "Parts", "State", ">Total", "Owner", "PO"],
        [
            [
                e.name,
                e.company,
                e.summary,
                STATES[e.state],
                f"{e.total:,f} {e.currency}" if e.total else "",
                e.owner,
                f"{notes[e.id]} (valued at the first quantity)".lstrip() if e.id in notes else e.po,
            ]
            for e in rows
        ],
    )


def overview(
    context: typer.Context,
    days: Annotated[int, typer.Option(help="How many days to look back.")] = 90,
    as_json: AsJson = False,
) -> None:
    """Show the value of open quotes, the win rate, the time to answer, and why nothing fitted."""
    with open_desk(context) as desk:
        figures = desk.inbox.overview(days)
    if as_json:
        return print_json(to_json(figures))
    worth = ", ".join(f"{value:,f} {currency}" for currency, value in figures.open_value.items())
    terminal.say(f"Open: {figures.open_count:,}" + (f", worth {worth}" if worth else ""))
    if won := ", ".join(f"{value:,f} {code}" for code, value in figures.won_value.items()):
        older = figures.won_at_first_quantity
        marked = f" ({older:,} valued at the first quantity)" if older else ""
        terminal.say(f"Won: {figures.closed['won']:,}, worth {won}{marked}")
    if figures.win_rate is not None:
        terminal.say(f"Win rate: {figures.win_rate:.0%}")
    if figures.median_seconds_to_answer is not None:
        terminal.say(f"Median time to answer: {figures.median_seconds_to_answer / 60:,.0f} min")
    for title, counted in (
        ("Why nothing fitted", figures.no_fit_reasons),
        ("Why orders were lost", figures.lost_reasons),
    ):
        terminal.show_list(title, [f"{text} ({count})" for text, count in counted])


@customers.command("list")
def list_customers(
    context: typer.Context, search: Search = "", limit: Limit = 50, as_json: AsJson = False
) -> None:
    """List customers."""
    with open_desk(context) as desk:
        rows = desk.customers.page(search, limit=limit)
    if as_json:
        return print_json({"customers": to_json(rows)})
    terminal.show_table(
        ["Company", "Contact", "E-mail", ">Discount %"],
        [[c.company, c.name, c.email, c.discount_percent or ""] for c in rows],
    )


@customers.command("set")
def set_customer(
    context: typer.Context,
    company: str,
    discount: Annotated[str | None, typer.Option(help="The usual discount, in percent.")] = None,
    name: Annotated[str | None, typer.Option(help="The contact's name.")] = None,
    email: Text = None,
    phone: Text = None,
    address: Text = None,
    tax: Annotated[str | None, typer.Option(help="The tax rate, in percent.")] = None,
    currency: Annotated[str | None, typer.Option(help="The currency to quote in.")] = None,
    terms: Annotated[str | None, typer.Option(help="The terms to print on quotes.")] = None,
) -> None:
    """Add a customer, or change a customer's details. Details that you leave out are kept."""
    given = {"name": name, "email": email, "phone": phone, "address": address, "terms": terms}
    given |= {"discount_percent": discount, "tax_percent": tax, "currency": currency}
    changes = {key: text for key, text in given.items() if text is not None}
    with open_desk(context) as desk:
        terminal.say(f"Saved {desk.customers.update(company, changes).company}.")


@customers.command("show")
def show_customer(context: typer.Context, company: str, as_json: AsJson = False) -> None:
    """Show a customer's terms, and its contacts with their numbers."""
    with open_desk(context) as desk:
        record = desk.customers.get(company)
    if as_json:
        return print_json(to_json(record))
    terminal.say(record.company, "bold")
    for label, value in (
        ("Address", record.address),
        ("Discount %", record.discount_percent),
        ("Tax %", record.tax_percent),
        ("Currency", record.currency),
        ("Terms", record.terms),
    ):
        if value not in (None, ""):
            terminal.say(f"{label}: {', '.join(str(value).splitlines())}")
    terminal.show_table(
        [">Contact", "Name", "E-mail", "Phone"],
        [[n, each.name, each.email, each.phone] for n, each in enumerate(record.all_contacts, 1)],
    )


@customers.command("add-contact")
def add_contact(
    context: typer.Context, company: str, name: str = "", email: str = "", phone: str = ""
) -> None:
    """Add a contact to a customer, or fill in the one with this name or address."""
    with open_desk(context) as desk:
        record = desk.customers.add_contact(company, {"name": name, "email": email, "phone": phone})
    terminal.say(f"Saved {record.company}.")


@customers.command("remove-contact")
def remove_contact(context: typer.Context, company: str, number: int) -> None:
    """Remove a contact, by its number in `customer show`."""
    with open_desk(context) as desk:
        terminal.say(f"Saved {desk.customers.remove_contact(company, number).company}.")


@customers.command("import")
def import_customers(
    context: typer.Context,
    file: Path,
    mappings: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="HEADING=COLUMN", help="Say which column a heading means."),
    ] = None,
    sheet: SheetName = None,
    as_json: AsJson = False,
) -> None:
    """Add and update customers from a spreadsheet. If any row has a fault, nothing is changed."""
    with open_desk(context) as desk:
        done = desk.customers.import_file(file, mapping=read_pairs(mappings), sheet=sheet)
    if as_json:
        return print_json(to_json(done))
    terminal.say(
        f"{done.added:,} added, {done.changed:,} changed and {done.unchanged:,} unchanged."
    )
    terminal.show_list("How the file was read", done.notes)
