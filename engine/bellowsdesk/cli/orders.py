"""The order commands, and sending a quote."""

import typer

commands = typer.Typer(
    no_args_is_help=True, help="Show, confirm and export the orders of won quotes."
)
rfq_commands = typer.Typer()
