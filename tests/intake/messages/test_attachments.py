"""Attached files as text."""

import io
import zlib
from base64 import b64encode

import pytest
from openpyxl import Workbook
from openpyxl.comments import Comment
from PIL import Image
from pypdf import PdfWriter

from bellowsdesk.errors import InputError
from bellowsdesk.intake.messages.attachments import file_text, picture_type, text_of
from bellowsdesk.intake.messages.attachments import pdf as pdf_reader
from carriers import compound_file, docx, pdf, png, zipped
from workbooks import workbook

SENTENCE = (
    "We need a bellows for a pressure switch that works at 900 psig and has to last for years. "
    "The OD is limited to 8 mm by the housing, and Part FC-1 was used there before now."
)
LONG = "Nickel bellows with a fairly long description that wraps over lines"
ROWS = [["Item", "Part", "Qty", "Remarks"], ["1", LONG, "10", ""], ["2", "FC-9", "", "very urgent"]]
PICTURE = f'<img width=80 src="data:image/png;base64,{b64encode(png()).decode()}">'


def tabbed(rows):
    return "\n".join("\t".join(row) for row in rows)


def refusal(data, name="file"):
    with pytest.raises(InputError) as caught:
        text_of(name, data)
    return str(caught.value)


def run(text, style=""):
    return f"<w:r><w:rPr>{style}</w:rPr><w:t>{text}</w:t></w:r>"


def saved(document):
    out = io.BytesIO()
    document.save(out) if isinstance(document, Workbook) else document.write(out)
    return out.getvalue()


def drawn(content, annotations="", resources="", extra=b""):
    """A page written by hand, as other programs than WeasyPrint write one."""
    packed = zlib.compress(content.encode())
    font = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>"
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Contents 4 0 R/Annots[{annotations}]"
        f"/Resources<<{font}{resources}>>>>".encode(),
        b"<</Length %d/Filter/FlateDecode>>\nstream\n%s\nendstream" % (len(packed), packed),
        extra or b"null",
    ]
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % each for each in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer\n<</Root 1 0 R>>\n%%EOF"


def at(x, y, text):
    return f"BT /F 10 Tf {x} {y} Td ({text}) Tj ET "


@pytest.mark.parametrize("kind", ["png", "jpeg", "gif", "webp", "bmp"])
def test_a_picture_is_known_by_its_content(kind):
    Image.new("RGB", (2, 2)).save(out := io.BytesIO(), kind)
    assert picture_type(out.getvalue()) == f"image/{kind}"
    assert refusal(out.getvalue(), "a.txt") == "it is a picture"


def test_text_is_no_picture():
    assert picture_type(b"BMW needs ten bellows by Friday") is None


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"  0\r\nSECTION\r\n  2\r\nHEADER", "it is a drawing or a model"),
        (b"ISO-10303-21;\nHEADER;", "it is a drawing or a model"),
        (b'<?xml version="1.0"?><svg/>', "it is a drawing or a model"),
        (zipped({"a.txt": "10 pcs"}), "it is an archive"),
        (b"\x78\x9f\x3e\x22\0\0", "it is in Outlook's own winmail.dat format"),
        (bytes.fromhex("308006092a864886f70d010703a080"), "it is encrypted"),
        (compound_file({"EncryptedPackage": b"x"}), "it is locked with a password"),
        (compound_file({"WordDocument": b"x"}), "it is in Word's old .doc format"),
        (docx(["10 pcs"])[:-30], "it is damaged"),
        (b"%PDF-1.4 and no more", "it is damaged"),
        (bytes(range(256)), "its format is not one that can be read"),
        (docx(["<w:p><a:blip/></w:p>"]), "it is a scan or a drawing"),
        (b" \n", "no text was found in it"),
    ],
    ids=range(13),
)
def test_a_file_without_text_is_refused_with_its_cause(data, cause):
    assert refusal(data) == cause


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]
)
def test_text_in_the_usual_encodings(encoding):
    assert text_of("a", "Bälge: 10\r\n\r\n80 °C\r\n".encode(encoding)) == ("Bälge: 10\n\n80 °C", [])


def test_a_guessed_encoding_is_pointed_out():
    (note,) = text_of("a.txt", "Сильфон из никеля, 10 штук".encode("cp1251")).unseen
    assert "could not be decoded" in note


def test_a_web_page_rich_text_and_csv():
    page = f"<html><meta charset=windows-1251><p>Сильфон</p>{PICTURE}".encode("cp1251")
    assert text_of("a.doc", page) == ("Сильфон", ["It has a picture."])
    rtf = rb"{\rtf1 10{\super 6}\par\intbl a\cell\cell b\cell\row\pard{\pict 00}x\par}"
    assert text_of("a.doc", rtf) == ("10^6\n\na\t\tb\n\nx", ["It has a picture."])
    assert text_of("a.csv", b'Qty;OD\n10;"8,5\nmm"').text == "Qty\tOD\n10\t8,5 mm"


def test_a_contact_card():
    card = (
        "BEGIN:VCARD\nVERSION:3.0\nN:Desk;Buying\nFN:Buying Desk\nitem1.TEL;TYPE=work:+1 555 0100\n"
        "ORG;ENCODING=QUOTED-PRINTABLE:B=C3=A4l=\nge AG;\nADR:;;1 Road;Town\n"
        "NOTE:All parts\\, 900\n  psig\\nOxygen clean\nPHOTO;ENCODING=b:AAAA\nEND:VCARD"
    )
    assert text_of("a", card.encode()) == (
        "Name: Buying Desk\nPhone: +1 555 0100\nCompany: Bälge AG\nAddress: 1 Road, Town\n"
        "Note: All parts, 900 psig\nOxygen clean",
        ["The contact card has a picture."],
    )


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_spreadsheet(kind):
    rows = [
        ["RFQ"],
        [None],
        [None, "Qty", "Max.\nOD", "Note"],
        [None, 10, None, "a\tb"],
        [None, 5, 0.5],
    ]
    assert text_of("a", workbook(kind, rows)) == (
        "RFQ\n\nQty\tMax. OD\tNote\n10\t\ta b\n5\t0.5\t",
        [],
    )


def test_all_that_a_workbook_holds_beside_its_cells():
    book = Workbook()
    book.active.append(["Qty", 10])
    book.active["B1"].comment = Comment("Test at\n900 psig", "Buyer")
    book.active.oddFooter.center.text = "Oxygen clean"
    book.create_sheet("Spares").append(["Qty", 2])
    book.create_sheet("Old").sheet_state = "hidden"
    assert text_of("a", saved(book)) == (
        "Qty\t10\n\nSheet: Spares\n\nQty\t2\n\nOxygen clean\nComment on cell B1: Test at 900 psig",
        ['The sheet "Old" is hidden, and was not read.'],
    )


def test_a_formula_without_a_result_is_refused():
    assert refusal(workbook("xlsx", [["=1+1"]])).startswith(
        "in cell A1, this formula has no result"
    )


def test_a_word_document_is_read_in_order_with_all_its_parts():
    parts = {name: [name] for name in ("footer1", "comments", "endnotes", "footnotes", "header1")}
    data = docx(["a < b\nc", ROWS, "d"], header2=["header1"], **parts)
    assert text_of("a", data) == (
        f"header1\n\na < b\nc\n\n{tabbed(ROWS)}\n\nd\n\n"
        "footnotes\n\nendnotes\n\ncomments\n\nfooter1",
        [],
    )


@pytest.mark.parametrize(
    ("xml", "text"),
    [
        (
            f"<w:del><w:r><w:delText>8 </w:delText></w:r></w:del><w:ins>{run('9')}</w:ins>",
            "[struck out: 8] 9",
        ),
        (run("a", "<w:strike/>") + run(" b", '<w:strike w:val="0"/>'), "[struck out: a] b"),
        (run("a", '<w:rStyle w:val="Older"/>'), "[struck out: a]"),
        (run("10") + run("6", '<w:vertAlign w:val="superscript"/>'), "10^6"),
        (run("10") + run("6", '<w:position w:val="8"/>'), "10^6"),
        (run("5 ") + '<w:r><w:sym w:font="Symbol" w:char="F06D"/><w:t>m</w:t></w:r>', "5 µm"),
        (f"<w:sdt><w:sdtPr/><w:sdtContent>{run('25')}</w:sdtContent></w:sdt>", "25"),
        ("<w:r><w:ffData><w:checkBox><w:checked/></w:checkBox></w:ffData></w:r>", "☒"),
        (
            run("a")
            + "<mc:AlternateContent>"
            + f"<mc:Choice><w:txbxContent><w:p>{run('box')}</w:p></w:txbxContent></mc:Choice>" * 2
            + "</mc:AlternateContent>",
            "a\n\nbox",
        ),
    ],
)
def test_what_a_word_paragraph_may_hold(xml, text):
    styles = [
        '<w:style w:styleId="Old"><w:rPr><w:strike/></w:rPr></w:style>',
        '<w:style w:styleId="Older"><w:basedOn w:val="Old"/></w:style>',
    ]
    assert text_of("a", docx([f"<w:p>{xml}</w:p>"], styles=styles)) == (text, [])


def test_word_lists_merged_cells_and_pictures():
    def item(level, text):
        number = f'<w:numPr><w:ilvl w:val="{level}"/><w:numId w:val="1"/></w:numPr>'
        return f"<w:p><w:pPr>{number}</w:pPr>{run(text)}</w:p>"

    numbering = [
        '<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:numFmt w:val="decimal"/></w:lvl>'
        '<w:lvl w:ilvl="1"><w:numFmt w:val="bullet"/></w:lvl></w:abstractNum>',
        '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>',
    ]
    rows = [
        [f'<w:tcPr><w:gridSpan w:val="2"/></w:tcPr><w:p>{run("Duty")}</w:p>'],
        [f'<w:tcPr><w:vMerge w:val="restart"/></w:tcPr><w:p>{run("Qty")}</w:p>', "10"],
        ["<w:tcPr><w:vMerge/></w:tcPr><w:p/>", "20"],
    ]
    blocks = [item(0, "a"), item(1, "b"), item(0, "c"), rows, "<w:p><a:blip/><a:blip/></w:p>"]
    assert text_of("a", docx(blocks, numbering=numbering)) == (
        "1. a\n- b\n2. c\n\nDuty\t\nQty\t10\nQty\t20",
        ["It has 2 pictures."],
    )


@pytest.mark.parametrize(
    "style",
    [
        "",
        "td {vertical-align: top; padding: 4px 12px}",
        "td {border: 1px solid}",
        "td {border: 1px solid} table {border-collapse: collapse}",
        "td {border-bottom: 1px solid; padding: 4px} table {border-collapse: collapse}",
        "td {border: solid; border-width: 0 1px; padding: 4px} table {border: 1px solid}",
        "tr:nth-child(odd) {background: #eee}",
    ],
)
def test_a_pdf_table_however_it_is_ruled(style):
    rows = "".join("<tr><td>" + "<td>".join(row) for row in ROWS)
    html = f'<style>{style}</style><p>Before<table style="width: 420px">{rows}</table><p>After'
    assert text_of("a", pdf(html)) == (f"Before\n\n{tabbed(ROWS)}\n\nAfter", [])


def test_a_pdf_table_drawn_by_columns():
    rows = [["outside diameter", "8 mm"], ["pressure", "90 psig"], ["cycles", "about 1000"]]
    content = (at(50 + 150 * n, 700 - 13 * r, rows[r][n]) for n in (0, 1) for r in (0, 1, 2))
    assert text_of("a", drawn("".join(content))).text == tabbed(rows)


def test_pdf_paragraphs_lists_and_marks():
    html = (
        "<body style='font-family: DejaVu Serif'>"  # the usual font differs between machines
        f"<p>{SENTENCE}<p>Qty: 10<br>OD: <s>8 mm</s> <u>9 mm</u><br>life 10<sup>6</sup> cycles"
        f"<ul><li>{SENTENCE}<li>b</ul><ol><li>c</ol>"
        f'<p style="width: 260px; text-align: justify">{SENTENCE}'
    )
    assert text_of("a", pdf(html)).text.split("\n\n") == [
        SENTENCE,
        "Qty: 10\nOD: [struck out: 8 mm] 9 mm\nlife 10^6 cycles",
        f"- {SENTENCE}\n- b",
        "1. c",
        SENTENCE,
    ]


def test_pdf_columns_and_turned_text():
    text = f"{SENTENCE} " * 4
    html = f'<div style="columns: 2">{text}</div><p style="transform: rotate(-90deg)">Test at 5 bar'
    assert text_of("a", pdf(html)).text.split() == f"{text} Test at 5 bar".split()


def test_pdf_comments_form_entries_and_marks():
    annotations = (
        "<</Subtype/Text/Contents(Test at 900 psig)/Rect[0 0 9 9]>>"
        "<</Subtype/Widget/FT/Tx/V(25)/Rect[100 695 200 712]>>"
        "<</Subtype/StrikeOut/Rect[48 646 90 660]>>"
        "<</Subtype/Link/A<</URI(https://example.org/d)>>/Rect[0 0 9 9]>>"
        "<</Subtype/Ink/Rect[0 0 9 9]>><</Subtype/FileAttachment/Rect[0 0 9 9]>>"
    )
    assert text_of("a", drawn(at(50, 700, "Quantity:") + at(50, 650, "Brass"), annotations)) == (
        "Quantity: 25\n\n[struck out: Brass]\n\nTest at 900 psig\n\n<https://example.org/d>",
        ["Page 1 has a stamp or a mark drawn on it.", "Page 1 has an embedded file."],
    )


def test_what_a_pdf_shows_that_is_no_text():
    def sketch(path):
        return f'<svg width=99 height=99><path d="{path}" stroke="black" fill="none"/></svg>'

    scan = PICTURE.replace("width=80", 'style="width: 600px; height: 800px"')
    frame = '<p style="border: 1px solid; border-radius: 8px; padding: 9px">10 pcs</p>'
    pages = [
        frame,
        PICTURE,
        scan,
        sketch("M0 0 L20 80 L40 0"),
        sketch("M0 0" + " v80 h20 v-80 h20" * 2),
    ]
    assert text_of(
        "a", pdf("".join(f'<div style="break-after: page">{p}</div>' for p in pages))
    ) == (
        "10 pcs",
        [
            "Page 2 has a picture.",
            "Page 3 is a scan or a picture.",
            "Page 4 has a drawing.",
            "Page 5 has a drawing.",
        ],
    )
    assert refusal(pdf(scan)) == "it is a scan or a drawing"


def test_a_pdf_is_locked_only_if_it_needs_a_password_to_open():
    def locked(password):
        writer = PdfWriter(clone_from=io.BytesIO(pdf("10 pcs")))
        writer.add_attachment("a.step", b"x")
        writer.encrypt(password, "owner", algorithm="AES-128")
        return saved(writer)

    assert text_of("a", locked("")) == ("10 pcs", ["It has an embedded file."])
    assert refusal(locked("secret")) == "it is locked with a password"


def test_the_limit_on_pages():
    writer = PdfWriter(clone_from=io.BytesIO(pdf("10 pcs")))
    for _ in range(49):
        writer.add_blank_page()
    assert text_of("a", saved(writer)).text == "10 pcs"
    writer.add_blank_page()
    assert refusal(saved(writer)) == "it has more than the limit of 50 pages"


def test_the_limit_on_what_a_pdf_draws(monkeypatch):
    monkeypatch.setattr(pdf_reader, "MAX_CONTENT_BYTES", 10_000)
    assert text_of("a", drawn(at(50, 700, "x").ljust(10_000))).text == "x"
    assert refusal(drawn(at(50, 700, "x").ljust(10_001))).startswith("its pages draw")


def test_the_limit_on_lines_in_a_pdf(monkeypatch):
    monkeypatch.setattr(pdf_reader, "MAX_STROKES", 5)
    assert text_of("a", drawn(at(50, 700, "x") + "0 0 m 9 0 l S " * 5)).text == "x"
    assert refusal(drawn("0 0 m 9 0 l S " * 6)).startswith("it is a drawing with more than")


def test_a_pdf_with_far_too_much_text_is_refused_before_it_is_laid_out():
    assert "200,000 characters" in refusal(drawn(at(5, 5, "x" * 2_000_000)))


def test_a_pdf_form_counts_each_time_that_it_is_drawn():
    form = b"<</Subtype/Form/BBox[0 0 9 9]/Length 9999>>\nstream\n%s\nendstream" % (b" " * 9999)
    data = drawn("/X Do " * 301, resources="/XObject<</X 5 0 R>>", extra=form)
    assert refusal(data) == "its pages draw more than the limit of 3 MB"


def test_the_limits_on_characters_and_bytes():
    assert len(text_of("a", b"x" * 200_000).text) == 200_000
    for data in (b"x" * 200_001, docx(["x" * 200_001]), workbook("xlsx", [["x" * 20_001]] * 10)):
        assert refusal(data) == "it has more than the limit of 200,000 characters"
    assert refusal(png().ljust(30_000_000)) == "it is a picture"
    assert refusal(png().ljust(30_000_001)) == "it is larger than the limit of 30 MB"


def test_the_limit_on_unpacked_markup():
    def document(size):
        return zipped({"word/document.xml": "<p><t>x</t></p>".ljust(size), "word/media/a": "x"})

    assert text_of("a", document(file_text.MAX_MARKUP_BYTES)).text == "x"
    assert refusal(document(10_000_001)) == "it unpacks to more than the limit of 10 MB"
