"""Lines that are no bellows, own terms, and what the clerk is told. FC-1 is 40.50 for 10."""

from datetime import date
from decimal import Decimal

import pytest

from bellowsdesk import InputError
from bellowsdesk.desk import kept_files
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.errors import NotAllowedError, NotFoundError
from bellowsdesk.model.agreement import agrees
from bellowsdesk.model.people import Actor
from bellowsdesk.model.request import Customer
from helpers import rfq

pytestmark = pytest.mark.usefixtures("quick")

FC1 = {"part": "FC-1"}
TYPED = {"family": "other", "description": "Bought-in flange", "quantities": [2]}
COC = {"family": "other", "charge": "coc", "quantities": [1]}


@pytest.fixture
def rfqs(desk):
    return desk.rfqs()


def worked(rfqs, draft):
    return rfqs.work_out(rfqs.get(draft.id))


def test_a_typed_item_waits_for_the_clerks_price_and_for_no_engineer(desk, rfqs):
    draft = rfqs.new(rfq(FC1, TYPED))
    with pytest.raises(InputError, match="line 2: This item has no price yet"):
        rfqs.issue(draft.id)
    rfqs.price(draft.id, 2, {2: "61.25"}, "")
    rfqs.edit(draft.id, lines={2: {"description": "Bought-in KF flange"}})
    assert worked(rfqs, draft).waits_for == "ready"
    quote = rfqs.issue(draft.id)
    line = quote.typed_answer.lines[1]
    assert (line.outcome, line.offered.part) == ("quote", "Bought-in KF flange")
    assert quote.answer["totals"]["total"] == "527.50"  # 405.00 + 2 x 61.25
    assert agrees(quote.typed_answer, desk.replay(quote.number))


def test_a_request_cannot_price_its_own_item(desk):
    assert desk.select(rfq(FC1, TYPED)).lines[1].outcome == "review"
    with pytest.raises(InputError, match="unknown field"):
        desk.select(rfq(TYPED | {"price": "1"}))


def test_a_standard_charge_is_converted_and_takes_no_discount(desk, clock):
    desk.customers.save(Customer("Example Instruments"), 10)
    answer = desk.select(rfq(FC1, COC, currency="GBP"))
    assert [str(line.offered.prices[0].unit) for line in answer.lines] == ["29.16", "28.00"]
    assert "Prices include your discount of 10%, except on line 2." in answer.totals.notes


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        (COC | {"charge": "tolling"}, "no standard charge 'tolling'; did you mean 'TOOLING'"),
        (COC | {"charge": "freight"}, "has no price yet"),
        ({"family": "other", "quantities": [1], "optional": True}, "has no description"),
    ],
)
def test_an_item_that_is_not_finished_says_why(rfqs, line, fault):
    assert fault in str(worked(rfqs, rfqs.new(rfq(line))).faults[0])


def test_an_optional_item_is_not_in_the_total(desk):
    totals = desk.select(rfq(FC1, COC | {"optional": "yes"})).totals
    assert (totals.total, totals.notes) == (
        405,
        ("The total does not include the optional line 2.",),
    )


@pytest.mark.parametrize(("price", "state"), [("29.75", "ready"), ("29.74", "approval")])
def test_a_cut_in_a_standard_charge_needs_approval_like_any_other(rfqs, price, state):
    draft = rfqs.price(rfqs.new(rfq(FC1, COC)).id, 2, {1: price}, "Goodwill")  # 15% off 35.00
    assert worked(rfqs, draft).waits_for == state


def test_a_hand_price_does_not_outlive_its_part(rfqs):
    draft = rfqs.price(rfqs.new(rfq(FC1)).id, 1, {10: "110"}, "Special")
    rfqs.edit(draft.id, lines={1: {"part": "FC-9"}})
    with pytest.raises(InputError, match="for 10 of FC-1, but the part is now FC-9"):
        rfqs.issue(draft.id)
    rfqs.edit(draft.id, lines={1: {"part": "FC-1", "compression": "0.05 in"}})
    assert rfqs.issue(draft.id).answer["totals"]["total"] == "1100.00"


def test_no_discount_is_claimed_on_a_hand_price(desk, rfqs):
    desk.customers.save(Customer("Example Instruments"), 10)
    draft = rfqs.price(rfqs.new(rfq(FC1)).id, 1, {10: "45"}, "Rush")
    assert worked(rfqs, draft).answer.totals.notes == ()
    rfqs.add_line(draft.id, FC1 | {"quantities": [10]})
    (note,) = worked(rfqs, draft).answer.totals.notes
    assert note == "Prices include your discount of 10%, except on line 1."
    rfqs.edit(draft.id, lines={1: {"quantities": [10, 100]}})
    (note,) = worked(rfqs, draft).answer.totals.notes
    assert note == "Prices include your discount of 10%, except for 10 on line 1."


def test_a_quote_has_its_own_terms_and_replays_with_them(desk, rfqs, run, clock):
    draft = rfqs.new(rfq(FC1 | {"date_required": "2027-03-11"}, FC1))
    words = [
        "--valid-days",
        7,
        "--tax-percent",
        "8,25",
        "--lead-days",
        12,
        "--note",
        "As discussed.",
    ]
    run("rfq", "terms", draft.name, *words, "--term", "Cash first.", "--term", "Ex works.")
    run("rfq", "terms", draft.name, "--line", 2, "--lead-days", 3)
    answer = (quote := rfqs.issue(draft.id)).typed_answer
    assert (answer.valid_until, answer.note) == (date(2027, 3, 8), "As discussed.")
    assert answer.terms == ("Cash first.", "Ex works.")
    assert (answer.totals.tax, answer.totals.total) == (Decimal("66.83"), Decimal("876.83"))
    first, second = (line.offered.prices[0] for line in answer.lines)
    assert (first.lead_days, second.lead_days) == (12, 3)
    assert "ships 2 days after the date required" in first.notes[0]
    assert agrees(answer, desk.replay(quote.number))

    rfqs.revise(draft.id)
    rfqs.terms(draft.id, dict.fromkeys(["valid_days", "tax_percent", "terms", "lead_days"], ""))
    usual = worked(rfqs, draft).answer
    assert (usual.valid_until, usual.totals.tax, usual.note) == (date(2027, 3, 31), 0, answer.note)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("valid_days", 3650, 3651),
        ("lead_days", 0, "1.5"),
        ("tax_percent", "99.9%", 100),
        ("note", "x" * 5000, "x" * 5001),
    ],
)
def test_a_term_is_kept_within_its_limit(rfqs, name, good, bad):
    draft = rfqs.terms(rfqs.new(rfq(FC1)).id, {name: good})
    assert name in draft.decisions["own"]
    with pytest.raises(InputError, match=f"^{name}: "):
        rfqs.terms(draft.id, {name: bad})


def test_only_sales_can_set_terms(desk):
    engineer = desk.rfqs(Actor("Engineer", frozenset({"engineer"})))
    with pytest.raises(NotAllowedError):
        engineer.terms(engineer.new(rfq(FC1)).id, {"valid_days": 5})


def test_the_clerk_sees_every_note_that_the_customer_will(rfqs, run, clock):
    draft = rfqs.new(rfq(FC1 | {"quantities": [1]}, FC1 | {"quantities": [450]}, currency="GBP"))
    shown = " ".join(run("rfq", "edit", draft.name, "reference=7").stdout.split())
    answer = rfqs.issue(draft.id).typed_answer
    notes = [
        *answer.totals.notes,
        *(n for each in answer.lines for n in each.offered.prices[0].notes),
    ]
    assert "days old" in notes[1] and "399 can ship from stock" in notes[-1]
    assert all(note in shown for note in notes)


def test_a_certificate_is_put_before_the_desk_and_the_customer_in_their_own_words(rfqs):
    draft = rfqs.new(rfq(FC1, FC1 | {"certificates": "CoC"}))
    worked = rfqs.work_out(draft)
    [warning], [remark] = rfqs.warnings(draft, worked), rfqs.remarks(worked)
    assert warning.startswith("Line 2:") and "Add each from the standard charges" in warning
    assert remark.startswith("Line 2: We will supply") and "Add each" not in remark


def test_an_approver_sees_the_list_price_on_the_command_line(rfqs, run):
    draft = rfqs.price(rfqs.new(rfq(FC1)).id, 1, {10: "20"}, "to match")
    assert "Line 1, for 10: USD 40.50" in run("rfq", "show", draft.name).stdout
    rfqs.refuse(draft.id, "Too low")
    assert "refused these prices: Too low" in run("rfq", "show", draft.name).stdout


def test_a_change_of_product_keeps_the_shops_units(rfqs):
    draft = rfqs.change_family(rfqs.new().id, 1, "coupling")
    assert draft.request["units"] == "inch"


def test_notes_and_files_are_kept_apart_from_the_quote(desk, rfqs, run, tmp_path):
    draft = rfqs.new(rfq(FC1))
    run("rfq", "note", draft.name, "They pay late.")
    kept = rfqs.attach(draft.id, Upload("C:\\drawings\\../a\nb.pdf", b"%PDF drawing"))
    assert (kept.name, rfqs.get(draft.id).version) == ("a b.pdf", draft.version)
    assert "pay late" not in str(rfqs.issue(draft.id).answer)
    assert "They pay late." in run("rfq", "show", draft.name).stdout
    written = run("rfq", "file", draft.name, kept.id, "--out", tmp_path / "out").stdout.strip()
    assert (tmp_path / "out" / written).read_bytes() == b"%PDF drawing"
    with pytest.raises(NotFoundError):
        rfqs.file(rfqs.new().id, kept.id)
    assert rfqs.files(rfqs.detach(draft.id, kept.id).id) == []


def test_files_are_kept_within_their_limits(rfqs, monkeypatch):
    monkeypatch.setattr(kept_files, "MAX_BYTES", 3)
    monkeypatch.setattr(kept_files, "MOST_FILES", 1)
    draft = rfqs.new()
    for content, cause in ((b"", "is empty"), (b"1234", "larger")):
        with pytest.raises(InputError, match=cause):
            rfqs.attach(draft.id, Upload("a", content))
    rfqs.attach(draft.id, Upload("a", b"123"))
    with pytest.raises(InputError, match="can have 1 files"):
        rfqs.attach(draft.id, Upload("b", b"1"))
