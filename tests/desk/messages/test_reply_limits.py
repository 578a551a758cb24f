"""When the desk stops replying by itself, and whose reply may change a quote."""

from datetime import timedelta
from email.utils import format_datetime

import pytest

from bellowsdesk.desk.outbox import Outbox
from helpers import mail, replying_to

pytestmark = pytest.mark.usefixtures("quick", "clock")

TEN = "Part: FC-1\nQuantity: 10"


@pytest.fixture
def fetch(desk):
    """Take a mail as if from the mailbox. Return its state, and how many replies it got."""

    def fetch(raw):
        queue = desk.reception
        before, (item, _) = len(queue.page("outgoing")), queue.take_mail(raw)
        queue.work(item.id, None)
        return queue.get(item.id).state, len(queue.page("outgoing")) - before

    return fetch


def test_a_mail_that_lay_in_the_mailbox_for_more_than_30_days_gets_no_reply(desk, fetch, clock):
    def aged(**span):
        return mail(TEN, Date=format_datetime(clock.moment - timedelta(**span)))

    assert fetch(aged(days=30)) == ("answered", 1)
    assert fetch(aged(days=30, seconds=1)) == ("held", 0)
    # A person who hands in an old mail means it to be answered.
    assert desk.reception.read_mail(aged(days=31), "old.eml")[0].state == "answered"


def test_a_thread_gets_five_replies(fetch, outbox):
    fetch(mail(TEN))
    taken = [fetch(replying_to(outbox()[0], f"Quantity: {n}")) for n in range(11, 16)]
    assert taken == [("answered", 1)] * 4 + [("held", 0)]
    assert fetch(mail(TEN)) == ("answered", 1)


def test_an_address_gets_twenty_replies_in_any_24_hours(desk, fetch, clock):
    earlier = {"box": "outgoing", "kind": "quote", "raw": b"", "address": "buyer@customer.example"}
    for count in range(19):
        desk._home.ledger.messages.add([str(count)], earlier | {"state": "sent"})
    assert fetch(mail(TEN)) == ("answered", 1)
    clock.advance(days=1, seconds=-1)
    assert fetch(mail(TEN)) == ("held", 0)
    assert fetch(mail(TEN, From="other@customer.example")) == ("answered", 1)
    clock.advance(seconds=2)
    assert fetch(mail(TEN)) == ("answered", 1)


def test_a_cap_that_is_reached_while_a_quote_is_made_undoes_the_quote(desk, fetch, monkeypatch):
    said = iter(["", "Reached."])
    monkeypatch.setattr(Outbox, "at_cap", lambda *_: next(said))
    assert (fetch(mail(TEN)), desk.quotes()) == (("pending", 0), [])


def test_a_quotes_number_in_a_subject_counts_only_from_its_own_customer(desk, fetch):
    fetch(mail(TEN))
    subject = f"About {desk.quotes()[0].number}"
    fetch(mail("Quantity: 25", Subject=subject, From="other@customer.example"))
    assert [item.address for item in desk.reception.thread(1)] == ["buyer@customer.example"] * 2
    fetch(mail("Quantity: 25", Subject=subject))
    assert desk.rfqs().get(1).revision == 2


def test_a_reply_changes_no_order_no_work_of_the_desks_and_nobody_elses_quote(desk, fetch, outbox):
    rfqs = desk.rfqs()
    for _ in range(5):
        fetch(mail(TEN))
    rfqs.won(2)
    rfqs.revise(3)
    rfqs.issue(rfqs.discount(rfqs.revise(4).id, "5", "Agreed").id)
    senders = ["buyer@customer.example"] * 4 + ["other@customer.example"]
    for sent, sender in zip(outbox(), senders, strict=True):
        fetch(replying_to(sent, "Quantity: 25", From=sender))
    asked = [rfqs.get(id).request["lines"][0]["quantities"] for id in range(1, 6)]
    assert asked == ["25", "10", "10", "10", "10"]


@pytest.mark.parametrize(("days", "outcome"), [(30, ("ignored", 0)), (31, ("answered", 1))])
def test_the_same_request_is_quoted_again_once_its_quote_has_expired(
    fetch, outbox, clock, days, outcome
):
    fetch(mail(TEN))
    clock.advance(days=days)
    assert fetch(replying_to(outbox()[0], TEN)) == outcome
