"""The desk's customers."""

from dataclasses import dataclass, fields
from decimal import Decimal

import sqlalchemy as sa

from bellowsdesk.ledger.database import Database
from bellowsdesk.ledger.tables import customers
from bellowsdesk.model.request import Json


@dataclass(frozen=True)
class CustomerRecord:
    """With no `discount_percent`, the price book's terms for the customer apply."""

    id: int
    key: str
    company: str
    name: str
    email: str
    phone: str
    address: str
    discount_percent: Decimal | None
    tax_percent: Decimal | None = None
    currency: str = ""
    terms: str = ""


_ALL = sa.select(*(customers.c[f.name] for f in fields(CustomerRecord))).order_by(customers.c.key)


class Customers:
    def __init__(self, database: Database) -> None:
        self._transaction = database.transaction

    def find(self, key: str) -> CustomerRecord | None:
        with self._transaction() as connection:
            row = connection.execute(_ALL.where(customers.c.key == key)).first()
        return CustomerRecord(*row) if row else None

    def page(self, part_of_key: str, limit: int, offset: int) -> list[CustomerRecord]:
        query = _ALL.where(customers.c.key.contains(part_of_key, autoescape=True))
        with self._transaction() as connection:
            return [
                CustomerRecord(*row)
                for row in connection.execute(query.limit(limit).offset(offset))
            ]

    def save(self, key: str, values: Json, *, only_if_new: bool = False) -> None:
        with self._transaction(write=True, turn=f"customer {key}") as connection:
            if not self.find(key):
                connection.execute(customers.insert(), values | {"key": key})
            elif not only_if_new:
                connection.execute(customers.update().where(customers.c.key == key).values(values))
