import io
import re
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from pypdf import PdfReader

from bellowsdesk.documents import Printer
from bellowsdesk.errors import InputError
from bellowsdesk.model.quotation import Quotation
from bellowsdesk.model.request import Customer
from bellowsdesk.model.settings import Settings
from documents.answers import FIGURES, answer, line, no_fit, part, price, review

TEMPLATES = Path(__file__).parents[2] / "templates"
SETTINGS = {"seller": {"name": "Acme Bellows", "sample": True, "logo": "logo.svg"}}


def printer_for(folder, settings):
    return Printer(folder, Settings.from_json(settings))


def pages(answered, folder=TEMPLATES, **settings):
    pdf = printer_for(folder, SETTINGS | settings).pdf(Quotation(answered, "Q-17", 2))
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def html(answered, folder=TEMPLATES, **settings):
    return printer_for(folder, SETTINGS | settings).html(Quotation(answered, "Q-17", 2))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(TEMPLATES, tmp_path / "my templates")


@pytest.fixture(scope="module")
def quote():
    return pages(answer())


def test_page_one_is_the_offer(quote):
    for text in (
        "Acme Bellows",
        "Example Instruments",
        "Q-17, revision 2",
        "Valid until April 8, 2026",
        "3,000 $47.83 $143,490.00 35 days",
        "For 10: Includes set-up.",
        "Minimum-order charge $36.00",
        "Sales tax (8.25%) $82.50",
        "$1,082.50",
        "Delivery is ex works.",
        "On which side does the pressure act?",
    ):
        assert text in quote[0]
    assert "draft" not in " ".join(quote).lower()


def test_the_design_sheet_is_one_page(quote):
    _, sheet = quote
    for text in (
        "Compression 0.095 in ≤ 0.1904 in 50%",
        "Spring rate 13.14 lbf/in ≥ 10 lbf/in 31%",
        "Length 0.924 in ≤ 1 in 7.6%",
        "Your operating point: 0.095 in at 40 psi",
        "as soft as 9.2 lbf/in",
        "Ends: A and B",
        "Life is taken as 100,000 cycles.",
        "10 at $104.25",
    ):
        assert text in sheet
    assert "published method" in quote[0] and "published method" not in sheet
    assert "Air does not harm" not in sheet


def test_samples_are_declared_on_every_page_until_replaced(quote):
    assert all("Sample prices and sample seller" in page for page in quote)
    assert "Sample prices:" in html(answer(), seller={"name": "Acme"})
    assert "Sample seller:" in html(answer(sample_prices=False))
    assert "Sample " not in html(answer(sample_prices=False), seller={"name": "Acme"})


def test_no_template_can_print_the_breakdown(folder):
    (folder / "quote.html").write_text("{{ answer }}")
    assert "96.40" in html(answer(), folder)
    assert "Mandrel" not in html(answer(line(), no_fit(2)), folder)


def test_one_line_under_review_makes_a_draft_of_every_page():
    printed = pages(answer(line(), review(2), no_fit(3)))
    assert all("DRAFT" in page for page in printed)
    for text in ("Line 2: Sea water attacks nickel.", "Indicative total", "Not offered"):
        assert text in printed[0]
    assert "No part gives this stroke" in " ".join(printed)
    assert sum("Design sheet" in page for page in printed) == 2


def test_no_fit_is_a_letter_with_the_nearest_misses():
    (letter,) = pages(answer(no_fit(), totals=None))
    for text in ("sorry", "No part gives this stroke", "FC-1", "the limit is 0.149 in"):
        assert text in letter
    assert "0.5 in O.D." in letter
    assert "$" not in letter
    assert "0.74 in is asked" not in letter


def test_a_request_passed_to_an_engineer_is_not_called_a_no_fit():
    letter = html(answer(review(candidates=()), totals=None))
    assert "Passed to an engineer" in letter
    assert "sorry" not in letter


@pytest.mark.parametrize("count", [1, 7, 23, 60])
def test_each_line_is_offered_once_under_a_table_header(folder, count):
    (folder / "electroformed" / "sheet.html").write_text("")
    lines = [line(n, candidates=(part(f"P{n}X"),)) for n in range(1, count + 1)]
    printed = pages(answer(*lines), folder)
    assert re.findall(r"P(\d+)X", " ".join(printed)) == [str(n) for n in range(1, count + 1)]
    assert all("Unit price" in page for page in printed if re.search(r"P\d+X", page))


def test_a_line_with_more_quantities_than_a_page_holds_loses_none():
    prices = tuple(price(n, f"{n}.01") for n in range(101, 171))
    printed = " ".join(pages(answer(line(candidates=(part(prices=prices),)))))
    assert all(f"${n}.01" in printed for n in range(101, 171))


def test_what_the_customer_typed_is_printed_as_typed():
    tag = '<img src="notes.png">{{ 7 * 7 }}'
    (letter,) = pages(answer(no_fit(), customer=Customer("Łódź Ø25 <b>&", tag, "W" * 150)))
    assert "Łódź Ø25 <b>&" in letter
    assert tag in letter
    assert 1 < max(map(len, re.findall("W+", letter))) < 50


def test_paper_and_locale_follow_the_settings():
    sizes = {"Letter": (612, 792), "a4": (595, 842)}
    for paper, size in sizes.items():
        pdf = printer_for(TEMPLATES, {"paper": paper}).pdf(Quotation(answer(no_fit()), "Q-1", 1))
        assert tuple(map(round, PdfReader(io.BytesIO(pdf)).pages[0].mediabox[2:])) == size
    german = html(answer(currency="EUR", units="metric"), locale="de-DE")
    for text in ("143.490,00\xa0€", "9. März 2026", "2.413 mm"):
        assert text in german


@pytest.mark.parametrize("setting", ["paper", "locale"])
def test_a_wrong_setting_is_named(setting):
    with pytest.raises(InputError, match=f"settings.json: {setting}: 'xx9'"):
        printer_for(TEMPLATES, {setting: "xx9"})


def test_a_family_needs_only_templates(folder):
    other = answer(line(family="widget", candidates=(part(figures={"bore_mm": 19}),)))
    printer = printer_for(folder, SETTINGS)
    assert "<h3>Checks</h3>" in printer.html(Quotation(other, "Q-1", 1))
    (folder / "widget").mkdir()
    (folder / "widget" / "sheet.html").write_text(
        '{% extends "sheet.html" %}{% block drawing %}<svg viewBox="0 0 700 200">'
        '{{ diameter_dimension(50, 150, 100, 80, show(part.figures.bore_mm, "mm")) }}'
        "</svg>{% endblock %}"
    )
    assert ">0.748 in</text>" in printer.html(Quotation(other, "Q-1", 1))


def test_a_part_that_cannot_be_drawn_is_still_quoted():
    blank = part(figures={**FIGURES, "pitch_in": None})
    assert "Not drawn. Please ask us for a drawing." in html(answer(line(candidates=(blank,))))


def test_an_edit_shows_in_the_next_quote(folder):
    printer = printer_for(folder, SETTINGS)
    printer.html(Quotation(answer(), "Q-1", 1))
    theme = folder / "theme.html"
    theme.write_text(theme.read_text().replace("#17527d", "darkred"), encoding="utf-8-sig")
    restyled = printer.html(Quotation(answer(), "Q-1", 1))
    assert "darkred" in restyled
    assert "#17527d" not in restyled


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"{% if %}", "Expected an expression"),
        (b"{{ answer.colour }}", "colour"),
        (b"{{ 1 / 0 }}", "division by zero"),
        (b"{{ answer.__class__.__name__ }}", "unsafe"),
        (b"{% include 'gone.html' %}", "no template gone.html"),
        (b"{{ show(1, 'furlongs') }}", "furlongs"),
        ("Größe".encode("cp1252"), "not UTF-8"),
    ],
)
def test_a_fault_in_a_template_names_file_and_line(folder, text, cause):
    (folder / "offer.html").write_bytes(b"<p>\n" + text)
    with pytest.raises(InputError, match=rf"offer\.html: line 2: .*{cause}"):
        html(answer(), folder)


def test_only_the_templates_folder_and_data_addresses_are_read(folder):
    outside = shutil.copy(folder / "logo.svg", folder.parent / "outside.svg")
    (folder / "link.svg").symlink_to(outside)
    printer = printer_for(folder, SETTINGS)
    for address in ("../outside.svg", outside.as_uri(), "link.svg"):
        with pytest.raises(InputError, match=r"\.svg' is not in the templates folder"):
            printer.render(f'<img src="{address}">')
    assert printer.render('<link rel=stylesheet href="data:text/css,p{}"><img src="logo.svg">')


def test_a_web_address_is_never_called():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        with pytest.raises(InputError, match="not in the templates folder"):
            printer_for(TEMPLATES, {}).render(
                f'<img src="http://127.0.0.1:{server.getsockname()[1]}/">'
            )
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_missing_logo_is_named():
    with pytest.raises(InputError, match=r"'our logo\.png' cannot be read"):
        pages(answer(no_fit()), seller={"logo": "our logo.png"})


def test_threads_sharing_a_printer_each_get_their_own_quote():
    printer, letter = printer_for(TEMPLATES, SETTINGS), answer(no_fit())
    with ThreadPoolExecutor(4) as pool:
        pdfs = list(pool.map(lambda n: printer.pdf(Quotation(letter, f"Q-{n}", 1)), range(4)))
    for n, pdf in enumerate(pdfs):
        assert set(re.findall(r"Q-\d", PdfReader(io.BytesIO(pdf)).pages[0].extract_text())) == {
            f"Q-{n}"
        }


def test_without_pango_the_message_says_what_to_install():
    script = """
import cffi, pathlib
def missing(*args): raise OSError("cannot load library")
cffi.FFI.dlopen = missing
from bellowsdesk.documents import Printer
from bellowsdesk.model.settings import Settings
Printer(pathlib.Path(), Settings()).render("")
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "apt-get install libpango-1.0-0" in run.stderr
    assert run.stdout == ""


def test_an_empty_template_is_refused(folder):
    (folder / "quote.html").write_text("\n")
    with pytest.raises(InputError, match=r"quote\.html: is empty"):
        html(answer(), folder)
