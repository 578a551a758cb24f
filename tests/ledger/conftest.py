from datetime import date
from decimal import Decimal

import pytest
import sqlalchemy as sa

from bellowsdesk.ledger import Ledger
from bellowsdesk.model.answer import Answer, Candidate, LineAnswer
from bellowsdesk.model.money import Totals
from bellowsdesk.model.request import Customer


def _answer(company="Acme", outcomes=("quote",), total="900.00", on=date(2026, 3, 2)):
    offered = (Candidate("stock", "FC-1", "pass", {"od_in": 0.25}, ()),)
    lines = tuple(
        LineAnswer(n, "electroformed", "Bellows", outcome, (9,), (), offered)
        for n, outcome in enumerate(outcomes, 1)
    )
    zero = Decimal(0)
    return Answer(
        release="r1",
        date=on,
        valid_until=date(2027, 4, 1),
        customer=Customer(company=company, name="Purchasing", email="buyer@example.com"),
        application="",
        reference="PO 77",
        currency="USD",
        units="inch",
        sample_prices=True,
        lines=lines,
        totals=total and Totals(Decimal(total), zero, zero, "Tax", zero, zero, Decimal(total)),
    ).to_json()


@pytest.fixture
def answer():
    return _answer


@pytest.fixture
def path(tmp_path):
    return tmp_path / "ledger.sqlite"


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, path):
    return f"sqlite:///{path}" if request.param == "sqlite" else request.getfixturevalue("database")


@pytest.fixture
def other(url):
    """A connection of someone else's."""
    engine = sa.create_engine(
        url.replace("postgresql", "postgresql+psycopg"), poolclass=sa.NullPool
    )
    with engine.connect() as connection:
        yield connection


@pytest.fixture
def ledger(url):
    with Ledger.open(url) as opened:
        yield opened


@pytest.fixture
def issue(ledger):
    """Issue a quote whose PDF is its own number and revision."""

    def issue(answer=None, **given):
        usual = {
            "prefix": "Q",
            "request": {"lines": []},
            "render": lambda number, revision: f"{number}/{revision}".encode(),
        }
        return ledger.issue(answer=answer or _answer(), **usual | given)

    return issue
