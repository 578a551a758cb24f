"""Mail to the team, when something waits for one of them."""

from bellowsdesk.desk.home import Home
from bellowsdesk.model.enquiry import Enquiry


def moved(home: Home, before: Enquiry | None, after: Enquiry, by: str) -> None:
    return None


def tell_owner(home: Home, enquiry: Enquiry, news: str) -> None:
    return None
