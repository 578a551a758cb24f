"""What a quote depends on besides its request and its release: the customer's terms, and stock."""

from bellowsdesk.desk.answering import Answering
from bellowsdesk.desk.home import Home
from bellowsdesk.model.decisions import Terms
from bellowsdesk.model.request import Customer
from bellowsdesk.pricing.customers import company_key


def terms_for(home: Home, answering: Answering, customer: Customer) -> Terms:
    units = home.settings().units
    if not home.has_ledger():
        return Terms(units, None, ordered={})
    ordered = {
        part: quantity
        for (part, count), quantity in home.ledger.orders.reserved().items()
        if answering.counts.get(part) == count
    }
    key = company_key(customer.company[:200])
    if (record := home.ledger.customers.find(key) if key else None) is None:
        return Terms(units, None, ordered=ordered)
    agreed = record.tax_percent, record.currency, record.terms
    return Terms(units, record.discount_percent, *agreed, ordered=ordered)


def release_recounted(home: Home, answering: Answering) -> None:
    """Free for good what a later count has replaced, or an equal figure would bring it back.

    This is done just before the next publish, so that a rollback still finds it held.
    """
    if home.has_ledger():
        for part, count in home.ledger.orders.reserved():
            if answering.counts.get(part) != count:
                home.ledger.orders.release(part, count)
