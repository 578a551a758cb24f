"""inbox, overview and the customer commands."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import AsJson, Limit, open_desk, print_json, save
from bellowsdesk.model.enquiry import STATES
from bellowsdesk.model.json_form import to_json
from bellowsdesk.model.request import Customer

Search = Annotated[str, typer.Argument(help="Words to look for.")]
Text = Annotated[str | None, typer.Option()]

customers = typer.Typer(no_args_is_help=True, help="Manage customers and their discounts.")


def inbox(
    context: typer.Context,
    search: Search = "",
    state: Annotated[str, typer.Option(help=f"List only one state: {', '.join(STATES)}.")] = "",
    limit: Limit = 50,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the whole list to a .csv or .xlsx file."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List RFQs and quotes, the last changed first."""
    with open_desk(context) as desk:
        if export:
            path = str(save(export, desk.inbox.export(export.suffix[1:].lower(), state, search)))
            return print_json({"file": path}) if as_json else terminal.say(path)
        rows = desk.inbox.page(state, search, limit=limit)
    if as_json:
        return print_json({"rfqs": to_json(rows)})
    terminal.show_table(
        ["Number", "Customer", "Parts", "State", ">Total"],
        [
            [
                e.name,
                e.company,
                e.summary,
                STATES[e.state],
                f"{e.total:,f} {e.currency}" if e.total else "",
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
) -> None:
    """Add a customer, or change a customer's details. Details that you leave out are kept."""
    given = {"name": name, "email": email, "phone": phone, "address": address}
    with open_desk(context) as desk:
        known = asdict(desk.customers.find(company) or Customer(company))
        details = {key: known[key] if text is None else text for key, text in given.items()}
        percent = known.get("discount_percent") if discount is None else discount
        terminal.say(
            f"Saved {desk.customers.save(Customer(known['company'], **details), percent).company}."
        )
