"""The mapping commands."""

from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import AsJson, open_desk, print_json
from bellowsdesk.model.json_form import to_json

commands = typer.Typer(no_args_is_help=True, help="What the headings of spreadsheets mean.")


@commands.command("list")
def listed(context: typer.Context, as_json: AsJson = False) -> None:
    """List the headings that are remembered for each customer and each table."""
    with open_desk(context) as desk:
        known = desk.mappings.all()
    if as_json:
        return print_json({"mappings": to_json(known)})
    terminal.show_table(
        ["Customer or table", "Heading", "Means"],
        [[each.owner or "(all customers)", each.heading, each.column] for each in known],
    )


@commands.command()
def forget(
    context: typer.Context,
    owner: Annotated[str, typer.Argument(help='A customer, a table, or "" for all customers.')],
    heading: Annotated[str | None, typer.Argument(help="Without it, all are forgotten.")] = None,
    as_json: AsJson = False,
) -> None:
    """Forget what a heading means."""
    with open_desk(context) as desk:
        gone = desk.mappings.forget(owner, heading)
    if as_json:
        return print_json({"mappings": to_json(gone)})
    terminal.show_list("These headings are forgotten", [each.heading for each in gone])
