"""Mail to customers. It is written to the ledger whole, with the change that it tells of."""

from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

from bellowsdesk.desk.home import Home
from bellowsdesk.errors import Code, ConflictError, InputError
from bellowsdesk.intake.messages.mail_headers import plain_address
from bellowsdesk.model.answer import Answer
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.message import PENDING, StoredMessage
from bellowsdesk.model.people import Actor
from bellowsdesk.model.request import Json
from bellowsdesk.model.settings import Settings

if TYPE_CHECKING:
    from bellowsdesk.rules.policy import Policy

_WHAT_WE_READ = "This is what we read. If any of it is wrong, please reply with the right value."


class Outbox:
    def __init__(self, home: Home):
        self._home = home

    def at_cap(self, enquiry: Enquiry | None, address: str, policy: "Policy") -> str:
        """Why nothing more may be sent unattended, if so."""
        post = self._home.ledger.messages
        thread = post.of_enquiry(enquiry.id) if enquiry else []
        if sum(item.box == "outgoing" for item in thread) >= policy.most_to_a_thread:
            return (
                "This thread has reached its limit of automatic replies. Please answer it yourself."
            )
        if (
            post.sent_to(address, datetime.now(UTC) - timedelta(days=1))
            >= policy.most_to_a_recipient
        ):
            return (
                "This address has reached its limit of automatic replies for one day. "
                "Please answer it yourself."
            )
        return ""

    def send_quote(self, enquiry: Enquiry, actor: Actor) -> StoredMessage:
        actor.need("sales")
        if enquiry.state not in ("quoted", "no_fit"):
            raise ConflictError(
                f"{enquiry.name} has no open quote to send; issue, revise or reopen it first"
            )
        if not (address := plain_address(enquiry.request["customer"].get("email", ""))):
            raise InputError(
                "the quote has no usable e-mail address; revise it to add one", code=Code.MISSING
            )
        with self._home.ledger.transaction(write=True):
            self._home.ledger.enquiries.record(
                enquiry.id, actor.name, "mailed the quote to", address
            )
            return self.write("quote", enquiry, address, {}, automatic=False)

    def write(
        self, kind: str, enquiry: Enquiry, to: str, names: Json, *, automatic: bool = True
    ) -> StoredMessage:
        from bellowsdesk.documents.mail import compose

        ledger, settings = self._home.ledger, self._home.settings()
        answer = pdf = None
        if kind == "quote":
            answer = Answer.from_json(ledger.get(enquiry.name).answer)
            pdf = f"{enquiry.name}.pdf", ledger.pdf(enquiry.name)
        names = {
            "read": [],
            "customer": {"name": "", "company": ""} | enquiry.request["customer"],
            "number": enquiry.name,
            "revision": enquiry.revision,
            "link": settings.public.link_to(enquiry.link),
            "automatic": automatic,
        } | names
        text = self._home.pdfs.printer(settings).text(f"mail/{kind}.txt", answer, names)
        # A home's own template may be older than this part of the reply.
        if any(line not in text for line in names["read"]):
            text = "\n".join([text.rstrip(), "", _WHAT_WE_READ, "", *names["read"]])
        thread = [
            item
            for item in ledger.messages.of_enquiry(enquiry.id)
            if item.kind in ("mail", "pasted") and item.address == to
        ]
        last = thread[0] if thread else None
        mail = compose(
            text,
            sender=(settings.seller.name, sender_address(settings)),
            to=to,
            tag=f"RFQ-{enquiry.id}",
            answers=last.subject if last else "",
            references=[*last.details.get("references", ()), last.message_id]
            if last and last.message_id
            else (),
            automatic=automatic,
            pdf=pdf,
        )
        sending = settings.mail.send
        values = {
            "box": "outgoing",
            "kind": kind,
            "enquiry_id": enquiry.id,
            "address": to,
            "raw": mail.as_bytes(),
        }
        values |= {
            "subject": str(mail["Subject"]),
            "message_id": str(mail["Message-ID"]),
            "details": {"revision": enquiry.revision},
        }
        values |= {"state": PENDING} if sending else {"state": "kept", "reason": "Sending is off."}
        return ledger.messages.add([str(mail["Message-ID"])], values)[0]


def sender_address(settings: Settings) -> str:
    stated = settings.mail.from_ or settings.seller.email
    if not (address := plain_address(stated)):
        raise InputError(
            "give the address that mail is sent from",
            file="settings.json",
            place="mail.from",
            code=Code.MISSING,
        )
    return address
