import io

import pytest
from pypdf import PdfReader

from bellowsdesk import InputError
from bellowsdesk.desk.pdf_process import PdfProcess
from helpers import rfq

STOCK = {"part": "FC-1", "compression": "0.1 in", "external_pressure": "100 psi"}
MADE = {"od": "1 in", "compression": "0.313 in", "cycles": 1_000_000}
OTHER = {"part": "FC-9"}


@pytest.fixture
def sheets(monkeypatch):
    """The lines on each sheet of the last PDF, which is not really made."""
    last = []

    def pdf(_, settings, quotation, progress=None):
        last[:] = quotation.sheets()
        return b"%PDF-"

    monkeypatch.setattr(PdfProcess, "pdf", pdf)
    return last


def test_identical_lines_share_a_sheet_however_they_were_typed(desk, sheets):
    retyped, harder = STOCK | {"compression": ".1in"}, STOCK | {"external_pressure": "101 psi"}
    desk.quote(rfq(STOCK, OTHER, retyped, harder, STOCK | {"quantities": [11]}, STOCK))
    assert sheets == [[1, 3, 6], [2], [4], [5]]


@pytest.mark.parametrize(
    ("usual", "choice", "expected"),
    [
        ("all", "", [1, 2, 3]),
        ("not_stock", "", [2]),
        ("none", "", []),
        ("none", "All", [1, 2, 3]),
        ("all", "not stock", [2]),
        ("all", "1, 3", [1, 3]),
        ("none", "2-3", [2, 3]),
    ],
)
def test_the_seller_chooses_the_lines(desk, configure, sheets, usual, choice, expected):
    configure(design_sheets=usual)
    desk.quote(rfq(STOCK, MADE, OTHER), sheets=choice)
    assert sheets == [[number] for number in expected]


@pytest.mark.parametrize("choice", ["0", "3", "1-3", "2-1", "some", "1;2"])
def test_a_choice_of_lines_that_are_not_there_is_refused(desk, choice):
    with pytest.raises(InputError, match=r"^sheets: "):
        desk.quote(rfq(STOCK, OTHER), sheets=choice)
    assert desk.quotes() == []


def test_a_choice_stays_with_its_line_and_does_not_bar_a_new_request(desk, run, sheets):
    rfqs = desk.rfqs()
    draft = rfqs.new(rfq(STOCK, MADE, OTHER))
    run("rfq", "sheets", draft.name, "3")
    rfqs.sheet(draft.id, 2, True)
    rfqs.remove_line(draft.id, 1)
    rfqs.sheet(draft.id, 1, False)
    quote = rfqs.issue(draft.id)
    assert sheets == [[2]]
    assert desk.quote(rfq(STOCK), revises=quote.number).revision == 2


def test_a_line_without_a_sheet_still_states_its_duty(desk):
    quote = desk.quote(rfq(STOCK, OTHER, OTHER), sheets="2-3")
    *offer, sheet = (
        " ".join(p.extract_text().split()) for p in PdfReader(io.BytesIO(quote.pdf)).pages
    )
    for text in ("Line 1 · FC-1", "External pressure 100 psi", "rated for 100,000 cycles"):
        assert text in " ".join(offer)
    assert "Design sheet · Lines 2, 3" in sheet
    assert quote.warnings == []


def test_a_template_that_cannot_leave_sheets_out_is_named(desk, edit, sheets):
    edit("templates/quote.html", "line in sheets", "line in offered")
    assert desk.quote(rfq(STOCK)).warnings == []
    assert "templates/quote.html" in desk.quote(rfq(STOCK), sheets="none").warnings[0]


def test_progress_can_be_seen_while_a_quote_is_printed(desk, monkeypatch):
    rfqs, seen = desk.rfqs(), []
    draft = rfqs.new(rfq(STOCK))

    def pdf(_, settings, quotation, progress):
        progress(3, 20)
        seen.append(rfqs.printing(draft.id))
        return b"%PDF-"

    monkeypatch.setattr(PdfProcess, "pdf", pdf)
    rfqs.issue(draft.id, sheet_progress=lambda *counts: seen.append(counts))
    assert seen == [(3, 20), {"done": 3, "sheets": 20}]
    assert rfqs.printing(draft.id) is None


def test_every_door_warns_of_text_that_prints_as_boxes(desk, run, sheets, tmp_path):
    draft = desk.rfqs().new(rfq(STOCK, customer={"company": "Acme \u0378"}))
    assert "U+0378" in run("rfq", "show", draft.name).stdout
    assert "U+0378" in run("rfq", "issue", draft.name, "--out", tmp_path).stderr
