"""Each side of the starter policy's limits on an unattended quote."""

import json
from dataclasses import replace

import pytest

from bellowsdesk.model.request import Customer
from bellowsdesk.rules.policy import Facts, Policy
from helpers import ROOT, mail

SOUND = Facts("mail", 2, 2, 0, 0, 0, 405.0, False, False, False, False)


@pytest.fixture
def is_quoted(desk, quick, clock):
    def is_quoted(text, **headers):
        item, _ = desk.reception.read_mail(mail(text, **headers), "mail.eml")
        # Held by the policy, and not because the test's text was misread.
        assert not item.details["unread"]
        return {"answered": True, "held": False}[item.state]

    return is_quoted


@pytest.mark.parametrize(
    ("facts", "actions"),
    [
        ({}, []),
        ({"custom_lines": 2, "cautions": 1, "channel": "webhook"}, []),
        ({"value": 9999.99}, []),
        ({"value": 10000.0}, ["hold"]),
        ({"value": None}, ["hold"]),
        ({"questions": 1}, ["ask"]),
        ({"lines_quoted": 1}, ["hold"]),
        ({"sample_prices": True}, ["hold"]),
        ({"has_notes": True}, ["hold"]),
        ({"has_certificates": True}, ["hold"]),
        ({"stale_rate": True}, ["hold"]),
        ({"discount_by_name_only": True}, ["hold"]),
    ],
    ids=str,
)
def test_each_rule_objects_to_its_own_fact_unless_it_is_known_to_hold(facts, actions):
    policy = Policy(json.loads((ROOT / "rules" / "policy.json").read_bytes()), "policy.json")
    assert [action for action, _ in policy.objections(replace(SOUND, **facts))] == actions


def test_the_value_is_of_all_lines_at_their_dearest_quantities(is_quoted):
    # At 31.50 each, 317 come to 9,985.50 and 318 to 10,017.00.
    assert is_quoted("Part: FC-1\nQuantities: 10, 317")
    assert not is_quoted("Part: FC-1\nQuantities: 10, 318, 25")
    two_lines = "Line 1\nPart: FC-1\nQuantity: 200\n\nLine 2\nPart: FC-1\nQuantity: {}"
    assert is_quoted(two_lines.format(117))
    assert not is_quoted(two_lines.format(118))


def test_the_value_limit_is_in_the_price_books_currency(is_quoted, clock):
    clock.set("2026-01-01T12:00Z")  # at 0.90, 318 come to only EUR 9,015.30
    assert is_quoted("Currency: EUR\nPart: FC-1\nQuantity: 317")
    assert not is_quoted("Currency: EUR\nPart: FC-1\nQuantity: 318")


def test_an_exchange_rate_serves_for_45_days(is_quoted, clock):
    clock.set("2026-02-15T23:59:59Z")  # the rate is of 1 January
    assert is_quoted("Currency: EUR\nPart: FC-1\nQuantity: 10")
    clock.advance(seconds=1)
    assert not is_quoted("Currency: EUR\nPart: FC-1\nQuantity: 10")
    assert is_quoted("Currency: USD\nPart: FC-1\nQuantity: 10")


def test_a_discount_goes_unattended_only_to_an_address_known_to_be_the_customers(desk, is_quoted):
    desk.customers.save(Customer("Acme", email="buyer@acme.example"), "10")
    # A record with no discount, such as any quote leaves, vouches for no address.
    desk.customers.save(Customer("Sample Distributor", email="buyer@elsewhere.example"))
    for company, address, known in (
        ("Acme", "buyer@acme.example", True),
        ("Acme", "other@acme.example", False),
        ("Sample Distributor", "buyer@distributor.example", True),
        ("Sample Distributor", "buyer@elsewhere.example", False),
    ):
        text = f"Company: {company}\nPart: FC-1\nQuantity: 10"
        assert is_quoted(text, From=address) == known, address
