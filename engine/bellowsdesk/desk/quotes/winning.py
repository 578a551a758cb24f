"""Record that a quote is won, as an order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bellowsdesk.desk import kept_files
from bellowsdesk.desk.orders.book import orders_of
from bellowsdesk.desk.orders.mailed import MailedOrder, mailed_order
from bellowsdesk.desk.orders.placing import Win, place
from bellowsdesk.desk.quotes.issuing import Issuer
from bellowsdesk.desk.quotes.stored_rfqs import Name, StoredRfqs
from bellowsdesk.desk.uploads import Source, contents
from bellowsdesk.errors import NotFoundError
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.order import Order


class Winning(StoredRfqs):
    def won(
        self,
        name: Name,
        note: str = "",
        *,
        version: int | None = None,
        po: str = "",
        quantities: Mapping[int, int] | None = None,
        files: Sequence[Source] = (),
        message: int | None = None,
        confirm: bool = False,
    ) -> Enquiry:
        """The customer has accepted, at the issued prices. The last valid day counts in full.

        `quantities` are by line. One that is not named takes its first, or is left out if it is
        optional. `message` is the mail that brought the order. With `confirm`, the customer is
        mailed the confirmation.
        """
        enquiry, ledger = self._open(name, version, ("sales",), ("quoted",)), self._home.ledger
        mail = None if message is None else ledger.messages.get(message)
        if mail and mail.enquiry_id != enquiry.id:
            raise NotFoundError(f"message {message} is not one of {enquiry.name}", place="message")
        note = f"From message {mail.id}. {note}".strip() if mail else note
        uploads = [contents(each, kept_files.MAX_BYTES) for each in files]
        win = Win(self.actor.name, "won", po, note, quantities or {}, uploads, confirm)

        def deal_with_the_mail(won: Enquiry, _: Order) -> None:
            if mail:
                ledger.messages.change(mail, {"attention": False})
                others = ledger.messages.of_enquiry(won.id)
                if not any(each.attention and each.box == "incoming" for each in others):
                    self._store.change(
                        won, {"decisions": replace(won.decided, unread=[]).to_json()}
                    )

        place(self._home, self._releases.answering(), enquiry, win, deal_with_the_mail)
        return self._store.get(enquiry.id)

    def mailed_order(self, name: Name) -> MailedOrder | None:
        """What the customer's latest mail seems to order, for a clerk to confirm with `won`."""
        if (enquiry := self.get(name)).state != "quoted":
            return None
        thread = self._home.ledger.messages.of_enquiry(enquiry.id)
        if not any(each.attention for each in thread):
            return None
        return mailed_order(thread, Issuer(self._home).answer(enquiry.name))

    def orders(self, name: Name) -> list[Order]:
        """Oldest first. All but the last are cancelled."""
        return orders_of(self._home, self.get(name))
