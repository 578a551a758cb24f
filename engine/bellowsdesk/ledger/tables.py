"""The tables as the latest migration leaves them."""

from datetime import UTC, datetime
from decimal import Decimal

import sqlalchemy as sa

# The latest migration. Naming it here lets an up-to-date ledger open without Alembic.
VERSION = "0001"


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC. SQLite stores no time zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return None if value is None else value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class Money(sa.TypeDecorator[Decimal]):
    """An amount kept as text. SQLite would store a NUMERIC as a float."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: sa.Dialect) -> str | None:
        return None if value is None else format(value, "f")

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


metadata = sa.MetaData()

counters = sa.Table(
    "counters",
    metadata,
    sa.Column("series", sa.Text, primary_key=True),
    sa.Column("last_used", sa.Integer, nullable=False),
)

# One narrow row a quote, naming its latest revision, so that a listing scans no documents.
quotes = sa.Table(
    "quotes",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("number", sa.Text, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("updated", Moment, nullable=False),
    sa.Column("search_words", sa.Text, nullable=False),
    sa.UniqueConstraint("number", name="uq_quotes_number"),
    sa.Index("ix_quotes_updated", "updated", "id"),
)

# Rows are only ever added: triggers refuse any change.
revisions = sa.Table(
    "revisions",
    metadata,
    sa.Column("quote_id", sa.ForeignKey("quotes.id", name="fk_revisions_quote"), primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("created", Moment, nullable=False),
    sa.Column("release", sa.Text, nullable=False),
    sa.Column("company", sa.Text, nullable=False),
    sa.Column("outcome", sa.Text, nullable=False),
    sa.Column("currency", sa.Text, nullable=False),
    sa.Column("total", Money),
    sa.Column("valid_until", sa.Date, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("answer", sa.Text, nullable=False),
    sa.Column("pdf", sa.LargeBinary, nullable=False),
)
