"""The rfq commands for working as a team."""

import typer

rfq_commands = typer.Typer()
