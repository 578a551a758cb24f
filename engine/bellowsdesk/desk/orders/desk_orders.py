"""Orders, as `Desk.orders` offers them."""

from bellowsdesk.desk.home import Home
from bellowsdesk.desk.letters import Letter
from bellowsdesk.desk.orders import confirmation, exporting, handover
from bellowsdesk.desk.orders.book import find_order
from bellowsdesk.desk.orders.webhook_setup import WebhookSetup
from bellowsdesk.desk.outbox import Outbox
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.model.enquiry import Once
from bellowsdesk.model.message import StoredMessage
from bellowsdesk.model.order import Order
from bellowsdesk.model.people import Actor
from bellowsdesk.model.request import Json


class Orders:
    """A cancelled order can be looked up, but not confirmed, sent or exported."""

    def __init__(self, home: Home):
        self._home = home
        self.webhook = WebhookSetup(home)

    def get(self, name: int | str) -> Order:
        """By its own number, or else the latest order of the RFQ or quote that is named."""
        return find_order(self._home, name)[1]

    def confirmation(self, name: int | str) -> Upload:
        """The PDF, which never changes once it is made."""
        return confirmation.of_order(self._home, *find_order(self._home, name))

    def send(
        self,
        name: int | str,
        actor: Actor,
        letter: Letter | None = None,
        *,
        once: Once | None = None,
    ) -> StoredMessage:
        """Mail the confirmation."""
        actor.need("sales")
        home, (enquiry, order) = self._home, find_order(self._home, name)
        pdf = confirmation.of_order(home, enquiry, order)
        mail = handover.mail(home, enquiry, order, pdf, letter or Letter(), automatic=False)
        return Outbox(home).send(mail, actor.name, handover.MAILED, once)

    def export(self, name: int | str, format: str = "csv") -> Upload:
        return exporting.export(self._home, self.get(name), format)

    def formats(self) -> Json:
        """The formats for `export`, as order-formats.json has them."""
        return exporting.formats(self._home)
