"""The account and token commands."""

import sys
from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import open_desk
from bellowsdesk.model.people import operator

Roles = Annotated[
    list[str] | None,
    typer.Option(
        "--role",
        help="sales, engineer, maintainer or admin. May be repeated. "
        "A token may instead be webhook.",
    ),
]
Email = Annotated[
    str | None, typer.Option(help='The address for notices of what waits, or "" for none.')
]

accounts = typer.Typer(no_args_is_help=True, help="Manage who may sign in to the desk.")
tokens = typer.Typer(
    no_args_is_help=True, help="Manage the tokens that programs use to call the API."
)


def _password() -> str:
    """Never an argument, where other users of the machine could see it."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().rstrip("\r\n")


@accounts.command("create")
def create_account(
    context: typer.Context, name: str, roles: Roles = None, email: Email = None
) -> None:
    """Add an account. Without --role, the first is an admin and later ones are for sales.

    The password is asked for, or read from standard input.
    """
    with open_desk(context) as desk:
        usual = "sales" if desk.accounts.all() else "admin"
        desk.accounts.create(name, _password(), roles or [usual], operator(), email=email or "")
    terminal.say(f"Added {name}.")


@accounts.command("change")
def change_account(
    context: typer.Context,
    name: str,
    roles: Roles = None,
    password: Annotated[bool, typer.Option("--password", help="Ask for a new password.")] = False,
    active: Annotated[
        bool | None,
        typer.Option("--open/--close", help="Allow or stop signing in with this account."),
    ] = None,
    email: Email = None,
) -> None:
    """Change an account. This also unlocks it after too many wrong passwords."""
    with open_desk(context) as desk:
        desk.accounts.change(
            name,
            operator(),
            password=_password() if password else None,
            roles=roles,
            active=active,
            email=email,
        )
    terminal.say(f"Changed {name}.")


@accounts.command("list")
def list_accounts(context: typer.Context) -> None:
    """List the accounts."""
    with open_desk(context) as desk:
        rows = [
            [a.name, ", ".join(a.roles), "" if a.active else "closed", a.email]
            for a in desk.accounts.all()
        ]
    terminal.show_table(["Name", "Roles", "", "E-mail"], rows)


@tokens.command("create")
def create_token(context: typer.Context, name: str, roles: Roles = None) -> None:
    """Print a new token, by default for sales. Copy it now: it cannot be shown again."""
    with open_desk(context) as desk:
        print(desk.accounts.create_token(name, roles or ["sales"], operator()))


@tokens.command("list")
def list_tokens(context: typer.Context) -> None:
    """List the tokens' names."""
    with open_desk(context) as desk:
        rows = [[t.name, ", ".join(t.roles), t.created.date()] for t in desk.accounts.tokens()]
    terminal.show_table(["Name", "Roles", "Made"], rows)


@tokens.command()
def revoke(context: typer.Context, name: str) -> None:
    """Cancel a token. It stops working at once."""
    with open_desk(context) as desk:
        desk.accounts.revoke_token(name, operator())
    terminal.say(f"Revoked {name}.")
