"""Orders, as `Desk.orders` offers them."""

from bellowsdesk.desk.home import Home
from bellowsdesk.desk.orders import confirmation
from bellowsdesk.desk.orders.book import find_order
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.model.order import Order


class Orders:
    def __init__(self, home: Home):
        self._home = home

    def get(self, name: int | str) -> Order:
        """By its own number, or else the latest order of the RFQ or quote that is named."""
        return find_order(self._home, name)[1]

    def confirmation(self, name: int | str) -> Upload:
        """The PDF, which never changes once it is made. A cancelled order is refused."""
        return confirmation.of_order(self._home, *find_order(self._home, name))
