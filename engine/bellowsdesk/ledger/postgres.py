"""What is particular to PostgreSQL, which also holds Procrastinate's queue of jobs."""

from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING, Any

import sqlalchemy as sa

from bellowsdesk.errors import BellowsdeskError
from bellowsdesk.ledger.tables import messages

if TYPE_CHECKING:
    from procrastinate import App

TASK = "bellowsdesk.message"
# Replies have a queue of their own, so that they never wait behind a request.
QUEUES = {"incoming": "default", "outgoing": "outgoing"}


def engine(url: sa.URL) -> sa.Engine:
    try:
        _deferrer()
    except ImportError:
        raise BellowsdeskError(
            "PostgreSQL needs the `postgres` extra: pip install '.[postgres]'"
        ) from None
    options = {"connect_timeout": 10, "client_encoding": "utf8"}
    return sa.create_engine(
        url.set(drivername="postgresql+psycopg"),
        connect_args=options,
        pool_pre_ping=True,
        max_overflow=20,
    )


def take_turn(connection: sa.Connection, turn: str) -> None:
    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.func.hashtext(ascii(turn)))))


def add_queue(connection: sa.Connection) -> None:
    if connection.scalar(sa.select(sa.func.to_regclass("procrastinate_jobs"))) is None:
        driver: Any = connection.connection.driver_connection
        driver.execute(_deferrer().schema_manager.get_schema())


def defer(connection: sa.Connection, id: int, wait: timedelta) -> None:
    """In the caller's transaction, so that a message and its job exist together or not at all."""
    driver = connection.connection.driver_connection
    delay: Any = {"seconds": wait.total_seconds()} if wait else None
    box = connection.execute(sa.select(messages.c.box).where(messages.c.id == id)).scalar_one()
    job = _deferrer().configure_task(TASK, connection=driver, schedule_in=delay, queue=QUEUES[box])
    job.defer(id=id)


def reset_sequence(connection: sa.Connection, table: sa.Table) -> None:
    if "id" in table.c:
        sequence = sa.func.pg_get_serial_sequence(table.name, "id")
        connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.id))))


@cache
def _deferrer() -> "App":
    from procrastinate import App, SyncPsycopgConnector

    return App(connector=SyncPsycopgConnector())
