"""Look an order up."""

import re
from dataclasses import replace

from bellowsdesk.desk.home import Home
from bellowsdesk.desk.orders.making import make_order
from bellowsdesk.errors import NotFoundError
from bellowsdesk.model.answer import Answer
from bellowsdesk.model.enquiry import Enquiry
from bellowsdesk.model.order import Order

_NUMBER = re.compile(r"(.+)-O([0-9]{1,6})", re.IGNORECASE)


def find_order(home: Home, name: int | str) -> tuple[Enquiry, Order]:
    """By its own number, or else the latest order of the RFQ or quote that is named."""
    own = _NUMBER.fullmatch(str(name).strip())
    enquiry = home.ledger.enquiries.get(own[1] if own else name)
    orders = orders_of(home, enquiry)
    if own:
        orders = [each for each in orders if each.number.endswith(f"-O{int(own[2])}")]
    if not orders:
        raise NotFoundError(
            f"there is no such order of {enquiry.name}; a quote gets an order when it is won"
        )
    return enquiry, orders[-1]


def orders_of(home: Home, enquiry: Enquiry) -> list[Order]:
    """Oldest first."""
    if is_older_win(enquiry):
        return [_older_win(home, enquiry)]
    return home.ledger.orders.of_enquiry(enquiry.id)


def is_older_win(enquiry: Enquiry) -> bool:
    return enquiry.state == "won" and not enquiry.order_number


def _older_win(home: Home, enquiry: Enquiry) -> Order:
    """No quantities were recorded then, but the note may name them."""
    answer = Answer.from_json(home.ledger.get(enquiry.name).answer)
    log = home.ledger.enquiries.log(enquiry.id)
    win = next((event for event in log if event.action in ("won", "accepted")), None)
    order = make_order(
        answer,
        {},
        quote=enquiry.name,
        revision=enquiry.revision,
        sequence=0,
        on=(win.time if win else enquiry.updated).astimezone(home.now().tzinfo).date(),
        note=win.detail.partition(". ")[2] if win else "",
        accepted_by=win.actor if win else "",
    )
    return replace(order, valued_at_first_quantity=True)
