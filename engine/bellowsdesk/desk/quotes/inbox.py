"""The queue of RFQs: listed, exported and summed up."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from heapq import nlargest
from statistics import median
from typing import TYPE_CHECKING

from bellowsdesk.desk.home import Home
from bellowsdesk.desk.notices import ROLE_AWAITED, Team
from bellowsdesk.desk.orders.book import is_older_win
from bellowsdesk.desk.typed_input import MAX_ROWS, check_paging
from bellowsdesk.errors import InputError
from bellowsdesk.frames import Kind, to_frame
from bellowsdesk.model.enquiry import STATES, Enquiry, Event
from bellowsdesk.model.json_form import to_json
from bellowsdesk.model.people import Actor, operator
from bellowsdesk.model.request import Json
from bellowsdesk.pricing.customers import company_key
from bellowsdesk.sheets import write_sheet

if TYPE_CHECKING:
    from pandas import DataFrame

    from bellowsdesk.ledger.enquiries import Enquiries
    from bellowsdesk.ledger.views import View

VIEWS = {"mine": "Mine", "waiting": "Waiting for me", "expiring": "Expiring soon"}
SOON = timedelta(days=7)
_WAIT_FOR_THE_OWNER = ("held", "draft", "ready")
_WINS_SHOWN = 10
_EXPORTED = (
    "Number",
    "Revision",
    "State",
    "Customer",
    "Parts",
    "Currency",
    "Total",
    "Received",
    "Valid until",
    "Source",
    "Owner",
    "Reason lost",
    "Order",
    "PO",
    "Valued at",
    "Note on the win",
)
_FRAMED: dict[str, Kind] = {
    "id": "integer",
    "name": "text",
    "revision": "integer",
    "state": "text",
    "company": "text",
    "summary": "text",
    "currency": "text",
    "total": "money",
    "created": "other",
    "updated": "other",
    "valid_until": "other",
    "source": "text",
    "owner": "text",
    "reason": "text",
    "order_number": "text",
    "po": "text",
}


@dataclass(frozen=True)
class WonQuote:
    """A win from before there were orders has no `order_number`, but may have a `note`."""

    id: int
    name: str
    company: str
    currency: str
    total: Decimal | None
    order_number: str | None
    po: str
    note: str


@dataclass(frozen=True)
class Overview:
    """Values are by currency. `win_rate` is won against won, lost and expired.

    `won_at_first_quantity` counts the wins from before there were orders.
    """

    days: int
    open_count: int
    open_value: dict[str, Decimal]
    won_value: dict[str, Decimal]
    closed: dict[str, int]
    win_rate: float | None
    median_seconds_to_answer: float | None
    no_fit_reasons: list[tuple[str, int]]
    lost_reasons: list[tuple[str, int]]
    won_at_first_quantity: int = 0
    latest_wins: list[WonQuote] = field(default_factory=list)


class Inbox:
    def __init__(self, home: Home):
        self._home = home

    def page(
        self,
        state: str = "",
        search: str = "",
        *,
        limit: int = 50,
        offset: int = 0,
        company: str | None = None,
        view: str = "",
        actor: Actor | None = None,
    ) -> list[Enquiry]:
        """The last changed first, without their requests. A `view` is as `actor` sees it."""
        check_paging(limit, offset)
        if state and state not in STATES:
            raise InputError(f"must be one of {', '.join(STATES)}", place="state")
        customer = None if company is None else company_key(company[:200])
        states, seen = [state] if state else [], self._view(view, actor)
        return self._store().page(states, search[:500], limit, offset, customer, seen)

    def describe(self, rows: Sequence[Enquiry]) -> list[Json]:
        """What `page` gave, as JSON."""
        notes = self.older_wins(rows)
        return [
            to_json(row)
            | {"valued_at_first_quantity": row.id in notes, "win_note": notes.get(row.id, "")}
            for row in rows
        ]

    def older_wins(self, rows: Sequence[Enquiry]) -> dict[int, str]:
        """The note of each that was won before there were orders, by its id."""
        if not (ids := [row.id for row in rows if is_older_win(row)]):
            return {}
        logged = self._home.ledger.enquiries.last_details(ids, ("won", "accepted"))
        return {id: logged.get(id, "").partition(". ")[2] for id in ids}

    def person(self, name: str) -> Actor:
        """Someone whose views to list: an account, or else just an owner's name."""
        for account in self._home.ledger.accounts.all():
            if account.name.casefold() == name.strip().casefold():
                return Actor(account.name, frozenset(account.roles))
        return Actor(name.strip()[:200], frozenset())

    def counts(self) -> dict[str, int]:
        return self._store().counts(list(STATES))

    def view_counts(self, actor: Actor | None = None) -> dict[str, int]:
        store = self._store()
        return {view: store.count(self._view(view, actor)) for view in VIEWS}

    def log(self) -> list[Event]:
        """What was done to customers, accounts and tokens."""
        return self._home.ledger.enquiries.log(None, 100)

    def export(
        self,
        format: str,
        state: str = "",
        search: str = "",
        *,
        view: str = "",
        actor: Actor | None = None,
    ) -> bytes:
        zone = self._home.now().tzinfo
        listed = self.page(state, search, limit=MAX_ROWS, view=view, actor=actor)
        notes = self.older_wins(listed)
        rows = (
            (
                e.name,
                e.revision or None,
                STATES[e.state],
                e.company,
                e.summary,
                e.currency,
                e.total,
                e.created.astimezone(zone).date(),
                e.valid_until,
                e.source,
                e.owner,
                e.reason,
                e.order_number,
                e.po,
                "first quantity" if e.id in notes else "order" if e.order_number else None,
                notes.get(e.id),
            )
            for e in listed
        )
        return write_sheet(_EXPORTED, rows, format, "Quotes")

    def frame(
        self, state: str = "", search: str = "", *, view: str = "", actor: Actor | None = None
    ) -> "DataFrame":
        """What `page` lists, all of it. `total` is `Decimal`, and times are in UTC."""
        listed = self.page(state, search, limit=MAX_ROWS, view=view, actor=actor)
        frame = to_frame(_FRAMED, ([getattr(each, name) for name in _FRAMED] for each in listed))
        frame["valued_at_first_quantity"] = [is_older_win(each) for each in listed]
        return frame.astype(dict.fromkeys(("created", "updated"), "datetime64[us, UTC]"))

    def overview(self, days: int = 90) -> Overview:
        """All that is open, and all else that has changed in the last `days`."""
        if not 1 <= days <= 36_500:
            raise InputError("must be from 1 to 36,500", place="days")
        start = datetime.now(UTC) - timedelta(days=days)
        values: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        states, misfits, losses, waits = Counter[str](), Counter[str](), Counter[str](), []
        wins = []
        for enquiry in self._store().since(start, "quoted"):
            states[enquiry.state] += 1
            if enquiry.state == "won":
                wins.append(enquiry)
            if enquiry.total is not None:
                values[enquiry.state][enquiry.currency] += enquiry.total
            if enquiry.updated >= start and enquiry.state != "discarded":
                misfits.update(enquiry.misfits)
                losses.update([enquiry.reason.capitalize()] if enquiry.state == "lost" else [])
                if enquiry.answered:
                    waits.append(max((enquiry.answered - enquiry.created).total_seconds(), 0))
        closed = {state: states[state] for state in ("won", "lost", "expired")}
        return Overview(
            days,
            states["quoted"],
            dict(values["quoted"]),
            dict(values["won"]),
            closed,
            closed["won"] / sum(closed.values()) if any(closed.values()) else None,
            median(waits) if waits else None,
            misfits.most_common(8),
            losses.most_common(8),
            sum(map(is_older_win, wins)),
            self._latest(wins),
        )

    def _latest(self, wins: Sequence[Enquiry]) -> list[WonQuote]:
        latest = nlargest(_WINS_SHOWN, wins, key=lambda each: each.updated)
        notes = self.older_wins(latest)
        return [
            WonQuote(
                e.id,
                e.name,
                e.company,
                e.currency,
                e.total,
                e.order_number,
                e.po,
                notes.get(e.id, ""),
            )
            for e in latest
        ]

    def _view(self, name: str, actor: Actor | None) -> "View":
        from bellowsdesk.ledger import views

        if not name:
            return views.ALL
        if name not in VIEWS:
            raise InputError(f"must be one of {', '.join(VIEWS)}", place="view")
        actor = actor or operator()
        if name == "mine":
            return views.owned_by(actor.name)
        if name == "expiring":
            return views.expiring_by(self._home.today() + SOON)
        team = Team(self._home)
        owners = [account.name for account in team.owners]
        return views.waiting_for(
            actor.name,
            own_states=_WAIT_FOR_THE_OWNER,
            any_states=[s for s, role in ROLE_AWAITED.items() if team.answers_for(actor, role)],
            unless_owned_by=owners if team.answers_for(actor, "sales") else None,
        )

    def _store(self) -> "Enquiries":
        self._home.ledger.enquiries.expire(self._home.today())
        return self._home.ledger.enquiries
