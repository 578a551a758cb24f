"""Alembic migrations. To add one, put it in versions/ and raise `tables.VERSION`."""

from pathlib import Path
from threading import Lock

from alembic import command
from alembic.config import Config
from sqlalchemy import Connection

# Alembic keeps the running migration in module globals.
_RUNNING = Lock()


def configuration() -> Config:
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


def upgrade(connection: Connection) -> None:
    """Bring the ledger up to date, inside the caller's transaction."""
    config = configuration()
    config.attributes["connection"] = connection
    with _RUNNING:
        command.upgrade(config, "head")
