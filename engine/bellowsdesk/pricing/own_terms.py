"""A quote's terms: the price book's, under the customer's own, under those set for this quote."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from bellowsdesk.model.decisions import OwnTerms, Terms
from bellowsdesk.model.request import Rfq
from bellowsdesk.pricing.book import PriceBook
from bellowsdesk.pricing.deal import Deal

_AGREED = "Agreed with you, in place of any other term that differs: "


def deal_for(
    book: PriceBook, rfq: Rfq, on: date, standing: Terms, own: OwnTerms, discount: Decimal | None
) -> Deal:
    """`discount` is one that is given to this quote."""
    discount = standing.discount if discount is None else discount
    deal = book.deal(rfq.customer, rfq.currency or standing.currency, on, discount_percent=discount)
    agreed = [f"{_AGREED}{standing.agreed}"] if standing.agreed else []
    taxes = own.tax_percent, standing.tax_percent, deal.tax_percent
    return replace(
        deal,
        valid_until=deal.valid_until if own.valid_days is None else on + timedelta(own.valid_days),
        tax_percent=next(percent for percent in taxes if percent is not None),
        terms=(*deal.terms, *agreed) if own.terms is None else own.terms,
        lead_days=own.lead_days,
    )
