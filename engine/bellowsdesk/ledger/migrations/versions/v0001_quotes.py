"""Quote numbers, quotes and their unchangeable revisions."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_SQLITE_GUARDS = {
    "revisions_no_update": "UPDATE ON revisions",
    "revisions_no_delete": "DELETE ON revisions",
    # INSERT OR REPLACE deletes a row without firing the delete trigger.
    "revisions_no_replace": (
        "INSERT ON revisions WHEN EXISTS "
        "(SELECT 1 FROM revisions WHERE quote_id = NEW.quote_id AND revision = NEW.revision)"
    ),
    "quotes_no_renumber": "UPDATE OF id, number ON quotes",
    "quotes_no_delete": "DELETE ON quotes",
    "quotes_no_replace": (
        "INSERT ON quotes WHEN EXISTS "
        "(SELECT 1 FROM quotes WHERE id = NEW.id OR number = NEW.number)"
    ),
}


def upgrade() -> None:
    op.create_table(
        "counters",
        sa.Column("series", sa.Text, primary_key=True),
        sa.Column("last_used", sa.Integer, nullable=False),
    )
    op.create_table(
        "quotes",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("number", sa.Text, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("updated", sa.DateTime(timezone=True), nullable=False),
        sa.Column("search_words", sa.Text, nullable=False),
        sa.UniqueConstraint("number", name="uq_quotes_number"),
    )
    op.create_index("ix_quotes_updated", "quotes", ["updated", "id"])
    op.create_table(
        "revisions",
        sa.Column("quote_id", sa.Integer, primary_key=True),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("created", sa.DateTime(timezone=True), nullable=False),
        sa.Column("release", sa.Text, nullable=False),
        sa.Column("company", sa.Text, nullable=False),
        sa.Column("outcome", sa.Text, nullable=False),
        sa.Column("currency", sa.Text, nullable=False),
        sa.Column("total", sa.Text),
        sa.Column("valid_until", sa.Date, nullable=False),
        # The large columns come last: SQLite reads a row only as far as it must.
        sa.Column("request", sa.Text, nullable=False),
        sa.Column("decisions", sa.Text, nullable=False),
        sa.Column("answer", sa.Text, nullable=False),
        sa.Column("pdf", sa.LargeBinary, nullable=False),
        sa.ForeignKeyConstraint(["quote_id"], ["quotes.id"], name="fk_revisions_quote"),
    )
    if op.get_bind().dialect.name == "sqlite":
        for name, event in _SQLITE_GUARDS.items():
            op.execute(
                f"CREATE TRIGGER {name} BEFORE {event} "
                "BEGIN SELECT RAISE(ABORT, 'an issued quote never changes'); END"
            )
