"""Random costings, held against the same rules worked in exact fractions."""

import re
from datetime import date
from decimal import Decimal
from fractions import Fraction as F
from math import floor
from random import Random

import pytest

from bellowsdesk.model.money import Costing, CostItem
from bellowsdesk.model.request import Customer

RATE_AND_PLACES = {"USD": ("1", 2), "EUR": ("0.9", 2), "JPY": ("150.5", 0), "KWD": ("0.30715", 3)}
KINDS = ("setup", "piece", "surcharge_percent", "surcharge_piece")


def random_costing(random):
    def amount():
        return Decimal(random.randint(1, 99_999)).scaleb(-random.randint(2, 5))

    kinds = ["piece", *random.choices(KINDS, k=random.randint(0, 5))]
    items = tuple(CostItem(f"Secret {kind}", kind, amount()) for kind in kinds)
    if random.random() < 0.5:
        return Costing("table", items=items)
    least = sorted(random.sample(range(1, 200), 4))
    prices = sorted((amount() for _ in least), reverse=True)
    return Costing("stock", tuple(zip(least, prices, strict=True)), 0, items)


def expected_unit(costing, quantity, currency, discount, expedite):
    setup, piece, percent, each = (
        sum(F(item.amount) for item in costing.items if item.kind == kind) for kind in KINDS
    )
    if costing.list_prices:
        reached = [price for least, price in costing.list_prices if least <= quantity]
        setup, piece = 0, F(min(reached, default=costing.list_prices[0][1]))
    elif quantity >= 100:
        piece *= F(4, 5)
    rate, places = RATE_AND_PLACES[currency]
    unit = piece * (1 + F(percent, 100)) + each + F(setup, quantity)
    unit *= (F(5, 4) if expedite else 1) * (1 - F(discount) / 100) * F(rate)
    return F(max(floor(unit * 10**places + F(1, 2)), 1), 10**places)


@pytest.mark.parametrize("currency", RATE_AND_PLACES)
def test_prices_agree_with_exact_fractions_and_add_up(book, currency):
    random = Random(currency)
    hints = 0
    for _ in range(250):
        costing, expedite = random_costing(random), random.random() < 0.3
        discount = Decimal(random.choice([0, random.randint(1, 999)])) / 10
        deal = book.deal(Customer(), currency, date(2026, 3, 2), discount_percent=discount)
        quantities = [*sorted(random.sample(range(1, 220), 3)), random.randint(220, 10**7)]
        prices = deal.prices(costing, quantities, expedite=expedite)
        terms = (currency, discount, expedite)

        assert [price.quantity for price in prices] == quantities
        assert [p.unit for p in prices] == sorted((p.unit for p in prices), reverse=True)
        for price in prices:
            assert F(price.unit) == expected_unit(costing, price.quantity, *terms) > 0
            assert price.total == price.unit * price.quantity
            assert sum(step.amount for step in price.breakdown) == price.unit
            rounding = sum(step.amount for step in price.breakdown if step.label == "Rounding")
            assert abs(rounding) <= deal.minor_unit * Decimal("1.1")

            notes = " ".join(price.notes)
            assert "Secret" not in notes
            breaks = [least for least, _ in costing.list_prices] or [100]
            no_dearer = {
                least
                for least in breaks
                if least > price.quantity
                and expected_unit(costing, least, *terms) * least <= F(price.total)
            }
            hint = re.search(r"(\d+) cost no more", notes)
            assert int(hint[1]) in no_dearer if hint else not no_dearer
            hints += bool(hint)

        totals = deal.totals([price.total for price in prices[:2]])
        assert totals.total == totals.subtotal + totals.minimum_charge + totals.tax
        assert totals.subtotal + totals.minimum_charge == max(totals.subtotal, totals.minimum_order)
    assert hints > 20
