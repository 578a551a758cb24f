"""The command line. It parses, calls the desk and prints."""

from bellowsdesk.cli import (
    accounts,
    analysis,
    backups,
    catalog,
    disk_faults,
    drawing,
    inbox,
    ledger,
    logos,
    mail,
    mappings,
    quoting,
    rfqs,
    serving,
)
from bellowsdesk.cli.app import app
from bellowsdesk.cli.app import main as _run

app.command()(quoting.select)
app.command()(quoting.quote)
app.command()(quoting.rate)
app.command()(analysis.shell)
app.command()(analysis.fatigue)
app.command()(drawing.drawing)
app.command("list")(ledger.list_quotes)
app.command()(ledger.show)
app.command()(ledger.reprint)
app.command()(ledger.replay)
app.command()(serving.serve)
app.command()(mail.worker)
app.command()(mail.form)
app.command()(inbox.inbox)
app.command()(inbox.overview)
app.command()(backups.backup)
app.command()(backups.restore)
app.command()(catalog.upgrade)
app.add_typer(mail.commands, name="mail")
app.add_typer(logos.commands, name="logo")
app.add_typer(mappings.commands, name="mapping")
app.add_typer(serving.ledger, name="ledger")
app.add_typer(rfqs.commands, name="rfq")
app.add_typer(inbox.customers, name="customer")
app.add_typer(accounts.accounts, name="account")
app.add_typer(accounts.tokens, name="token")
app.add_typer(catalog.commands, name="catalog")


def main() -> None:
    with disk_faults.reported():
        _run()


__all__ = ["app", "main"]
