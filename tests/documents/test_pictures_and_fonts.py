import io
import shutil
from dataclasses import replace

import pytest
from PIL import Image

from bellowsdesk.documents import Printer, fonts
from bellowsdesk.errors import InputError
from bellowsdesk.model.quotation import Quotation
from bellowsdesk.model.request import Customer
from bellowsdesk.model.settings import Settings
from documents.answers import answer, line
from helpers import ROOT

SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 30 10">{}</svg>'


def picture(kind):
    saved = io.BytesIO()
    Image.effect_noise((60, 60), 50).convert("RGB").save(saved, kind)
    return saved.getvalue()


@pytest.fixture
def printer(tmp_path):
    return Printer(shutil.copytree(ROOT / "templates", tmp_path / "templates"), Settings())


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.svg", SVG.format("<text>A&nbsp;B</text>").encode(), r"not a valid SVG.*line 1"),
        ("a.svg", b"<html><body>Sign in</body></html>", "not a picture"),
        ("a.svg", SVG.format('<path d="M0 0 A1"/><path stroke-miterlimit="x"/>').encode(), "not a"),
        ("a.png", b"", "empty file"),
        ("a.png", picture("PNG")[:400], "damaged picture"),
        ("a.jpg", picture("JPEG")[:900], "damaged picture"),
        ("a.pdf", b"%PDF-1.4", "not a picture"),
        ("a.docx", b"PK\x03\x04", "not a picture"),
    ],
    ids=range(8),
)
def test_a_broken_logo_is_refused_with_the_cause(printer, name, content, cause):
    (printer.folder / name).write_bytes(content)
    with pytest.raises(InputError, match=f"'{name}' is .*{cause}"):
        printer.render(f'<img src="{name}">')


@pytest.mark.parametrize(("name", "kind"), [("a.png", "PNG"), ("a.jpg", "PNG"), ("a", "JPEG")])
def test_a_sound_logo_is_printed_whatever_its_name(printer, name, kind):
    (printer.folder / name).write_bytes(picture(kind))
    assert b"/Image" in printer.render(f'<img src="{name}">')


def warnings(printer, **changes):
    return printer.warnings(Quotation(answer(**changes), "Q-1", 1))


def test_names_in_other_scripts_have_real_glyphs(printer):
    name = "บริษัท ตัวอย่าง 한국정밀 भारत धौंकनी 東京計測 Łódź Ωμέγα Ж"
    assert warnings(printer, customer=Customer(name)) == []


def test_text_without_a_font_is_named_wherever_it_stands(printer):
    unassigned = "\u0378"
    signed = Quotation(answer(replace(line(), sign_off=f"Seen {unassigned}")), "Q-1", 1)
    for found in (
        warnings(printer, customer=Customer("Acme", address=unassigned)),
        warnings(printer, reference=f"A{unassigned}"),
        printer.warnings(signed),
    ):
        (warning,) = found
        assert "U+0378 as boxes" in warning


@pytest.mark.parametrize(
    ("text", "font", "package"),
    [
        ("บร", "Noto Sans Thai", "fonts-noto-core"),
        ("भा", "Noto Sans Devanagari", "fonts-noto-core"),
        ("한東カ", "Noto Sans CJK", "fonts-noto-cjk"),
        ("🚀", "Noto Color Emoji", "fonts-noto-color-emoji"),
    ],
)
def test_the_warning_names_the_font_to_install(text, font, package):
    (warning,) = fonts.warnings_for(text)
    assert " ".join(text) in warning and f"{font} (on Debian, the package {package})" in warning
