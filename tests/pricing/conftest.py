import json
from datetime import date

import pytest

from bellowsdesk.model.request import Customer
from bellowsdesk.pricing import PriceBook

# Round figures, so that every expected price can be worked by hand.
BOOK = {
    "sample": False,
    "currency": "USD",
    "validity_days": 30,
    "minimum_order": 250,
    "quantity_breaks": [{"min_quantity": 1, "factor": 1}, {"min_quantity": 100, "factor": 0.8}],
    "customers": [
        {"company": "Acme, Inc.", "discount_percent": 10},
        {"domain": "acme.example", "discount_percent": 15},
        {"email": "Lab@acme.example", "discount_percent": 20},
        {"email": "exempt@acme.example", "tax_percent": 0},
    ],
    "lead_times": {
        "stock_on_hand": [{"min_quantity": 1, "days": 2}],
        "stock_short": [{"min_quantity": 1, "days": 21}],
        "table": [{"min_quantity": 1, "days": 35}, {"min_quantity": 500, "days": 50}],
        "custom": [{"min_quantity": 1, "days": 60}],
    },
    "expedite": {"surcharge_percent": 25, "lead_factor": 0.5, "min_days": 3},
    "tax": {"label": "VAT", "percent": 7.5},
    "rate_stale_days": 31,
    "rates": [
        {"currency": "EUR", "date": "2026-03-01", "rate": 0.9},
        {"currency": "EUR", "date": "2026-01-01", "rate": 0.8},
        {"currency": "JPY", "date": "2026-03-01", "rate": 150.5},
        {"currency": "KWD", "date": "2026-03-01", "rate": 0.30715},
    ],
}


@pytest.fixture(scope="session")
def book_text():
    """The book's JSON with some entries replaced; None removes one."""
    return lambda **changes: json.dumps(
        {name: value for name, value in (BOOK | changes).items() if value is not None}
    )


@pytest.fixture(scope="session")
def book(book_text):
    return PriceBook.parse(book_text(), "pricebook.json")


@pytest.fixture
def deal(book):
    return book.deal(Customer(), None, date(2026, 3, 2))
