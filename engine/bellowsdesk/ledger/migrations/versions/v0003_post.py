"""Messages in and out, quotes' links, and releases shared through the ledger."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_POSTGRES_GUARDS = """
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  RAISE integrity_constraint_violation USING MESSAGE = 'an issued quote never changes';
END $$;
CREATE TRIGGER revisions_fixed BEFORE UPDATE OR DELETE OR TRUNCATE ON revisions
  EXECUTE FUNCTION refuse_change();
CREATE TRIGGER quotes_fixed BEFORE UPDATE OF id, number OR DELETE OR TRUNCATE ON quotes
  EXECUTE FUNCTION refuse_change();
"""


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


def upgrade() -> None:
    op.add_column("enquiries", sa.Column("link", sa.Text))
    op.create_index("ix_enquiries_link", "enquiries", ["link"], unique=True)
    op.create_table(
        "messages",
        sa.Column("id", sa.Integer, primary_key=True),
        *_texts("key", "box", "kind", "state", "reason"),
        sa.Column("attention", sa.Boolean, nullable=False, index=True),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("created", sa.DateTime(timezone=True), nullable=False),
        sa.Column("due", sa.DateTime(timezone=True), index=True),
        sa.Column("enquiry_id", sa.Integer, index=True),
        sa.Column("message_id", sa.Text, nullable=False, index=True),
        sa.Column("address", sa.Text, nullable=False, index=True),
        *_texts("subject", "details"),
        sa.Column("raw", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("key", name="uq_messages_key"),
    )
    op.create_table(
        "releases",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "publications",
        sa.Column("id", sa.Integer, primary_key=True),
        *_texts("release", "action", "time", "author", "note"),
    )
    if op.get_bind().dialect.name == "postgresql":
        op.execute(_POSTGRES_GUARDS)
