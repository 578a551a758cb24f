"""The desk's customers."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from bellowsdesk.ledger.database import Database
from bellowsdesk.ledger.tables import customers
from bellowsdesk.model.request import Json

_KEYS_AT_ONCE = 500


@dataclass(frozen=True)
class Contact:
    name: str = ""
    email: str = ""
    phone: str = ""


@dataclass(frozen=True)
class CustomerRecord:
    """With no `discount_percent`, the price book's terms for the customer apply.

    `name`, `email` and `phone` are those of the main contact, and `contacts` are the others.
    """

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
    contacts: list[Contact] = field(default_factory=list)

    @property
    def all_contacts(self) -> list[Contact]:
        """The main one first."""
        everyone = (Contact(self.name, self.email, self.phone), *self.contacts)
        return [each for each in everyone if each != Contact()]


_ALL = sa.select(*(customers.c[f.name] for f in fields(CustomerRecord))).order_by(customers.c.key)


class Customers:
    def __init__(self, database: Database) -> None:
        self._transaction = database.transaction

    def writing(self) -> AbstractContextManager[sa.Connection]:
        """All writers take one turn, since an import cannot hold a lock for each customer."""
        return self._transaction(write=True, turn="customers")

    def find(self, key: str) -> CustomerRecord | None:
        return next(iter(self._read(_ALL.where(customers.c.key == key))), None)

    def find_all(self, keys: Sequence[str]) -> dict[str, CustomerRecord]:
        batches = (keys[at : at + _KEYS_AT_ONCE] for at in range(0, len(keys), _KEYS_AT_ONCE))
        return {
            record.key: record
            for batch in batches
            for record in self._read(_ALL.where(customers.c.key.in_(batch)))
        }

    def page(self, part_of_key: str, limit: int, offset: int) -> list[CustomerRecord]:
        query = _ALL.where(customers.c.key.contains(part_of_key, autoescape=True))
        return self._read(query.limit(limit).offset(offset))

    def save(self, key: str, values: Json, *, only_if_new: bool = False) -> None:
        if only_if_new and self.find(key):  # so a quote for a known customer waits for no import
            return
        with self.writing() as connection:
            if not self.find(key):
                connection.execute(customers.insert(), values | {"key": key})
            elif not only_if_new:
                connection.execute(customers.update().where(customers.c.key == key).values(values))

    def save_all(self, new: Mapping[str, Json], changed: Mapping[str, Json]) -> None:
        """Both are by key, and every entry has the same columns."""
        update = customers.update().where(customers.c.key == sa.bindparam("known"))
        with self.writing() as connection:
            if new:
                connection.execute(customers.insert(), [v | {"key": k} for k, v in new.items()])
            if changed:
                connection.execute(update, [v | {"known": k} for k, v in changed.items()])

    def _read(self, query: sa.Select[Any]) -> list[CustomerRecord]:
        with self._transaction() as connection:
            rows = [row._asdict() for row in connection.execute(query)]
        for row in rows:
            row["contacts"] = [Contact(**each) for each in row["contacts"]]
        return [CustomerRecord(**row) for row in rows]
