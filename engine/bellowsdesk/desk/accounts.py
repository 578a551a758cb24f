"""Who may come in: accounts, their sessions, and API tokens. No secret is stored, only its hash."""

import hashlib
import secrets
import unicodedata
from collections.abc import Collection, Iterable
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING

from bellowsdesk.desk.home import Home
from bellowsdesk.errors import (
    ConflictError,
    InputError,
    NotAllowedError,
    NotFoundError,
    TooOftenError,
)
from bellowsdesk.model.people import ROLES, WEBHOOK, Actor
from bellowsdesk.model.request import Json

if TYPE_CHECKING:
    from bellowsdesk.ledger.accounts import Account, Token

SHORTEST_PASSWORD, LONGEST_PASSWORD = 10, 200
SESSION = timedelta(days=7)
TRIES_FOR_A_NAME, TRIES_FROM_AN_ADDRESS, TRIES_WITHIN = 5, 50, timedelta(minutes=15)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Accounts:
    def __init__(self, home: Home):
        self._home = home

    def all(self) -> "list[Account]":
        return self._home.ledger.accounts.all()

    def create(
        self,
        name: str,
        password: str,
        roles: Iterable[str],
        actor: Actor | None,
        *,
        email: str = "",
    ) -> None:
        """With no `actor` this is the first account, and is refused once there is one."""
        if actor:
            actor.need("admin")
        name, ledger = _name(name), self._home.ledger
        values: Json = {"name": name, "key": _key(name), "roles": _roles(roles), "active": True}
        values |= {"email": _email(email), "password_hash": _hash(password)}
        with ledger.transaction(write=True, turn="accounts"):
            if actor is None and self.all():
                raise ConflictError("the desk has been set up already; sign in")
            if ledger.accounts.find(_key(name)):
                raise ConflictError(f"there is already an account '{name}'; choose another name")
            ledger.accounts.add(values)
            self._record(
                actor.name if actor else name,
                "made an account",
                f"{name}: {', '.join(values['roles'])}",
            )

    def change(
        self,
        name: str,
        actor: Actor,
        *,
        password: str | None = None,
        roles: Iterable[str] | None = None,
        active: bool | None = None,
        email: str | None = None,
    ) -> None:
        actor.need("admin")
        values: Json = {} if password is None else {"password_hash": _hash(password)}
        values |= {} if roles is None else {"roles": _roles(roles)}
        values |= {} if active is None else {"active": active}
        values |= {} if email is None else {"email": _email(email)}
        ledger = self._home.ledger
        with ledger.transaction(write=True, turn="accounts"):
            if (account := ledger.accounts.find(_key(name))) is None:
                raise NotFoundError(
                    f"there is no account {name[:60]!r}; "
                    "an admin can list the accounts to see their names"
                )
            if not values:
                raise InputError(
                    "say what to change: the password, the roles, "
                    "the e-mail address, or whether the account may sign in"
                )
            ledger.accounts.change(account, values)
            if "admin" in account.roles and not any(
                a.active and "admin" in a.roles for a in self.all()
            ):
                raise ConflictError(
                    "that would leave no admin; give the admin role to another account first"
                )
            ledger.accounts.forgive(digest(f"name {account.key}"))
            said = [] if password is None else ["new password"]
            said += values.get("roles", [])
            if values.get("email", account.email) != account.email:
                said.append(values["email"] or "no e-mail address")
            if active is False:
                said.append("closed")
            self._record(actor.name, "changed an account", f"{account.name}: {', '.join(said)}")

    def email_of(self, actor: Actor) -> str:
        account = self._home.ledger.accounts.find(_key(actor.name))
        return account.email if account else ""

    def change_own_email(self, actor: Actor, email: str) -> None:
        """Notices go to this address. With a blank, none are sent."""
        self.change(actor.name, Actor(actor.name, frozenset(ROLES)), email=email)

    def change_own_password(self, actor: Actor, old: str, new: str, address: str) -> str:
        """Every session ends. Return a new one."""
        self._verified(actor.name, old, address)
        self.change(actor.name, Actor(actor.name, frozenset(ROLES)), password=new)
        return self.sign_in(actor.name, new, address)

    def sign_in(self, name: str, password: str, address: str) -> str:
        """Return the secret of a new session."""
        account, secret = self._verified(name, password, address), secrets.token_urlsafe(32)
        ledger = self._home.ledger
        with ledger.transaction(write=True, turn="accounts"):
            now = ledger.accounts.find(account.key)
            if now is None or now.password_hash != account.password_hash:
                raise NotAllowedError("the password has just been changed; use the new one")
            ledger.accounts.start_session(digest(secret), account, SESSION)
        return secret

    def sign_out(self, secret: str) -> None:
        self._home.ledger.accounts.end_session(digest(secret))

    def of_session(self, secret: str) -> Actor | None:
        account = self._home.ledger.accounts.of_session(digest(secret))
        return Actor(account.name, frozenset(account.roles)) if account else None

    def create_token(self, name: str, roles: Collection[str], actor: Actor) -> str:
        """Return the token, which cannot be shown again."""
        actor.need("admin")
        name, secret, ledger = _name(name), f"bd_{secrets.token_urlsafe(32)}", self._home.ledger
        with ledger.transaction(write=True, turn="accounts"):
            if any(_key(token.name) == _key(name) for token in self.tokens()):
                raise ConflictError(f"there is already a token '{name}'; revoke it first")
            ledger.accounts.add_token(
                digest(secret), name, [WEBHOOK] if list(roles) == [WEBHOOK] else _roles(roles)
            )
            self._record(actor.name, "made a token", name)
        return secret

    def tokens(self) -> "list[Token]":
        return self._home.ledger.accounts.tokens()

    def revoke_token(self, name: str, actor: Actor) -> None:
        actor.need("admin")
        token = next((t for t in self.tokens() if _key(t.name) == _key(name)), None)
        if token is None:
            raise NotFoundError(
                f"there is no token {name[:60]!r}; an admin can list the tokens to see their names"
            )
        self._home.ledger.accounts.revoke(token)
        self._record(actor.name, "revoked a token", token.name)

    def of_token(self, secret: str) -> Actor | None:
        found = self._home.ledger.accounts.tokens(digest(secret))
        return (
            Actor(f"{found[0].name} (token)", frozenset(found[0].roles), "api") if found else None
        )

    def _verified(self, name: str, password: str, address: str) -> "Account":
        from argon2 import PasswordHasher
        from argon2.exceptions import VerificationError

        store = self._home.ledger.accounts
        by_address, by_name = digest(f"address {address}"), digest(f"name {_key(name)}")
        # Counted before the check, so that tries made all at once cannot slip under the limit.
        if not (
            store.attempt(by_address, TRIES_FROM_AN_ADDRESS, TRIES_WITHIN)
            and store.attempt(by_name, TRIES_FOR_A_NAME, TRIES_WITHIN)
        ):
            raise TooOftenError("too many wrong tries; wait 15 minutes, or ask an admin")
        account = store.find(_key(name))
        try:
            # An unknown name takes as long as a known one.
            PasswordHasher().verify(
                account.password_hash if account else _decoy(), _plain(password)
            )
        except VerificationError:
            account = None
        if account is None or not account.active:
            raise NotAllowedError(
                "that name and password do not match an account; "
                "type them again, or ask an admin for a new password"
            )
        store.forgive(by_name)
        store.forgive(by_address, 1)
        return account

    def _record(self, who: str, action: str, detail: str) -> None:
        self._home.ledger.enquiries.record(None, who, action, detail)


def _name(typed: str) -> str:
    name = " ".join(typed.split())
    if not (0 < len(name) <= 80 and name.isprintable()):
        raise InputError(
            "must have 1 to 80 ordinary characters, such as letters and digits", place="name"
        )
    return name


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", " ".join(name[:200].split())).casefold()


def _email(typed: str) -> str:
    if not typed.strip():
        return ""
    from bellowsdesk.intake.messages.mail_headers import plain_address

    if not (address := plain_address(typed)):
        cause = f"{typed[:60]!r} is not one e-mail address; write it as name@example.com"
        raise InputError(cause, place="email")
    return address


def _roles(typed: Iterable[str]) -> list[str]:
    given = {role.strip().lower() for role in typed}
    if not given or given - set(ROLES):
        raise InputError(f"give one or more of {', '.join(ROLES)}", place="roles")
    return [role for role in ROLES if role in given]


def _plain(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password[: LONGEST_PASSWORD + 1]).encode(errors="replace")


def _hash(password: str) -> str:
    from argon2 import PasswordHasher

    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(
            f"must have {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters", place="password"
        )
    return PasswordHasher().hash(_plain(password))


@cache
def _decoy() -> str:
    return _hash(secrets.token_hex(16))
