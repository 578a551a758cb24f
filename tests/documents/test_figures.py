"""Figures that we paint ourselves, against WeasyPrint's own painting of the same SVG."""

import math
import re

import numpy as np
import pypdfium2
import pytest
import weasyprint
from hypothesis import given
from hypothesis import strategies as st
from markupsafe import Markup

from bellowsdesk.documents import Printer, pdf_figures, pdf_paths, svg
from bellowsdesk.model.quotation import Quotation
from helpers import ROOT, rfq

TEMPLATES = ROOT / "templates"


def darkness(pdf):
    """Averaged over a millimetre or so, since WeasyPrint does not kern the letters of an SVG."""
    document = pypdfium2.PdfDocument(pdf)
    pages = [page.render(scale=2, grayscale=True).to_numpy().astype(float) for page in document]
    document.close()
    return [page[:1584, :1224].reshape(198, 8, 153, 8).mean(axis=(1, 3)) for page in pages]


def test_a_quote_looks_as_weasyprint_alone_would_print_it(starter):
    formed = {"family": "formed", "id_min": "80 mm", "compression": "10 mm"}
    answer = starter.select(rfq({"part": "FC-1", "compression": "0.1 in"}, formed))
    printer = Printer(TEMPLATES, starter.typed_settings)
    html = printer.html(Quotation(answer, "Q-1", 1))
    assert len(pdf_figures.take_out(html, None)[1]) == html.count("<svg") == 4
    alone = weasyprint.HTML(string=html, base_url=f"{TEMPLATES}/").write_pdf()
    for ours, theirs in zip(darkness(printer.render(html)), darkness(alone), strict=True):
        assert np.abs(ours - theirs).max() < 40
        assert np.abs(ours - theirs).mean() < 0.05


@pytest.mark.parametrize(
    "mark",
    [
        '<rect width="1" height="1" fill="red"/>',
        '<path d="m0 0l1 1" fill="red"/>',
        '<path d="M0 0A1 2 0 0 1 1 1" fill="red"/>',
        '<path d="M0 0L1 1" fill="currentColor"/>',
        '<path d="M0 0L1 1" fill="rgba(0, 0, 0, 0.5)"/>',
        '<text x="1" y="1" fill="red" font-weight="bold">A</text>',
        '<text x="1" y="1" fill="red">A&nbsp;B</text>',
    ],
)
def test_any_other_mark_is_left_to_weasyprint(mark):
    html = svg.picture(10, 10, "Trial", [Markup(mark)])
    assert pdf_figures.take_out(html, None) == (html, {})


@given(st.floats(0.5, 200), st.floats(0, 2 * math.pi), st.floats(0.1, 3), st.booleans())
def test_an_arc_keeps_to_its_circle(radius, start, turn, clockwise):
    angles = start, start + (turn if clockwise else -turn)
    first, last = (f"{radius * math.cos(a):.6f} {radius * math.sin(a):.6f}" for a in angles)
    drawn = pdf_paths.operators(f"M{first}A{radius:.6f} {radius:.6f} 0 0 {clockwise:d} {last}")
    points = np.array(re.findall(rb"-?[\d.]+", drawn), dtype=float).reshape(-1, 2)
    assert points[-1] == pytest.approx([float(each) for each in last.split()], abs=2e-3)
    for at in range(0, len(points) - 1, 3):
        for t in (0.2, 0.5, 0.8):
            weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]
            assert np.hypot(*(weights @ points[at : at + 4])) == pytest.approx(radius, 4e-4, 2e-3)
