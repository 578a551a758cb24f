"""A draft that was started and left: nothing is typed, and it has no note, file or message."""

from datetime import datetime, timedelta

import sqlalchemy as sa

from bellowsdesk.ledger.tables import attachments, done_once, enquiries, events, messages

KEPT_FOR = timedelta(days=7)

# Documents are stored as compact JSON. To choose the units or the product types nothing.
_EMPTY_REQUEST = (
    r'^\{(("customer":\{\}|"units":"[a-z]*"|"lines":\[(\{"family":"[^"]*"\},?)*\]),?)*\}$'
)
_EMPTY_DECISIONS = r'^\{("lines":\[(\{\},?)*\])?\}$'

_id = enquiries.c.id
_is_untouched = sa.and_(
    sa.type_coerce(enquiries.c.request, sa.Text).regexp_match(_EMPTY_REQUEST),
    sa.type_coerce(enquiries.c.decisions, sa.Text).regexp_match(_EMPTY_DECISIONS),
    ~sa.exists().where(events.c.enquiry_id == _id, events.c.action == "noted"),
    ~sa.exists().where(attachments.c.enquiry_id == _id),
    ~sa.exists().where(messages.c.enquiry_id == _id),
)
# The CASE has the documents read only for a draft with no customer and no part.
IS_BLANK = sa.case(
    ((enquiries.c.state == "draft") & (enquiries.c.words == ""), _is_untouched), else_=sa.false()
)


def clear_away(connection: sa.Connection, now: datetime) -> None:
    """Call this just after adding an enquiry, or SQLite could give a deleted one's id again."""
    old = enquiries.c.state == "draft", enquiries.c.updated < now - KEPT_FOR, IS_BLANK
    for id in connection.scalars(enquiries.delete().where(*old).returning(_id)).all():
        for table in (events, done_once):
            connection.execute(table.delete().where(table.c.enquiry_id == id))
