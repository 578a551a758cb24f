"""The logo commands."""

from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import AsJson, Limit, open_desk, print_json
from bellowsdesk.model.json_form import to_json

commands = typer.Typer(
    no_args_is_help=True, help="Manage logos: pictures in mail that nobody needs to look at."
)

_DIGEST_SHOWN = 12


@commands.command("list")
def listed(context: typer.Context, limit: Limit = 50, as_json: AsJson = False) -> None:
    """List the pictures that are known as logos."""
    with open_desk(context) as desk:
        logos = desk.logos.page(limit=limit)
    if as_json:
        return print_json({"logos": to_json(logos)})
    terminal.show_table(
        ["Digest", "Name", ">Message", "Marked by", "On"],
        [[e.digest[:_DIGEST_SHOWN], e.name, e.message, e.actor, e.created.date()] for e in logos],
    )


@commands.command()
def add(
    context: typer.Context,
    message: Annotated[int, typer.Argument(help="The message's ID in `mail list`.")],
    file: Annotated[int, typer.Argument(help="The picture's number in `mail show`.")] = 1,
    as_json: AsJson = False,
) -> None:
    """Mark a picture as a logo, so that it no longer delays this request or later ones."""
    with open_desk(context) as desk:
        logo = desk.logos.add(message, file)
    if as_json:
        return print_json(to_json(logo))
    terminal.say(f"{logo.name} is known as a logo: {logo.digest[:_DIGEST_SHOWN]}")


@commands.command()
def forget(
    context: typer.Context,
    digest: Annotated[str, typer.Argument(help="The logo's digest, as `logo list` shows it.")],
    as_json: AsJson = False,
) -> None:
    """Stop treating a picture as a logo. A person must then look at requests that have it."""
    with open_desk(context) as desk:
        logo = desk.logos.forget(digest)
    if as_json:
        return print_json(to_json(logo))
    terminal.say(f"{logo.name} is no longer known as a logo.")
