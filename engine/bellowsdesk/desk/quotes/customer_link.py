"""What a customer can do with a quote's link: view it and accept it."""

from bellowsdesk.desk.home import Home
from bellowsdesk.desk.quotes.issuing import Issuer
from bellowsdesk.desk.typed_input import reason_given
from bellowsdesk.errors import ConflictError
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.quote import Quote


class CustomerLinks:
    def __init__(self, home: Home):
        self._home = home

    def open(self, secret: str) -> tuple[Enquiry, Quote]:
        store = self._home.ledger.enquiries
        store.expire(self._home.today())
        enquiry = store.by_link(secret)
        return enquiry, Issuer(self._home).fetch(enquiry.name, enquiry.revision)

    def accept(self, secret: str, revision: int, name: str, order: str) -> None:
        """Only the revision that was on the screen can be accepted."""
        enquiry, _ = self.open(secret)
        if enquiry.state == "won":
            return
        if enquiry.state != "quoted" or enquiry.revision != revision:
            raise ConflictError(
                "this quotation has expired or been changed; "
                "reload the page, or ask us for a new quotation"
            )
        name, ledger = reason_given(name, "name"), self._home.ledger
        with ledger.transaction(write=True):
            ledger.enquiries.change(enquiry, {"state": "won"})
            said = f"revision {revision}. {order[:500]}".strip(". ")
            ledger.enquiries.record(enquiry.id, f"{name[:100]} (customer)", "accepted", said)
            values = {
                "box": "incoming",
                "kind": "acceptance",
                "raw": b"",
                "state": "accepted",
                "attention": True,
            }
            values |= {
                "enquiry_id": enquiry.id,
                "subject": f"{enquiry.name} was accepted",
                "reason": f"By {name[:100]}, {said}.",
            }
            ledger.messages.add([f"accepted {enquiry.id} {enquiry.version}"], values)
