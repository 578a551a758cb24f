"""Orders, the stock that they hold, attached files, and more about customers and accounts."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

_SQLITE_GUARDS = {
    "orders_no_update": "UPDATE ON orders",
    "orders_no_delete": "DELETE ON orders",
    "orders_no_replace": (
        "INSERT ON orders WHEN EXISTS "
        "(SELECT 1 FROM orders WHERE id = NEW.id OR number = NEW.number)"
    ),
}
_POSTGRES_GUARD = """
CREATE FUNCTION refuse_order_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  RAISE integrity_constraint_violation USING MESSAGE = 'an order never changes';
END $$;
CREATE TRIGGER orders_fixed BEFORE UPDATE OR DELETE OR TRUNCATE ON orders
  EXECUTE FUNCTION refuse_order_change();
"""


def _text(name: str, usual: str | None = None) -> sa.Column[str]:
    return sa.Column(name, sa.Text, nullable=False, server_default=usual)


def upgrade() -> None:
    op.add_column("enquiries", _text("po", ""))
    op.add_column("enquiries", sa.Column("order_number", sa.Text))
    op.create_index("ix_enquiries_owner", "enquiries", ["owner", "updated", "id"])
    op.add_column("accounts", _text("email", ""))
    op.add_column("customers", sa.Column("tax_percent", sa.Text))
    for column in (_text("currency", ""), _text("terms", ""), _text("contacts", "[]")):
        op.add_column("customers", column)
    op.create_table(
        "orders",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("enquiry_id", sa.Integer, nullable=False, index=True),
        _text("number"),
        sa.Column("created", sa.DateTime(timezone=True), nullable=False),
        _text("document"),
        sa.UniqueConstraint("number", name="uq_orders_number"),
    )
    op.create_table(
        "cancellations",
        sa.Column("order_number", sa.Text, primary_key=True),
        sa.Column("day", sa.Date, nullable=False),
    )
    op.create_table(
        "reservations",
        sa.Column("order_number", sa.Text, primary_key=True),
        sa.Column("part", sa.Text, primary_key=True),
        _text("count"),
        sa.Column("quantity", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "attachments",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("enquiry_id", sa.Integer, nullable=False, index=True),
        *map(_text, ("kind", "name", "actor")),
        sa.Column("created", sa.DateTime(timezone=True), nullable=False),
        sa.Column("size", sa.Integer, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    if op.get_bind().dialect.name == "postgresql":
        op.execute(_POSTGRES_GUARD)
        return
    for name, event in _SQLITE_GUARDS.items():
        op.execute(
            f"CREATE TRIGGER {name} BEFORE {event} "
            "BEGIN SELECT RAISE(ABORT, 'an order never changes'); END"
        )
