"""Orders, and mail to the customer: their pages and their API."""

import hashlib
import secrets
from typing import Any

from fastapi import APIRouter, Response
from pydantic import Base64Bytes, Field

from bellowsdesk.desk import letters
from bellowsdesk.desk.accounts import digest
from bellowsdesk.desk.letters import Letter
from bellowsdesk.desk.orders.webhook_setup import WebhookState
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.model.enquiry import Once
from bellowsdesk.model.json_form import to_json
from bellowsdesk.sheets.writing import MEDIA_TYPES
from bellowsdesk.web.access import Admin, AdminToken, AnyToken, Sales, SalesToken, Staff, Visit
from bellowsdesk.web.api import Body, Key, once, router
from bellowsdesk.web.pages import download, go, page
from bellowsdesk.web.problems import AsciiJson

routes = APIRouter(include_in_schema=False)
api = router("Orders")


@routes.get("/rfqs/{name}/send")
def send_page(visit: Sales, name: str) -> Response:
    enquiry, outbox = visit.rfqs.get(name), visit.desk.outbox
    return page(
        visit,
        "send.html",
        enquiry=enquiry,
        letter=outbox.draft(enquiry),
        files=outbox.attachable(enquiry),
        most_megabytes=letters.MAX_BYTES // 10**6,
        sending=visit.desk.typed_settings.mail.send,
        key=secrets.token_urlsafe(16),
    )


@routes.post("/rfqs/{name}/send")
def send(visit: Sales, name: str) -> Response:
    enquiry, letter = visit.rfqs.get(name), _typed_letter(visit)
    revision = visit.number("revision") if "revision" in visit.form else None
    visit.desk.outbox.send_quote(
        enquiry, visit.actor, letter, revision=revision, once=_pressed_once(visit, letter)
    )
    return go(visit, f"/rfqs/{enquiry.id}")


@routes.get("/rfqs/{name}/order.pdf")
def order_pdf(visit: Staff, name: str) -> Response:
    return _pdf(visit, name)


@routes.get("/rfqs/{name}/order.csv")
def order_csv(visit: Staff, name: str, format: str = "csv") -> Response:
    return _csv(visit, name, format)


@routes.post("/rfqs/{name}/order/send")
def send_order(visit: Sales, name: str) -> Response:
    letter = _typed_letter(visit)
    item = visit.desk.orders.send(name, visit.actor, letter, once=_pressed_once(visit, letter))
    return go(visit, f"/rfqs/{item.enquiry_id}")


@routes.get("/accounts/webhook")
def webhook_page(visit: Admin) -> Response:
    return page(visit, "webhook.html", webhook=visit.desk.orders.webhook.get(visit.actor))


@routes.post("/accounts/webhook")
def change_webhook(visit: Admin) -> Response:
    setup, do = visit.desk.orders.webhook, visit.typed("do")
    if do == "off":
        setup.turn_off(visit.actor)
        return go(visit, "/accounts/webhook")
    state = setup.set(visit.typed("url"), visit.actor, new_secret=do == "new_secret")
    return page(visit, "webhook.html", webhook=state)


def _typed_letter(visit: Visit) -> Letter:
    return Letter(
        to=visit.typed("to"),
        copies=[visit.typed("copies")],
        subject=visit.typed("subject"),
        message=visit.typed("message"),
        files=[visit.number(f"file.{id}") for id in visit.group("file")],
        uploads=visit.uploads("uploads"),
    )


def _pressed_once(visit: Visit, letter: Letter) -> Once | None:
    """A form that is posted twice, just as it was, sends one mail."""
    if not (key := visit.typed("key")):
        return None
    asked = digest(ascii([visit.request.url.path, key, _gist(letter)]))
    return Once(asked, asked)


def _gist(letter: Letter) -> list[Any]:
    uploads = [each for each in letter.uploads if isinstance(each, Upload)]
    sums = [(name, hashlib.sha256(data).hexdigest()) for name, data in uploads]
    return [letter.to, letter.copies, letter.subject, letter.message, letter.files, sums]


def _pdf(visit: Visit, name: str) -> Response:
    file = visit.desk.orders.confirmation(name)
    return download(file.data, file.name, "application/pdf")


def _csv(visit: Visit, name: str, format: str) -> Response:
    file = visit.desk.orders.export(name, format)
    return download(file.data, file.name, MEDIA_TYPES["csv"])


class Enclosure(Body):
    name: str
    content: Base64Bytes


class Mailing(Body):
    to: str = Field(default="", description="By default, the customer's address.")
    copies: list[str] = Field(default=[])
    subject: str = Field(default="", description="By default, the template's.")
    message: str = Field(default="", description="By default, the template's.")
    files: list[int] = Field(default=[], description="The ids of files that are kept with the RFQ.")
    uploads: list[Enclosure] = Field(default=[])

    def letter(self) -> Letter:
        uploads = [Upload(each.name, each.content) for each in self.uploads]
        return Letter(self.to, self.copies, self.subject, self.message, self.files, uploads)


class QuoteMailing(Mailing):
    revision: int | None = Field(
        default=None, description="The revision that you saw. Any other refuses the mail."
    )


class WebhookAddress(Body):
    url: str
    new_secret: bool = False


@api.get("/api/rfqs/{name}/send")
def draft_of_mail(visit: SalesToken, name: str) -> Response:
    """The mail that would be sent with a quote, and the files that can be attached."""
    enquiry, outbox = visit.rfqs.get(name), visit.desk.outbox
    letter = outbox.draft(enquiry)
    words = {"to": letter.to, "subject": letter.subject, "message": letter.message}
    return AsciiJson(
        words | {"revision": enquiry.revision, "attachable": to_json(outbox.attachable(enquiry))}
    )


@api.post("/api/rfqs/{name}/send")
def send_quote(
    visit: SalesToken, name: str, body: QuoteMailing | None = None, key: Key = None
) -> Response:
    """Put a mail with the quote into the outbox."""
    body = body or QuoteMailing()
    letter = body.letter()
    item = visit.desk.outbox.send_quote(
        visit.rfqs.get(name),
        visit.actor,
        letter,
        revision=body.revision,
        once=once(visit, key, _gist(letter)),
    )
    return AsciiJson(to_json(item))


@api.get("/api/orders/{name}")
def get_order(visit: AnyToken, name: str) -> Response:
    """By its own number, or else the latest order of the RFQ or quote that is named."""
    return AsciiJson(visit.desk.orders.get(name).to_json())


@api.get("/api/orders/{name}/confirmation", response_class=Response)
def confirmation(visit: AnyToken, name: str) -> Response:
    """The PDF, which never changes."""
    return _pdf(visit, name)


@api.get("/api/orders/{name}/export", response_class=Response)
def export_order(visit: AnyToken, name: str, format: str = "csv") -> Response:
    """As CSV. The format is csv, odoo, erpnext or one of the home's own."""
    return _csv(visit, name, format)


@api.post("/api/orders/{name}/send")
def send_confirmation(
    visit: SalesToken, name: str, body: Mailing | None = None, key: Key = None
) -> Response:
    """Put a mail with the confirmation into the outbox."""
    letter = (body or Mailing()).letter()
    item = visit.desk.orders.send(name, visit.actor, letter, once=once(visit, key, _gist(letter)))
    return AsciiJson(to_json(item))


@api.get("/api/order-formats")
def order_formats(visit: AnyToken) -> Response:
    return AsciiJson(visit.desk.orders.formats())


@api.get("/api/order-webhook")
def get_webhook(visit: AdminToken) -> Response:
    return _webhook(visit.desk.orders.webhook.get(visit.actor))


@api.put("/api/order-webhook")
def set_webhook(visit: AdminToken, body: WebhookAddress) -> Response:
    """Set where quote.won and order.cancelled are posted. The reply has the secret."""
    return _webhook(
        visit.desk.orders.webhook.set(body.url, visit.actor, new_secret=body.new_secret)
    )


@api.delete("/api/order-webhook")
def turn_off_webhook(visit: AdminToken) -> Response:
    return _webhook(visit.desk.orders.webhook.turn_off(visit.actor))


def _webhook(state: WebhookState) -> Response:
    return AsciiJson(to_json(state))
