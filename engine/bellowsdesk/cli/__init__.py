"""The command line. It parses, calls the desk and prints."""

from bellowsdesk.cli import catalog, drawing, ledger, quoting
from bellowsdesk.cli.app import app, main

app.command()(quoting.select)
app.command()(quoting.quote)
app.command()(quoting.rate)
app.command()(drawing.drawing)
app.command("list")(ledger.list_quotes)
app.command()(ledger.show)
app.command()(ledger.reprint)
app.command()(ledger.replay)
app.command()(catalog.upgrade)
app.add_typer(catalog.commands, name="catalog")

__all__ = ["app", "main"]
