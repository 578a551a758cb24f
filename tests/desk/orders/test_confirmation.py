"""An order's confirmation: made once, mailed, and never in the way of a win."""

from contextlib import closing

import pypdfium2
import pytest

from bellowsdesk.desk import kept_files
from bellowsdesk.desk.letters import Letter
from bellowsdesk.desk.pdf_process import PdfProcess
from bellowsdesk.documents import Printer
from bellowsdesk.errors import ConflictError, InputError, NotAllowedError
from deals import ADMIN, ENGINEER, attached, opened, outbox, quote, win

REAL_PDF = PdfProcess.pdf


@pytest.fixture
def as_html(quick, monkeypatch):
    """The templates are filled in, but nothing is laid out."""
    monkeypatch.setattr(PdfProcess, "pdf", REAL_PDF)
    monkeypatch.setattr(Printer, "render", lambda _, html: html.encode())


def test_a_home_without_the_templates_prints_and_mails_the_whole_order(desk, monkeypatch):
    monkeypatch.setattr(PdfProcess, "_quote", lambda *_: b"%PDF-")
    for name in ("order.html", "mail/order.txt"):
        (desk.home / "templates" / name).unlink()
    order = win(desk, po="<b>A&B</b>", confirm=True)
    file = desk.orders.confirmation(order.quote)
    with closing(pypdfium2.PdfDocument(file.data)) as pdf:
        text = " ".join(pdf[0].get_textpage().get_text_bounded().split())
    # 180 + 35 is 35 short of the minimum, and 8.25% of 250 is 20.625.
    for words in (
        "Sample prices",
        "Your PO <b>A&B</b>",
        "Your part number: AC-77",
        "2 $90.00 $180.00 14 days",
        "Wooden crate 1 $35.00 $35.00 –",
        "Minimum-order charge $35.00",
        "Sales tax (8.25%) $20.63",
        "Total $270.63",
        "Payment is due 30 days",
    ):
        assert words in text
    assert "LEAK" not in text
    [mail] = [opened(desk, item) for item in outbox(desk, "order")]
    assert (mail["To"], attached(mail)) == ("ann@acme.example", {f"{order.number}.pdf": file.data})
    for words in ("your order <b>A&B</b>.", "Total: $270.63", "sample prices"):
        assert words in mail.get_body().get_content()


def test_it_stays_as_it_was_made_and_is_mailed_only_when_asked(desk, as_html, edit):
    order = win(desk)
    edit("templates/order.html", "Thank you", "Many thanks")
    assert b"Thank you" in desk.orders.confirmation(order.number).data
    assert outbox(desk, "order") == []
    with pytest.raises(NotAllowedError):
        desk.orders.send(order.number, ENGINEER)
    item = desk.orders.send(order.number, ADMIN, Letter(copies=["stores@acme.example"]))
    assert (item.state, opened(desk, item)["Cc"]) == ("kept", "stores@acme.example")
    assert [file.kind for file in desk.rfqs().files(order.quote)] == ["confirmation"]


def test_a_broken_template_is_put_before_the_desk_and_the_pdf_is_made_later(desk, as_html, edit):
    edit("templates/order.html", "order.currency", "order.coinage")
    order = win(desk, confirm=True)
    [flag] = desk.reception.page(None)
    assert flag.subject == f"The confirmation of {order.number} was not made or mailed"
    assert "order.html" in flag.reason
    assert (desk.rfqs().get(order.quote).state, outbox(desk, "order")) == ("won", [])
    with pytest.raises(InputError, match="coinage"):
        desk.orders.confirmation(order.number)
    edit("templates/order.html", "order.coinage", "order.currency")
    assert b"$270.63" in desk.orders.confirmation(order.number).data
    assert len(desk.rfqs().files(order.quote)) == 1


def test_neither_a_missing_address_nor_the_limit_on_files_stops_a_win(desk, quick, monkeypatch):
    monkeypatch.setattr(kept_files, "MOST_FILES", 0)
    order = win(desk, {"company": "Acme Ltd"}, confirm=True)
    assert [flag.subject for flag in desk.reception.page(None)] == [
        f"The confirmation of {order.number} was not mailed"
    ]
    assert (
        desk.orders.send(order.number, ADMIN, Letter("a@acme.example")).address == "a@acme.example"
    )


def test_a_cancelled_order_is_not_confirmed_or_exported(desk, as_html, configure):
    order, sent = win(desk, confirm=True), []
    configure(mail={"send": True})
    waiting = desk.orders.send(order.number, ADMIN)
    desk.rfqs().reopen(order.quote)
    for refused in (
        lambda: desk.orders.confirmation(order.quote),
        lambda: desk.orders.export(order.number),
        lambda: desk.orders.send(order.number, ADMIN),
        lambda: desk.reception.retry(outbox(desk, "order")[0].id, ADMIN),
    ):
        with pytest.raises(ConflictError, match="cancelled"):
            refused()
    desk.reception.work(waiting.id, lambda *mail: sent.append(mail))
    assert (desk.reception.get(waiting.id).state, sent) == ("withdrawn", [])

    enquiry, [old] = desk.rfqs().get(order.quote), desk.rfqs().files(order.quote)
    assert desk.outbox.attachable(enquiry) == []
    with pytest.raises(InputError, match="own order"):
        desk.outbox.send_quote(enquiry, ADMIN, Letter(files=[old.id]))
    desk.rfqs().won(order.quote, quantities={1: 5})
    again = desk.orders.confirmation(order.quote)
    assert (again.name, b"$400.50" in again.data) == (f"{order.quote}-O2.pdf", True)


def test_an_older_win_keeps_its_mark_and_a_note_that_the_customer_never_sees(desk, as_html, run):
    enquiry, store = quote(desk), desk._home.ledger.enquiries
    store.change(enquiry, {"state": "won"})
    store.record(enquiry.id, "sam", "won", "revision 1. 5 pieces, PO 12")
    shown = [desk.orders.export(enquiry.id, each).data for each in ("csv", "odoo", "erpnext")]
    for each in (*shown, run("order", "show", enquiry.id).stdout_bytes):
        assert b"Valued at the first quantity" in each
        assert b"5 pieces, PO 12" in each
    confirmation = desk.orders.confirmation(enquiry.id).data
    assert b"Valued at the first quantity" in confirmation and b"5 pieces" not in confirmation
