"""The inbox's views, blank drafts and customers in bulk, on both databases."""

from datetime import UTC, datetime, timedelta

from bellowsdesk.ledger import Ledger, views

BLANK = {"customer": {}, "units": "inch", "lines": [{"family": "formed"}]}


def test_a_view_leaves_out_blank_drafts_and_a_new_one_clears_the_old(url):
    with Ledger.open(url) as ledger:
        store = ledger.enquiries

        def start(request, **more):
            return store.create({"request": request, "source": "desk", "owner": "clerk"} | more).id

        typed = start(BLANK | {"application": "Valve"})
        start(BLANK, state="review")
        old = start(BLANK)
        store.change(store.get(old), {"updated": datetime.now(UTC) - timedelta(days=8)})
        assert start(BLANK) > old
        assert len(list(store.since(datetime.now(UTC), "draft"))) == 2

        view = views.waiting_for("clerk", own_states=["draft"], any_states=[], unless_owned_by=[])
        assert [row.id for row in store.page([], "", 9, 0, view=view)] == [typed]
        assert (store.count(view), store.count(views.owned_by("clerk"))) == (1, 2)
        store.record(typed, "clerk", "won", "first")
        store.record(typed, "clerk", "won", "second")
        assert store.last_details([typed], ["won"]) == {typed: "second"}


def test_customers_are_added_and_changed_together(url):
    values = dict.fromkeys(("company", "name", "email", "phone", "address"), "")
    with Ledger.open(url) as ledger:
        ledger.customers.save("a", values)
        ledger.customers.save_all({"b": values}, {"a": {"contacts": [{"name": "Stores"}]}})
        found = ledger.customers.find_all(["a", "b", "c"])
    assert {key: len(record.contacts) for key, record in found.items()} == {"a": 1, "b": 0}
