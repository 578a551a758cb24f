"""A quote's link belongs to one customer."""

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations

from bellowsdesk import NotFoundError
from bellowsdesk.ledger import Ledger
from bellowsdesk.ledger.migrations.versions import v0005_links
from helpers import rfq

pytestmark = pytest.mark.usefixtures("quick")

ACME = {"company": "Acme Ltd", "name": "Buyer", "email": "buyer@acme.example"}


def revise(desk, before, after):
    """Return the links of the first revision and of the second."""
    number = desk.quote(rfq({"part": "FC-1"}, customer=before)).number
    first = desk.rfqs().get(number).link
    desk.quote(rfq({"part": "FC-9"}, customer=after), revises=number)
    return first, desk.rfqs().get(number).link


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (ACME, ACME | {"company": "Bolt Ltd"}),
        (ACME, ACME | {"email": "buyer@acne.example"}),
        (ACME, {"company": "Acme Ltd"}),
        ({"name": "Buyer"}, {"name": "Seller"}),
        ({"name": "Buyer"}, ACME),
        ({}, ACME),
    ],
)
def test_a_revision_for_another_customer_is_out_of_the_first_ones_reach(desk, before, after):
    first, second = revise(desk, before, after)
    with pytest.raises(NotFoundError):
        desk.links.open(first)
    with pytest.raises(NotFoundError):
        desk.links.accept(first, 2, "Buyer", "")
    enquiry, quote = desk.links.open(second)
    assert (enquiry.state, quote.revision) == ("quoted", 2)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (ACME, ACME | {"company": "ACME Ltd.", "email": "Buyer@Acme.example", "phone": "1"}),
        ({"company": "Acme Ltd"}, ACME),
        ({"email": ACME["email"]}, ACME),
        ({"name": "Buyer"}, {"name": "Buyer"}),
    ],
)
def test_the_same_customer_keeps_the_link(desk, before, after):
    first, _ = revise(desk, before, after)
    assert desk.links.open(first)[1].revision == 2


def test_a_link_that_an_earlier_version_gave_to_two_customers_is_replaced(desk):
    shared, _ = revise(desk, ACME, {"company": "Bolt Ltd"})
    kept, _ = revise(desk, ACME, ACME)
    with Ledger.open(desk.home / "ledger.sqlite") as ledger, ledger.transaction(write=True) as db:
        db.exec_driver_sql("UPDATE enquiries SET link = ? WHERE id = 1", (shared,))
        with Operations.context(MigrationContext.configure(db)):
            v0005_links.upgrade()
    with pytest.raises(NotFoundError):
        desk.links.open(shared)
    assert desk.links.open(desk.rfqs().get(1).link)[0].company == "Bolt Ltd"
    assert desk.links.open(kept)[0].id == 2
