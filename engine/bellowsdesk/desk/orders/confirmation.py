"""An order's confirmation. It is made once, and kept with the RFQ."""

from bellowsdesk.desk.home import Home, starter_folder
from bellowsdesk.desk.pdf_process import Confirmation
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.errors import ConflictError
from bellowsdesk.model.answer import Answer
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.order import Order


def check_stands(order: Order) -> None:
    if order.cancelled:
        raise ConflictError(
            f"order {order.number} was cancelled on {order.cancelled}, so it cannot be confirmed "
            "or exported; if the customer orders again, mark the quote as won"
        )


def make(home: Home, order: Order) -> bytes:
    answer = Answer.from_json(home.ledger.get(order.quote, order.revision).answer)
    starter = starter_folder() / "templates"
    return home.pdfs.pdf(home.settings(), Confirmation(order, answer, starter))


def keep(home: Home, enquiry: Enquiry, order: Order, pdf: bytes) -> Upload:
    """The first one stays. It is outside the limit on an RFQ's files, which must not stop a win."""
    with home.ledger.transaction(write=True, turn=f"files of {enquiry.id}"):
        if kept := _kept(home, enquiry, order):
            return kept
        home.ledger.attachments.add(enquiry.id, "confirmation", _name(order), pdf, "Bellowsdesk")
    return Upload(_name(order), pdf)


def of_order(home: Home, enquiry: Enquiry, order: Order) -> Upload:
    check_stands(order)
    return _kept(home, enquiry, order) or keep(home, enquiry, order, make(home, order))


def _kept(home: Home, enquiry: Enquiry, order: Order) -> Upload | None:
    store = home.ledger.attachments
    for each in store.of_enquiry(enquiry.id):
        if (each.kind, each.name) == ("confirmation", _name(order)):
            return Upload(each.name, store.get(enquiry.id, each.id)[1])
    return None


def _name(order: Order) -> str:
    return f"{order.number}.pdf"
