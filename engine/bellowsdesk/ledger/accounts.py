"""Accounts, sessions, tokens and counted attempts. Secrets reach this module already hashed."""

from dataclasses import dataclass, field, fields
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from bellowsdesk.ledger.database import Database
from bellowsdesk.ledger.tables import accounts, attempts, credentials
from bellowsdesk.model.request import Json


@dataclass(frozen=True)
class Account:
    id: int
    key: str
    name: str
    roles: list[str]
    active: bool
    password_hash: str = field(repr=False)
    email: str = ""


@dataclass(frozen=True)
class Token:
    id: int
    name: str
    roles: list[str]
    created: datetime


_ACCOUNTS = sa.select(*(accounts.c[f.name] for f in fields(Account))).order_by(accounts.c.key)
_TOKENS = sa.select(*(credentials.c[f.name] for f in fields(Token))).where(
    credentials.c.account_id.is_(None)
)


class Accounts:
    def __init__(self, database: Database) -> None:
        self._transaction = database.transaction

    def all(self) -> list[Account]:
        with self._transaction() as connection:
            return [Account(*row) for row in connection.execute(_ACCOUNTS)]

    def find(self, key: str) -> Account | None:
        with self._transaction() as connection:
            row = connection.execute(_ACCOUNTS.where(accounts.c.key == key)).first()
        return Account(*row) if row else None

    def add(self, values: Json) -> None:
        with self._transaction(write=True) as connection:
            connection.execute(accounts.insert(), values)

    def change(self, account: Account, values: Json) -> None:
        """A new password, or closing the account, ends its sessions."""
        with self._transaction(write=True) as connection:
            connection.execute(accounts.update().where(accounts.c.id == account.id).values(values))
            if "password_hash" in values or values.get("active") is False:
                connection.execute(
                    credentials.delete().where(credentials.c.account_id == account.id)
                )

    def start_session(self, digest: str, account: Account, lasts: timedelta) -> None:
        now = datetime.now(UTC)
        row = {"digest": digest, "account_id": account.id, "created": now, "expires": now + lasts}
        with self._transaction(write=True) as connection:
            connection.execute(credentials.delete().where(credentials.c.expires < now))
            connection.execute(credentials.insert(), row | {"name": "", "roles": []})

    def of_session(self, digest: str) -> Account | None:
        query = _ACCOUNTS.join(credentials, credentials.c.account_id == accounts.c.id)
        live = (
            credentials.c.digest == digest,
            credentials.c.expires > datetime.now(UTC),
            accounts.c.active,
        )
        with self._transaction() as connection:
            row = connection.execute(query.where(*live)).first()
        return Account(*row) if row else None

    def end_session(self, digest: str) -> None:
        with self._transaction(write=True) as connection:
            connection.execute(credentials.delete().where(credentials.c.digest == digest))

    def add_token(self, digest: str, name: str, roles: list[str]) -> None:
        row = {"digest": digest, "name": name, "roles": roles, "created": datetime.now(UTC)}
        with self._transaction(write=True) as connection:
            connection.execute(credentials.insert(), row)

    def tokens(self, digest: str | None = None) -> list[Token]:
        query = _TOKENS if digest is None else _TOKENS.where(credentials.c.digest == digest)
        with self._transaction() as connection:
            return [Token(*row) for row in connection.execute(query.order_by(credentials.c.id))]

    def revoke(self, token: Token) -> None:
        with self._transaction(write=True) as connection:
            connection.execute(credentials.delete().where(credentials.c.id == token.id))

    def attempt(self, key: str, most: int, within: timedelta) -> bool:
        """Count one more try, unless there have been `most` already."""
        now = datetime.now(UTC)
        count = sa.select(sa.func.count()).where(attempts.c.key == key)
        with self._transaction(write=True, turn="attempts") as connection:
            connection.execute(attempts.delete().where(attempts.c.expires < now))
            if connection.execute(count).scalar_one() >= most:
                return False
            connection.execute(attempts.insert(), {"key": key, "expires": now + within})
        return True

    def forgive(self, key: str, count: int | None = None) -> None:
        latest = (
            sa.select(attempts.c.id).where(attempts.c.key == key).order_by(attempts.c.id.desc())
        )
        with self._transaction(write=True, turn="attempts") as connection:
            connection.execute(attempts.delete().where(attempts.c.id.in_(latest.limit(count))))
