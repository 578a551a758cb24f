"""The desk's work: enquiries and their log, customers, accounts and tokens."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_MOMENT = sa.DateTime(timezone=True)


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True)


def upgrade() -> None:
    op.create_table(
        "enquiries",
        _id(),
        *_required(sa.Integer, "version", "revision"),
        *_required(sa.Text, "state", "company", "customer_key", "summary", "source", "owner"),
        *_required(_MOMENT, "created", "updated"),
        sa.Column("number", sa.Text),
        sa.Column("answered", _MOMENT),
        sa.Column("valid_until", sa.Date),
        sa.Column("total", sa.Text),
        *_required(sa.Text, "currency", "reason", "misfits", "words", "request", "decisions"),
        sa.UniqueConstraint("number", name="uq_enquiries_number"),
    )
    op.create_index("ix_enquiries_updated", "enquiries", ["updated", "id"])
    op.create_index("ix_enquiries_state", "enquiries", ["state", "updated", "id"])
    op.create_index("ix_enquiries_expiry", "enquiries", ["state", "valid_until"])
    op.create_index("ix_enquiries_customer", "enquiries", ["customer_key", "updated", "id"])
    op.create_table(
        "enquiry_words",
        sa.Column(
            "word", sa.Text().with_variant(sa.Text(collation="C"), "postgresql"), primary_key=True
        ),
        sa.Column("enquiry_id", sa.Integer, primary_key=True),
    )
    op.create_table(
        "events",
        _id(),
        sa.Column("enquiry_id", sa.Integer, index=True),
        *_required(_MOMENT, "time"),
        *_required(sa.Text, "actor", "action", "detail"),
    )
    op.create_table(
        "done_once",
        sa.Column("key", sa.Text, primary_key=True),
        *_required(sa.Text, "digest"),
        *_required(sa.Integer, "enquiry_id", "revision"),
    )
    op.create_table(
        "customers",
        _id(),
        *_required(sa.Text, "key", "company", "name", "email", "phone", "address"),
        sa.Column("discount_percent", sa.Text),
        sa.UniqueConstraint("key", name="uq_customers_key"),
    )
    op.create_table(
        "accounts",
        _id(),
        *_required(sa.Text, "key", "name", "roles", "password_hash"),
        *_required(sa.Boolean, "active"),
        sa.UniqueConstraint("key", name="uq_accounts_key"),
    )
    op.create_table(
        "credentials",
        _id(),
        *_required(sa.Text, "digest", "name", "roles"),
        sa.Column("account_id", sa.Integer),
        *_required(_MOMENT, "created"),
        sa.Column("expires", _MOMENT),
        sa.UniqueConstraint("digest", name="uq_credentials_digest"),
    )
    op.create_table(
        "attempts",
        _id(),
        sa.Column("key", sa.Text, nullable=False, index=True),
        sa.Column("expires", _MOMENT, nullable=False, index=True),
    )
