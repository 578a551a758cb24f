"""Store, find and list enquiries, and the log of who did what."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import fields
from datetime import UTC, date, datetime, timedelta
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

from bellowsdesk.errors import Code, ConflictError, InputError, NotFoundError
from bellowsdesk.ledger import blank_drafts
from bellowsdesk.ledger.blank_drafts import IS_BLANK
from bellowsdesk.ledger.database import Database
from bellowsdesk.ledger.records import fold
from bellowsdesk.ledger.tables import done_once, enquiries, enquiry_words, events
from bellowsdesk.ledger.views import ALL, View
from bellowsdesk.model.enquiry import Enquiry, Event, Once
from bellowsdesk.model.request import Json

MOST_COUNTED = 100
_MOST_WORDS_KEPT, _MOST_WORDS_SOUGHT, _LONGEST_WORD = 200, 12, 60
_RARE, _IDS_AT_ONCE = 200, 500
_ONE_SITTING = timedelta(minutes=15)

_WHOLE = [enquiries.c[f.name] for f in fields(Enquiry)]
_BRIEF = _WHOLE[:-2]
_NEW: Json = {
    **dict.fromkeys(("company", "customer_key", "summary", "currency", "reason", "words"), ""),
    **{"version": 1, "state": "draft", "revision": 0, "misfits": [], "decisions": {}},
}


class AlreadyDoneError(ConflictError):
    """Another request with the same idempotency key got there first."""


class Enquiries:
    def __init__(self, database: Database) -> None:
        self._transaction = database.transaction

    def create(self, values: Json) -> Enquiry:
        now = datetime.now(UTC)
        row = _NEW | {"created": now, "updated": now} | _indexed(values)
        with self._transaction(write=True) as connection:
            made = Enquiry(*connection.execute(enquiries.insert().returning(*_WHOLE), row).one())
            _index(connection, made.id, "", row["words"])
            if not row["words"]:  # each blank draft clears away the old ones
                blank_drafts.clear_away(connection, now)
        return made

    def change(self, enquiry: Enquiry, values: Json) -> Enquiry:
        """Refuse if anyone has changed it since it was read."""
        row: Json = {"updated": datetime.now(UTC), **_indexed(values)}
        row["version"] = enquiry.version + 1
        this = enquiries.c.id == enquiry.id
        update = enquiries.update().where(this, enquiries.c.version == enquiry.version)
        with self._transaction(write=True) as connection:
            words = connection.scalar(sa.select(enquiries.c.words).where(this)) or ""
            changed = connection.execute(update.values(row).returning(*_WHOLE)).first()
            if changed is None:
                raise self.conflict(enquiry)
            _index(connection, enquiry.id, words, row.get("words", words))
        return Enquiry(*changed)

    def words(self, id: int) -> str:
        """Those by which it is found."""
        with self._transaction() as connection:
            return connection.scalar(sa.select(enquiries.c.words).where(enquiries.c.id == id)) or ""

    def conflict(self, enquiry: Enquiry) -> ConflictError:
        who = next((event.actor for event in self.log(enquiry.id, 1)), "Someone")
        return ConflictError(
            f"{who} has changed {enquiry.name} since you opened it; "
            "open it again, then repeat your change"
        )

    def get(self, name: int | str) -> Enquiry:
        """Find one by its id, as 12 or RFQ-12, or by its quote's number."""
        text = str(name).strip()
        if found := re.fullmatch(r"(?:RFQ-)?([0-9]{1,9})", text, re.I):
            which = enquiries.c.id == int(found[1])
        else:
            which = enquiries.c.number.in_([text, text.upper()] if text.isprintable() else [])
        with self._transaction() as connection:
            if row := connection.execute(sa.select(*_WHOLE).where(which)).first():
                return Enquiry(*row)
        raise NotFoundError(
            f"there is no RFQ or quote {text[:60]!r}; look for its number in the inbox"
        )

    def by_link(self, secret: str) -> Enquiry:
        if re.fullmatch(r"[\w-]{20,60}", secret, re.ASCII):
            with self._transaction() as connection:
                if row := connection.execute(
                    sa.select(*_WHOLE).where(enquiries.c.link == secret)
                ).first():
                    return Enquiry(*row)
        raise NotFoundError(
            "this link does not lead to a quotation; "
            "check that the whole link was copied, or ask us for a new one"
        )

    def page(
        self,
        states: Sequence[str],
        search: str,
        limit: int,
        offset: int,
        customer: str | None = None,
        view: View = ALL,
    ) -> list[Enquiry]:
        """The last changed first. Every word of `search` must start some word of the enquiry."""
        query = sa.select(*_BRIEF).where(view.condition, ~IS_BLANK).order_by(*view.order)
        if customer is not None:
            query = query.where(enquiries.c.customer_key == customer)
        state: sa.ColumnElement[str] = (
            enquiries.c.state + "" if view.is_narrow else enquiries.c.state
        )
        if len(words := _words(search)) > _MOST_WORDS_SOUGHT:
            raise InputError(
                f"may have {_MOST_WORDS_SOUGHT} words at most; search with fewer",
                place="search",
                code=Code.TOO_LARGE,
            )
        with self._transaction() as connection:
            for word in words:
                query = query.where(enquiries.c.words.contains(f" {word}", autoescape=True))
                # A rare word is found by the index, and a common one soon enough by reading.
                starts = (enquiry_words.c.word >= word) & (
                    enquiry_words.c.word < word + "\U0010ffff"
                )
                ids = connection.scalars(
                    sa.select(enquiry_words.c.enquiry_id).where(starts).limit(_RARE)
                ).all()
                if len(ids) < _RARE:
                    query = query.where(enquiries.c.id.in_(ids))
                    state = enquiries.c.state + ""  # or SQLite would walk the index of states
            query = query.where(state.in_(states) if states else state != "discarded")
            return [Enquiry(*row) for row in connection.execute(query.limit(limit).offset(offset))]

    def counts(self, states: Sequence[str]) -> dict[str, int]:
        """Counting stops at MOST_COUNTED, so that a long history costs nothing."""
        counted = self._count([enquiries.c.state == state for state in states])
        return dict(zip(states, counted, strict=True))

    def count(self, view: View) -> int:
        """As `counts` does, of what `page` lists."""
        return self._count([view.condition & (enquiries.c.state + "" != "discarded")])[0]

    def _count(self, conditions: Sequence[sa.ColumnElement[bool]]) -> Sequence[int]:
        some = (
            sa.select(enquiries.c.id).where(each, ~IS_BLANK).limit(MOST_COUNTED)
            for each in conditions
        )
        counted = (sa.select(sa.func.count()).select_from(each.subquery()) for each in some)
        with self._transaction() as connection:
            return connection.execute(sa.select(*(c.scalar_subquery() for c in counted))).one()

    def since(self, moment: datetime, or_state: str) -> Iterator[Enquiry]:
        recent = (enquiries.c.updated >= moment) | (enquiries.c.state == or_state)
        with self._transaction() as connection:
            yield from (
                Enquiry(*row) for row in connection.execute(sa.select(*_BRIEF).where(recent))
            )

    def expire(self, today: date) -> None:
        due = (enquiries.c.state == "quoted") & (enquiries.c.valid_until < today)
        with self._transaction() as connection:
            if not connection.scalar(sa.select(sa.exists().where(due))):
                return
        update = (
            enquiries.update().where(due).values(state="expired", version=enquiries.c.version + 1)
        )
        with self._transaction(write=True) as connection:
            for id in connection.scalars(update.returning(enquiries.c.id)).all():
                self.record(id, "Bellowsdesk", "expired")

    def record(self, id: int | None, actor: str, action: str, detail: str = "") -> None:
        """Add to the log. A run of edits by one person is one entry."""
        entry: Json = {
            "time": datetime.now(UTC),
            "actor": actor,
            "action": action,
            "detail": detail,
        }
        with self._transaction(write=True) as connection:
            last = (
                connection.execute(_latest(id, 1, events.c.id)).first()
                if action == "edited"
                else None
            )
            if (
                last
                and (last.actor, last.action) == (actor, action)
                and entry["time"] - last.time < _ONE_SITTING
            ):
                connection.execute(events.update().where(events.c.id == last.id).values(entry))
            else:
                connection.execute(events.insert(), entry | {"enquiry_id": id})

    def log(self, id: int | None, limit: int = 500) -> list[Event]:
        """Newest first. With no id, what concerns no enquiry: accounts, tokens and customers."""
        with self._transaction() as connection:
            return [Event(*row) for row in connection.execute(_latest(id, limit))]

    def notes(self, id: int, action: str) -> list[Event]:
        """The entries of one action, newest first, however long the rest of the log is."""
        with self._transaction() as connection:
            rows = connection.execute(_latest(id, 500).where(events.c.action == action))
            return [Event(*row) for row in rows]

    def last_details(self, ids: Sequence[int], actions: Sequence[str]) -> dict[int, str]:
        """For each enquiry that has one, the detail of its latest entry of any of `actions`."""
        query = sa.select(events.c.enquiry_id, events.c.detail).where(events.c.action.in_(actions))
        details: dict[int, str] = {}
        with self._transaction() as connection:
            for at in range(0, len(ids), _IDS_AT_ONCE):
                these = query.where(events.c.enquiry_id.in_(ids[at : at + _IDS_AT_ONCE]))
                details.update(connection.execute(these.order_by(events.c.id)).all())
        return details

    def claim(self, once: Once, enquiry: Enquiry) -> None:
        """Call this inside the write that does the work, which a second claim then undoes."""
        row = once._asdict() | {"enquiry_id": enquiry.id, "revision": enquiry.revision}
        with self._transaction(write=True) as connection:
            try:
                connection.execute(done_once.insert(), row)
            except IntegrityError:
                raise AlreadyDoneError("this has been done already") from None

    def claimed(self, once: Once) -> tuple[Enquiry, int] | None:
        """The enquiry, and its revision then, if this key has been used."""
        with self._transaction() as connection:
            row = connection.execute(done_once.select().where(done_once.c.key == once.key)).first()
        if row and row.digest != once.digest:
            raise ConflictError(
                "was used before, for a different request; send a new key with each new request",
                place="Idempotency-Key",
            )
        return (self.get(row.enquiry_id), row.revision) if row else None


def _latest(id: int | None, limit: int, *more: Any) -> sa.Select[Any]:
    query = sa.select(*(events.c[f.name] for f in fields(Event)), *more)
    return query.where(events.c.enquiry_id == id).order_by(events.c.id.desc()).limit(limit)


def _words(text: str) -> list[str]:
    """Numbers lose their leading zeros, so that 42 finds Q-2026-00042."""
    found = re.findall(r"[^\W_]+", fold(text))
    return list(dict.fromkeys((word.lstrip("0") or "0")[:_LONGEST_WORD] for word in found))


def _indexed(values: Json) -> Json:
    if "words" not in values:
        return values
    return values | {
        "words": "".join(f" {word}" for word in _words(values["words"])[:_MOST_WORDS_KEPT])
    }


def _index(connection: sa.Connection, id: int, old: str, new: str) -> None:
    before, after = set(old.split()), set(new.split())
    if gone := before - after:
        connection.execute(
            enquiry_words.delete().where(
                enquiry_words.c.enquiry_id == id, enquiry_words.c.word.in_(gone)
            )
        )
    if added := after - before:
        connection.execute(
            enquiry_words.insert(), [{"word": word, "enquiry_id": id} for word in added]
        )
