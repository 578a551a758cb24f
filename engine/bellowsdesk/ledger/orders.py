"""Orders, which are only ever added, and the stock that they hold."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, date, datetime

import sqlalchemy as sa

from bellowsdesk.ledger.database import Database
from bellowsdesk.ledger.tables import cancellations, orders, reservations
from bellowsdesk.model.order import Order


class Orders:
    def __init__(self, database: Database) -> None:
        self._transaction = database.transaction

    def add(self, enquiry: int, order: Order, holds: Mapping[str, tuple[str, int]]) -> None:
        """`holds` has, for each stock part, the count that it is taken from and how many."""
        row = {"enquiry_id": enquiry, "number": order.number, "document": order.to_json()}
        with self._transaction(write=True) as connection:
            connection.execute(orders.insert(), row | {"created": datetime.now(UTC)})
            for part, (count, quantity) in holds.items():
                held = {"part": part, "count": count, "quantity": quantity}
                connection.execute(reservations.insert(), held | {"order_number": order.number})

    def cancel(self, number: str, day: date) -> None:
        with self._transaction(write=True) as connection:
            connection.execute(cancellations.insert(), {"order_number": number, "day": day})
            connection.execute(reservations.delete().where(reservations.c.order_number == number))

    def of_enquiry(self, enquiry: int) -> list[Order]:
        """Oldest first. Only the last can be open."""
        query = (
            sa.select(orders.c.document, cancellations.c.day)
            .outerjoin(cancellations, cancellations.c.order_number == orders.c.number)
            .where(orders.c.enquiry_id == enquiry)
            .order_by(orders.c.id)
        )
        with self._transaction() as connection:
            rows = connection.execute(query).all()
        return [replace(Order.from_json(document), cancelled=day) for document, day in rows]

    def reserved(self) -> dict[tuple[str, str], int]:
        """How many are held, by the part and the count that they were taken from."""
        keys = reservations.c.part, reservations.c["count"]
        query = sa.select(*keys, sa.func.sum(reservations.c.quantity)).group_by(*keys)
        with self._transaction() as connection:
            return {(part, count): int(held) for part, count, held in connection.execute(query)}

    def release(self, part: str, count: str) -> None:
        which = reservations.c.part == part, reservations.c["count"] == count
        with self._transaction(write=True) as connection:
            connection.execute(reservations.delete().where(*which))
