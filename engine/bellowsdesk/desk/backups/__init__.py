"""A whole home backed up or restored while it is in use, or its ledger moved."""

from pathlib import Path

from bellowsdesk.desk.home import Home

# Each part is imported when it is used, since all of them load the ledger.


def backup(home: Home, target: Path) -> None:
    from bellowsdesk.desk.backups import backing_up

    backing_up.backup(home, target)


def restore(home: Home, source: Path, replace: bool) -> Path | None:
    from bellowsdesk.desk.backups import restoring

    return restoring.restore(home, source, replace).kept


def move(home: Home, url: str) -> str:
    from bellowsdesk.desk.backups import moving

    return moving.move(home, url)
