"""Small facts that workers share and that lapse, such as "a message was taken up just now".

They are rows of `attempts`, which holds a key until a time. The keys of rate limits are digests,
so they never begin as these do.
"""

from collections.abc import Collection
from datetime import datetime

import sqlalchemy as sa

from bellowsdesk.ledger.database import Database
from bellowsdesk.ledger.tables import attempts


class Marks:
    def __init__(self, database: Database) -> None:
        self._transaction = database.transaction

    def put(self, topic: str, name: str, until: datetime) -> None:
        key = _key(topic, name)
        with self._transaction(write=True, turn="attempts") as connection:
            connection.execute(attempts.delete().where(attempts.c.key == key))
            connection.execute(attempts.insert(), {"key": key, "expires": until})

    def of(self, topic: str, now: datetime) -> set[str]:
        start = _key(topic, "")
        query = sa.select(attempts.c.key).where(
            attempts.c.key.startswith(start, autoescape=True), attempts.c.expires > now
        )
        with self._transaction() as connection:
            return {key.removeprefix(start) for key in connection.scalars(query)}

    def remove(self, topic: str, names: Collection[str]) -> None:
        if names:
            with self._transaction(write=True, turn="attempts") as connection:
                connection.execute(
                    attempts.delete().where(attempts.c.key == sa.bindparam("gone")),
                    [{"gone": _key(topic, name)} for name in names],
                )


def _key(topic: str, name: str) -> str:
    return f"mark {topic}: {name}"
