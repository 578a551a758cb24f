"""The rfq commands for working as a team."""

from typing import TYPE_CHECKING, Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import AsJson, open_desk, print_json
from bellowsdesk.model.enquiry import STATES, Enquiry

if TYPE_CHECKING:
    from bellowsdesk.desk import Desk

Name = Annotated[str, typer.Argument(help="An RFQ's name, such as RFQ-12, or its quote's number.")]

rfq_commands = typer.Typer()


@rfq_commands.command()
def assign(
    context: typer.Context,
    name: Name,
    owner: Annotated[str, typer.Argument(help='The name of an account, or "" for nobody.')],
    as_json: AsJson = False,
) -> None:
    """Give an RFQ to another owner."""
    with open_desk(context) as desk:
        enquiry = desk.rfqs().assign(name, owner)
        _show(desk, enquiry, f"Its owner is {enquiry.owner or 'nobody'}.", as_json)


@rfq_commands.command()
def refuse(
    context: typer.Context,
    name: Name,
    reason: Annotated[str, typer.Option(help="The reason, which its owner will read.")],
    as_json: AsJson = False,
) -> None:
    """Refuse the prices that need approval, and send the draft back to its owner."""
    with open_desk(context) as desk:
        _show(desk, desk.rfqs().refuse(name, reason), "Its prices are refused.", as_json)


@rfq_commands.command()
def contact(
    context: typer.Context,
    name: Name,
    company: str,
    number: Annotated[int, typer.Argument(help="The contact's number in `customer show`.")] = 1,
    as_json: AsJson = False,
) -> None:
    """Address a draft to one of a customer's contacts."""
    with open_desk(context) as desk:
        enquiry = desk.rfqs().use_contact(name, company, number)
        customer = enquiry.request["customer"]
        who = ", ".join(filter(None, map(customer.get, ("company", "name", "email"))))
        _show(desk, enquiry, f"It is addressed to {who}.", as_json)


def _show(desk: "Desk", enquiry: Enquiry, done: str, as_json: bool) -> None:
    if as_json:
        return print_json(desk.rfqs().describe(enquiry))
    terminal.say(f"{enquiry.name}: {STATES[enquiry.state]}. {done}")
