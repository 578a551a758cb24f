"""Look an RFQ up, and open it for a change.

A change may name the `version` that its maker saw, and is refused if that is not the latest.
"""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from bellowsdesk.desk import notices
from bellowsdesk.desk.customers import Customers
from bellowsdesk.desk.home import Home
from bellowsdesk.desk.quotes.approval import prices_to_approve, standing_refusal
from bellowsdesk.desk.quotes.draft import Draft
from bellowsdesk.desk.quotes.draft_answer import DraftAnswer, work_out
from bellowsdesk.desk.quotes.issuing import Issuer
from bellowsdesk.desk.quotes.remarks import customer_will_read, for_the_desk
from bellowsdesk.desk.quotes.revisions import Revision, revisions
from bellowsdesk.desk.quotes.unread import objections_in
from bellowsdesk.desk.releases import Releases
from bellowsdesk.desk.standing import terms_for
from bellowsdesk.errors import BellowsdeskError, ConflictError, InputError
from bellowsdesk.model.answer import LineAnswer
from bellowsdesk.model.decisions import Decisions
from bellowsdesk.model.enquiry import STATES, Enquiry, Event
from bellowsdesk.model.json_form import to_json
from bellowsdesk.model.people import Actor
from bellowsdesk.model.request import Json

if TYPE_CHECKING:
    from bellowsdesk.ledger.attachments import Attachment

# An enquiry's id, "RFQ-12", or its quote's number.
Name = int | str
DRAFTERS = ("sales", "engineer")
# The action, in the log, of an internal note.
NOTED = "noted"
_NEXT_STEP = {
    "quoted": "Revise it first to change it",
    "no_fit": "Revise it first to change it",
    "expired": "To quote again, revise it",
    "won": "Reopen it first, or copy it for a new order",
    "lost": "Reopen it first",
    "discarded": "Reopen it first",
}


class StoredRfqs:
    def __init__(self, home: Home, releases: Releases, customers: Customers, actor: Actor):
        self._home, self._releases, self._customers, self.actor = home, releases, customers, actor
        self._store = home.ledger.enquiries

    def get(self, name: Name) -> Enquiry:
        self._store.expire(self._home.today())
        return self._store.get(name)

    def work_out(self, enquiry: Enquiry | Draft) -> DraftAnswer:
        """Answer a draft by today's release, with the decisions taken so far."""
        decided = enquiry.decisions if isinstance(enquiry, Draft) else enquiry.decided
        return self._work_out(enquiry.request, decided)

    def warnings(self, enquiry: Enquiry, worked: DraftAnswer) -> list[str]:
        """What the desk should know before it issues a draft. None of it stops the quote."""
        if worked.answer is None:
            return []
        try:
            printing = Issuer(self._home).warnings(worked.answer, enquiry.decided)
        except BellowsdeskError as error:  # a draft can be worked on while PDFs cannot be made
            printing = [f"The PDF cannot be made: {error}"]
        return [*printing, *for_the_desk(worked.answer)]

    def remarks(self, worked: DraftAnswer) -> list[str]:
        """The notes and cautions that the customer will read."""
        return customer_will_read(worked.answer) if worked.answer else []

    def notes(self, name: Name) -> list[Event]:
        """The internal notes, newest first."""
        return self._store.notes(self._store.get(name).id, NOTED)

    def files(self, name: Name) -> "list[Attachment]":
        return self._home.ledger.attachments.of_enquiry(self._store.get(name).id)

    def without_sheet(self, enquiry: Enquiry, worked: DraftAnswer) -> frozenset[int]:
        if worked.answer is None:
            return frozenset()
        return Issuer(self._home).quotation(worked.answer, enquiry.decided).without_sheet

    def offer(self, name: Name, line: int) -> LineAnswer:
        """A line that has a part: of a draft as it stands, or else of the quote as issued."""
        enquiry = self.get(name)
        lines: Sequence[LineAnswer | None]
        if enquiry.editable:
            lines = [each.answer for each in self.work_out(enquiry).lines]
        else:
            lines = Issuer(self._home).answer(enquiry.name).lines
        found = lines[line - 1] if line <= len(lines) else None
        if not (found and found.offered):
            raise InputError("that line has no part to draw; first make a part fit, or pick one")
        return found

    def describe(self, enquiry: Enquiry) -> Json:
        """As JSON, with its answer: a draft's as it stands, or else the one that was issued."""
        state: Json = to_json(enquiry) | {"name": enquiry.name, "faults": [], "unapproved": []}
        state |= {"approval": [], "refusal": None}
        state |= {"warnings": [], "notes": to_json(self.notes(enquiry.id))}
        state["files"] = to_json(self.files(enquiry.id))
        if enquiry.editable:
            if objections := objections_in(self._home.ledger.messages.of_enquiry(enquiry.id)):
                state["objections"] = objections
            worked = self.work_out(enquiry)
            faults = [str(fault) for fault in worked.faults]
            return state | {
                "answer": to_json(worked.answer),
                "faults": faults,
                "unapproved": worked.unapproved,
                "approval": to_json(prices_to_approve(worked, enquiry)),
                "refusal": to_json(standing_refusal(worked, enquiry)),
                "warnings": [*self.warnings(enquiry, worked), *self.remarks(worked)],
            }
        return state | {
            "answer": self._home.ledger.get(enquiry.number).answer if enquiry.number else None
        }

    def log(self, name: Name) -> list[Event]:
        return self._store.log(self._store.get(name).id)

    def revisions(self, name: Name) -> list[Revision]:
        enquiry = self._store.get(name)
        return revisions(
            [self._home.ledger.get(enquiry.name, n + 1) for n in range(enquiry.revision)]
        )

    def _work_out(self, request: Json, decisions: Decisions) -> DraftAnswer:
        answering = self._releases.answering()
        standing = partial(terms_for, self._home, answering)
        return work_out(answering, request, decisions, self._home.today(), standing)

    def _open(
        self, name: Name, version: int | None, roles: tuple[str, ...], states: tuple[str, ...]
    ) -> Enquiry:
        self.actor.need(*roles)
        enquiry = self.get(name)
        if enquiry.state not in states:
            step = _NEXT_STEP.get(enquiry.state, "It is still open: finish it and issue it first")
            raise ConflictError(
                f"that cannot be done to {enquiry.name}, "
                f"which is now “{STATES[enquiry.state]}”. {step}"
            )
        if version is not None and version != enquiry.version:
            raise self._store.conflict(enquiry)
        return enquiry

    def _move(self, enquiry: Enquiry, values: Json, action: str, detail: str = "") -> Enquiry:
        with self._home.ledger.transaction(write=True):
            moved = self._store.change(enquiry, values)
            self._store.record(enquiry.id, self.actor.name, action, detail)
            notices.moved(self._home, enquiry, moved, self.actor.name)
        return moved
