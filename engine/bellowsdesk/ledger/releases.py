"""Catalog releases kept in the ledger, for machines that share no disk."""

import sqlalchemy as sa

from bellowsdesk.ledger.database import Database
from bellowsdesk.ledger.tables import publications, releases
from bellowsdesk.model.request import Json


class Releases:
    def __init__(self, database: Database) -> None:
        self._transaction = database.transaction

    def history(self) -> list[Json]:
        query = sa.select(*list(publications.c)[1:]).order_by(publications.c.id)
        with self._transaction() as connection:
            return [row._asdict() for row in connection.execute(query)]

    def content(self, name: str) -> bytes | None:
        with self._transaction() as connection:
            return connection.scalar(sa.select(releases.c.content).where(releases.c.name == name))

    def record(self, entry: Json, content: bytes) -> None:
        with self._transaction(write=True, turn="releases") as connection:
            if not connection.scalar(
                sa.select(sa.exists().where(releases.c.name == entry["release"]))
            ):
                connection.execute(
                    releases.insert(), {"name": entry["release"], "content": content}
                )
            connection.execute(publications.insert(), entry)
