"""Who owns an RFQ, whom it is for, and what an approver sees and may refuse."""

from dataclasses import asdict, replace

from bellowsdesk.desk import notices
from bellowsdesk.desk.quotes.approval import prices_to_approve, standing_refusal
from bellowsdesk.desk.quotes.draft_answer import DraftAnswer
from bellowsdesk.desk.quotes.editing import Editing
from bellowsdesk.desk.quotes.stored_rfqs import DRAFTERS, Name
from bellowsdesk.desk.typed_input import reason_given
from bellowsdesk.errors import ConflictError, InputError, NotFoundError, suggest
from bellowsdesk.model.decisions import Refusal
from bellowsdesk.model.enquiry import EDITABLE, STATES, Enquiry
from bellowsdesk.model.json_form import to_json
from bellowsdesk.model.request import Json


class Teamwork(Editing):
    def people(self) -> list[str]:
        """The names of those who can own an RFQ."""
        return [account.name for account in notices.Team(self._home).owners]

    def assign(self, name: Name, owner: str, *, version: int | None = None) -> Enquiry:
        """Give it to one of `people`. With a blank, it is left to all of sales."""
        enquiry = self._open(name, version, DRAFTERS, tuple(STATES))
        if (owner := self._owner_named(owner)) == enquiry.owner:
            return enquiry
        # The overview dates a win or a loss by its last change.
        values: Json = {"owner": owner} | ({} if enquiry.editable else {"updated": enquiry.updated})
        with self._home.ledger.transaction(write=True):
            moved = self._move(enquiry, values, "gave it to", owner or "nobody")
            if moved.editable or moved.state == "quoted":
                news = f"{self.actor.name} has passed it on to {'you' if owner else 'sales'}"
                notices.tell_owner(self._home, moved, news, self.actor.name)
        return moved

    def refuse(self, name: Name, reason: str, *, version: int | None = None) -> Enquiry:
        """Say no to the prices that need approval, and send the draft back to its owner."""
        enquiry = self._open(name, version, ("admin",), EDITABLE)
        if not (unapproved := self.work_out(enquiry).unapproved):
            raise ConflictError(
                "there is nothing to refuse; no discount or price here is waiting for approval"
            )
        refusal = Refusal(self.actor.name, reason_given(reason), unapproved)
        if (enquiry.state, enquiry.decided.refusal) == ("draft", refusal):
            return enquiry
        decisions = replace(enquiry.decided, refusal=refusal).to_json()
        detail = f"{'; '.join(unapproved)}. {refusal.reason}"
        with self._home.ledger.transaction(write=True):
            moved = self._move(
                enquiry, {"state": "draft", "decisions": decisions}, "refused", detail
            )
            news = f"{refusal.by} has refused the prices. {refusal.reason}"
            notices.tell_owner(self._home, moved, news, refusal.by)
        return moved

    def approval_details(self, worked: DraftAnswer, enquiry: Enquiry | None = None) -> list[Json]:
        """Each price that needs approval, beside its list price and that price's breakdown.

        With the `enquiry`, a discount on the whole quote has its reason too.
        """
        return [to_json(price) for price in prices_to_approve(worked, enquiry)]

    def refusal(self, worked: DraftAnswer, enquiry: Enquiry) -> Refusal | None:
        """An approver's refusal, for as long as the prices are those that were refused."""
        return standing_refusal(worked, enquiry)

    def use_contact(
        self, name: Name, company: str, number: int, *, version: int | None = None
    ) -> Enquiry:
        """Address the quote to one of the customer's contacts, counted from 1."""
        record = self._customers.get(company)
        if not 1 <= number <= len(record.all_contacts):
            raise NotFoundError(
                f"{record.company} has no contact {number}; look at the customer's list of contacts"
            )
        # An address that was typed for this quote may be that of another site.
        address = self.get(name).request.get("customer", {}).get("address") or record.address
        details = {"company": record.company, "address": address}
        details |= asdict(record.all_contacts[number - 1])
        return self.edit(name, {"customer": details}, version=version)

    def _owner_named(self, typed: str) -> str:
        people, typed = self.people(), " ".join(typed[:200].split())
        # At the command line one may work without an account.
        for known in (*people, self.actor.name, ""):
            if known.casefold() == typed.casefold():
                return known
        hint = suggest(typed, people) or "; name an open account for sales, an engineer or an admin"
        raise InputError(f"{typed[:80]!r} cannot own an RFQ{hint}", place="owner")
