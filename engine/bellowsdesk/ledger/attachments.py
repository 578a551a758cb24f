"""Files that are kept with an RFQ."""

from dataclasses import dataclass, fields
from datetime import UTC, datetime
from typing import Literal

import sqlalchemy as sa

from bellowsdesk.errors import NotFoundError
from bellowsdesk.ledger.database import Database
from bellowsdesk.ledger.tables import attachments
from bellowsdesk.model.request import Json

# Put there by the desk, sent by the customer with an order or a question, or made for an order.
Kind = Literal["desk", "customer", "confirmation"]


@dataclass(frozen=True)
class Attachment:
    """`size` is in bytes."""

    id: int
    enquiry_id: int
    kind: Kind
    name: str
    actor: str
    created: datetime
    size: int


_COLUMNS = [attachments.c[f.name] for f in fields(Attachment)]


class Attachments:
    def __init__(self, database: Database) -> None:
        self._transaction = database.transaction

    def add(self, enquiry: int, kind: Kind, name: str, content: bytes, actor: str) -> Attachment:
        row: Json = {"enquiry_id": enquiry, "kind": kind, "name": name, "actor": actor}
        row |= {"created": datetime.now(UTC), "size": len(content), "content": content}
        with self._transaction(write=True) as connection:
            return Attachment(
                *connection.execute(attachments.insert().returning(*_COLUMNS), row).one()
            )

    def of_enquiry(self, enquiry: int) -> list[Attachment]:
        """Oldest first."""
        query = sa.select(*_COLUMNS).where(attachments.c.enquiry_id == enquiry)
        with self._transaction() as connection:
            return [
                Attachment(*row) for row in connection.execute(query.order_by(attachments.c.id))
            ]

    def get(self, enquiry: int, id: int) -> tuple[Attachment, bytes]:
        which = (
            attachments.c.enquiry_id == enquiry,
            attachments.c.id == (id if 0 < id < 2**31 else 0),
        )
        with self._transaction() as connection:
            row = connection.execute(
                sa.select(*_COLUMNS, attachments.c.content).where(*which)
            ).first()
        if row is None:
            raise NotFoundError(
                f"this RFQ has no file {id}; look for its number in the RFQ's files"
            )
        return Attachment(*row[:-1]), bytes(row[-1])

    def remove(self, attachment: Attachment) -> None:
        with self._transaction(write=True) as connection:
            connection.execute(attachments.delete().where(attachments.c.id == attachment.id))
