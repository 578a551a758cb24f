"""What follows from an order: its confirmation, and word to other systems."""

from bellowsdesk.desk.home import Home
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.order import Order


def prepare(home: Home, order: Order) -> bytes | None:
    return None


def placed(home: Home, enquiry: Enquiry, order: Order, pdf: bytes | None, *, confirm: bool) -> None:
    return None


def cancelled(home: Home, enquiry: Enquiry, order: Order) -> None:
    return None
