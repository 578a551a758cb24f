"""FC-1 costs 40.50 from 10 and 31.50 from 100. There are 400 on hand, which ship in 5 or 7 days."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from decimal import Decimal

import pytest

from bellowsdesk import Desk, InputError, NotFoundError
from bellowsdesk.desk.orders import handover
from bellowsdesk.desk.orders.mailed import read_order
from bellowsdesk.desk.quotes.customer_link import CHANGES_A_DAY
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.errors import ConflictError, TooOftenError
from bellowsdesk.model.agreement import agrees
from bellowsdesk.model.message import StoredMessage
from helpers import mail, rfq

pytestmark = pytest.mark.usefixtures("no_pdfs")
PREPARED = handover.Prepared(b"%PDF-")
TOOLING = {"family": "other", "charge": "TOOLING", "quantities": [1]}
COC = {"family": "other", "charge": "COC", "quantities": [1], "optional": True}


def fc1(*quantities):
    return {"part": "FC-1", "quantities": list(quantities)}


@pytest.fixture
def quoted(desk, quick):
    """With a tax of 8.25%."""
    rfqs = desk.rfqs()
    draft = rfqs.terms(rfqs.new(rfq(fc1(10, 250), TOOLING, COC)).id, {"tax_percent": "8.25"})
    rfqs.issue(draft.id)
    return rfqs.get(draft.id)


def days(desk, *lines):
    return [line.offered.prices[0].lead_days for line in desk.select(rfq(*lines)).lines]


@pytest.mark.parametrize(
    ("chosen", "lines", "tax", "total"),
    [
        ([], [(10, "405.00"), (1, "850.00")], "103.54", "1358.54"),
        (["1=250"], [(250, "7875.00"), (1, "850.00")], "719.81", "9444.81"),
        (["1=250", "2=0", "3=1"], [(250, "7875.00"), (1, "35.00")], "652.58", "8562.58"),
        (["1=0", "2=0", "3=1"], [(1, "35.00")], "20.63", "270.63"),  # made up to 250.00
    ],
)
def test_an_order_has_the_chosen_quantities(desk, quoted, run, chosen, lines, tax, total):
    run("rfq", "won", quoted.name, "--po", "4500 17", *(f"--quantity={each}" for each in chosen))
    order = desk.orders.get(quoted.name).to_json()
    assert [(each["quantity"], each["total"]) for each in order["lines"]] == lines
    assert (order["po"], order["totals"]["tax"], order["totals"]["total"]) == (
        "4500 17",
        tax,
        total,
    )
    (listed,) = desk.inbox.page(search="4500")
    assert (listed.total, listed.po) == (Decimal(total), "4500 17")
    assert desk.inbox.overview().won_value == {"USD": Decimal(total)}


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({1: 100}, "is quoted for 10 or 250, not for 100"),
        ({4: 1}, "line 4: has no price"),
        ({4: 0}, "line 4: has no price"),
        ({1: 0, 2: 0}, "nothing is chosen"),
    ],
)
def test_what_was_not_quoted_cannot_be_ordered(desk, quoted, chosen, cause):
    with pytest.raises(InputError, match=cause):
        desk.rfqs().won(quoted.id, quantities=chosen)
    assert desk.rfqs().get(quoted.id).state == "quoted"


def test_an_order_never_changes_and_undoing_the_win_cancels_it(desk, quoted):
    rfqs = desk.rfqs()
    rfqs.won(quoted.id, po="A77", quantities={1: 250})
    with closing(sqlite3.connect(desk.home / "ledger.sqlite")) as ledger:
        for change in ("UPDATE orders SET document = '{}'", "DELETE FROM orders"):
            with pytest.raises(sqlite3.IntegrityError, match="never changes"):
                ledger.execute(change)
    reopened = rfqs.reopen(quoted.id)
    assert (reopened.state, reopened.total, reopened.po) == ("quoted", quoted.total, "")
    assert desk.inbox.page(search="A77") == []
    rfqs.won(quoted.id, po="B88")
    first, second = rfqs.orders(quoted.id)
    assert (first.po, bool(first.cancelled), second.po, second.cancelled) == (
        "A77",
        True,
        "B88",
        None,
    )
    assert (desk.orders.get(first.number), desk.orders.get(quoted.name)) == (first, second)


def test_a_quote_that_is_not_won_has_no_order(desk, quoted):
    with pytest.raises(NotFoundError, match="gets an order when it is won"):
        desk.orders.get(quoted.name)


@pytest.mark.parametrize("where", ["sqlite", "postgresql"])
def test_accepting_twice_or_from_two_places_makes_one_order(
    desk, quoted, request, monkeypatch, where
):
    if where == "postgresql":
        desk.move_ledger(request.getfixturevalue("database"))
    # All three have seen the quote open before any of them writes.
    together = threading.Barrier(3)
    monkeypatch.setattr(handover, "prepare", lambda *_: (together.wait(60), PREPARED)[1])

    def accept(po):
        with Desk(desk.home) as own:
            if po != "desk":
                return own.links.accept(quoted.link, 1, "Buyer", po, {1: 250})
            try:
                own.rfqs().won(quoted.id, po=po)
            except ConflictError:
                return None

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(accept, ["phone", "laptop", "desk"]))
    desk.links.accept(quoted.link, 1, "Buyer", "again")
    (order,) = desk.rfqs().orders(quoted.id)
    won = desk.rfqs().get(quoted.id)
    assert order.po != "again" and (won.po, won.total) == (order.po, order.totals.total)
    assert sum(event.action in ("won", "accepted") for event in desk.rfqs().log(won.id)) == 1


def test_a_customer_can_attach_the_po_but_not_drop_a_required_charge(desk, quoted):
    with pytest.raises(InputError, match="line 2: is part of the offer"):
        desk.links.accept(quoted.link, 1, "Buyer", "7", {2: 0})
    desk.links.accept(quoted.link, 1, "Buyer", "7", {3: 1}, [Upload("po.pdf", b"%PDF po")])
    (file,) = (each for each in desk.rfqs().files(quoted.id) if each.kind == "customer")
    assert desk.rfqs().file(quoted.id, file.id) == ("po.pdf", b"%PDF po")
    with pytest.raises(ConflictError, match="must stay"):
        desk.rfqs().detach(quoted.id, file.id)


def test_a_customer_declines_with_a_reason(desk, quoted):
    with pytest.raises(InputError, match="reason: is needed"):
        desk.links.decline(quoted.link, 1, "Buyer", " ")
    desk.links.decline(quoted.link, 1, "Buyer", "Too slow")
    lost = desk.rfqs().get(quoted.id)
    assert (lost.state, lost.reason) == ("lost", "Too slow")
    assert "Too slow" in desk.reception.page(None)[0].reason
    with pytest.raises(ConflictError):
        desk.links.accept(quoted.link, 1, "Buyer", "")


def test_a_change_that_is_asked_for_must_be_dealt_with_before_the_next_revision(desk, quoted):
    for _ in range(CHANGES_A_DAY):
        desk.links.ask_for_change(quoted.link, 1, "Buyer", "Make it 500")
    with pytest.raises(TooOftenError):
        desk.links.ask_for_change(quoted.link, 1, "Buyer", "Make it 600")
    rfqs = desk.rfqs()
    assert rfqs.get(quoted.id).state == "quoted"
    with pytest.raises(InputError, match="Buyer asked for a change: Make it 500"):
        rfqs.issue(rfqs.revise(quoted.id).id)


def test_a_clerk_confirms_a_mailed_order(desk, quoted):
    text = "We hereby order 250 pieces as quoted.\nOur purchase order no. 4500123 applies."
    raw = mail(text, From="buyer@example.com", Subject=f"Re: {quoted.name}")
    item, rfqs = desk.reception.read_mail(raw, "po.eml")[0], desk.rfqs()
    mailed = rfqs.mailed_order(quoted.id)
    assert (rfqs.get(quoted.id).state, mailed.po, mailed.quantities) == (
        "quoted",
        "4500123",
        {1: 250},
    )
    won = rfqs.won(quoted.id, po=mailed.po, quantities=mailed.quantities, message=mailed.message)
    assert (won.total, won.decided.unread) == (Decimal("9444.81"), [])
    assert not desk.reception.get(item.id).attention


@pytest.mark.parametrize(
    ("text", "po", "quantities"),
    [
        ("PO-88123 attached, for 250 pcs.", "PO-88123", {1: 250}),
        ("P.O. # 250-10 is attached", "250-10", {}),
        ("Bestellung Nr. B-2027/17: 10 Stück", "B-2027/17", {1: 10}),
        ("Please order 250, or 10 at first.", "", {}),
        ("Order number is 9912. We pay $250 or 10.5%.\n> 250 at $31.50", "9912", {}),
    ],
)
def test_a_mail_gives_only_what_it_plainly_says(starter, text, po, quantities):
    item = StoredMessage(
        1, "incoming", "mail", "held", "", True, 1, None, 1, "", "", "", {"text": text}
    )
    found = read_order(item, starter.select(rfq(fc1(10, 250)), top=1))
    assert (found.po, found.quantities) == (po, quantities)


@pytest.mark.parametrize(("second", "expected"), [(100, [7, 5]), (101, [7, 28])])
def test_the_lines_of_a_quote_share_the_stock(desk, quick, second, expected):
    assert days(desk, fc1(300), fc1(second)) == expected


def test_a_line_keeps_enough_for_its_largest_quantity(desk, quick):
    assert days(desk, fc1(10, 400), fc1(1)) == [5, 28]


def test_open_orders_reduce_the_stock_until_a_newer_count(desk, edit):
    def count(old, new):
        edit("catalog/electroformed/inventory.csv", f"FC-1,{old}", f"FC-1,{new}")
        desk.catalog.publish()

    rfqs, before = desk.rfqs(), desk.quote(rfq(fc1(300)))
    rfqs.won(before.number)
    assert (days(desk, fc1(100)), days(desk, fc1(101))) == ([5], [28])
    after = desk.quote(rfq(fc1(101)))
    rfqs.reopen(before.number)
    assert days(desk, fc1(101)) == [5]
    assert agrees(after.typed_answer, desk.replay(after.number))

    rfqs.won(before.number)
    assert agrees(before.typed_answer, desk.replay(before.number))
    count(400, 120)
    assert days(desk, fc1(120)) == [5]
    desk.catalog.rollback()
    assert days(desk, fc1(101)) == [28]
    desk.catalog.publish()
    count(120, 400)
    assert days(desk, fc1(400)) == [7]
