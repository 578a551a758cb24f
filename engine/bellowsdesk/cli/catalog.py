"""The catalog commands."""

import getpass
from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.app import open_desk

commands = typer.Typer(no_args_is_help=True, help="Maintain tables, rules and prices.")


@commands.command()
def publish(
    context: typer.Context,
    note: Annotated[str, typer.Option(help="What changed, and why.")] = "",
    author: Annotated[str, typer.Option(help="By default, your login name.")] = "",
) -> None:
    """Make the home's edited tables, rules and prices the current release."""
    with open_desk(context) as desk:
        done = desk.catalog.publish(author=author or getpass.getuser(), note=note)
        terminal.say(f"Published release {done.release}." if done else "Nothing has changed.")
