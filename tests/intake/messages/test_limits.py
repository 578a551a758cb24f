"""Small messages that would cost without bound. The figures are those of docs/limits.md."""

import json
import zlib
from base64 import a85encode

import pytest

from bellowsdesk.errors import InputError
from bellowsdesk.intake import pdf_form
from bellowsdesk.intake.messages import limits
from bellowsdesk.intake.messages.attachments import text_of
from bellowsdesk.intake.messages.mime import open_mail
from bellowsdesk.intake.messages.posts import open_post, wrap_form, wrap_post
from bellowsdesk.sheets.allowance import CELLS, COPIED, ROWS, SHEETS, TAGS, UNPACKED
from carriers import docx, msg, zipped
from fuzzing import HEAD, PDF_OBJECTS, attaching, signed
from helpers import mail
from mutations import pdf_file
from written_sheets import ods, ods_row, xlsx

TEN = b"BT /F 10 Tf 50 700 Td (1234567890) Tj ET"
PDF = pdf_file(PDF_OBJECTS, zlib.compress(TEN))
FORM = "application/x-www-form-urlencoded"


@pytest.fixture
def limit(monkeypatch):
    return lambda what, count: monkeypatch.setitem(limits.OF_A_MESSAGE, what, count)


def refusal(read, *given):
    with pytest.raises(InputError) as caught:
        read(*given)
    return str(caught.value)


def multipart(*parts):
    body = b"".join(b"--b\n%s\n" % part for part in parts)
    return HEAD + b"Content-Type: multipart/mixed; boundary=b\n\n" + body + b"--b--"


def test_the_limits_are_those_of_the_manual():
    assert limits.OF_A_MESSAGE == {
        limits.FILES: 100,
        limits.REQUEST_LINES: 5_000,
        limits.PARTS: 2_000,
        limits.LINES: 2_000_000,
        limits.HEADERS: 200_000,
        limits.BODY: 2_000_000,
        SHEETS: 200,
        ROWS: 50_000,
        CELLS: 1_000_000,
        COPIED: 5_000_000,
        TAGS: 500_000,
        UNPACKED: 40_000_000,
        limits.PAGES: 200,
        limits.DRAWN: 6_000_000,
        limits.GLYPHS: 400_000,
        limits.PDF_STREAMS: 50_000_000,
    }
    assert pdf_form.MOST_CHARACTERS == 1_000_000


@pytest.mark.parametrize(
    ("what", "each", "name", "data"),
    [
        (ROWS, 4, "a.ods", ods(ods_row("a", rows=4))),
        (CELLS, 4, "a.ods", ods(ods_row("a", columns=4))),
        (SHEETS, 2, "a.xlsx", xlsx("<row><c><v>1</v></c></row>", sheets=2)),
        (TAGS, 3, "a.html", b"<p><b>a</b>"),
        (TAGS, 2, "a.docx", zipped({"word/document.xml": "<a><t>a</t></a>"})),
        (UNPACKED, 15, "a.docx", zipped({"word/document.xml": "<a><t>a</t></a>"})),
        (UNPACKED, 9, "a.rtf", rb"{\rtf1 a}"),
        (CELLS, 100, "a.html", b"<table><tr><td colspan=99>a<td>b"),
        (COPIED, 6, "a.html", b"<table><tr><td rowspan=3>abc<td>1<tr><td>2<tr><td>3"),
        (limits.PAGES, 1, "a.pdf", PDF),
        (limits.DRAWN, len(TEN), "a.pdf", PDF),
        (limits.PDF_STREAMS, len(TEN), "a.pdf", PDF),
        (limits.GLYPHS, 10, "a.pdf", PDF),
        (limits.REQUEST_LINES, 2, "a.json", json.dumps({"lines": [{"part": "FC-1"}] * 2}).encode()),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_attachments_are_counted_together_also_inside_attached_mails(
    read_raw, limit, what, each, name, data
):
    raw = mail("Hello", files=[(name, data), ("inner.eml", attaching(name, data))])
    limit(what, 2 * each)
    assert [entry for entry in read_raw(raw).unread if "limit" in entry] == []
    limit(what, 2 * each - 1)
    assert (
        f"The attachment inner.eml, {name} could not be read: "
        f"it takes the message past its limit of {2 * each - 1} {what}"
    ) in read_raw(raw).unread


def test_files_are_counted_through_attached_mails(read_raw, limit):
    raw = mail("Hello", files=[("inner.eml", mail("Hello", files=[("a", b"Hi"), ("b", b"Hi")]))])
    for count, notes in ((3, 0), (2, 1)):
        limit(limits.FILES, count)
        assert sum(f"limit of {count} files" in entry for entry in read_raw(raw).unread) == notes


def test_a_refused_attachment_leaves_room_for_the_next(read):
    files = [("a.ods", ods(*[ods_row("a", rows=999_999)] * 100)), ("b.csv", b"Part,Qty\nFC-1,10")]
    request, unread = read("Please quote.", files=files)
    assert [line["part"] for line in request["lines"]] == ["FC-1"]
    assert unread == [
        "The attachment a.ods could not be read: it takes the message past its limit of 50,000 rows"
    ]


@pytest.mark.parametrize(
    ("what", "count", "raw"),
    [
        (limits.PARTS, 4, multipart(*[b"\n10 pcs"] * 3)),
        (limits.LINES, 5, HEAD + b"\n10 pcs\n"),
        (limits.HEADERS, 10, HEAD + b"Content-Type: text/plain\n\n10 pcs"),
        (limits.BODY, 12, multipart(*[b"\n10 pcs"] * 2)),
        (TAGS, 2, HEAD + b"Content-Type: text/html\n\n<p>10 pcs</p>"),
        (TAGS, 2, msg("RFQ", "10 pcs", html="<p>10 pcs</p>")),
        (limits.PARTS, 2, attaching("smime.p7m", signed(b"Content-Type: text/plain\n\n10 pcs"))),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_the_limits_on_a_mail_itself(limit, what, count, raw):
    limit(what, count)
    assert open_mail(raw).faults == []
    limit(what, count - 1)
    cause = f"it takes the message past its limit of {count - 1} {what}"
    assert open_mail(raw).faults == [f"The mail was not read in full, as {cause}."]


@pytest.mark.parametrize(
    "level", [b"multipart/mixed; boundary=n%dx\n\n--n%dx\n", b"message/rfc822; a=%d%d\n\n"]
)
def test_the_text_before_1500_nested_parts_is_still_read(level):
    nested = b"".join(b"Content-Type: " + level % (n, n) for n in range(1_500))
    parcel = open_mail(multipart(b"\n10 pcs", nested))
    assert parcel.text.strip() == "10 pcs"
    assert parcel.faults == [
        "The mail was not read in full, as it nests its parts more than the limit of 30 deep."
    ]


def test_signed_wrappings_count_as_nesting():
    def wrapped(times):
        content = b"Content-Type: text/plain\n\n10 pcs"
        for _ in range(times):
            content = b"Content-Type: application/pkcs7-mime\n\n" + signed(content)
        return open_mail(HEAD + content)

    assert (wrapped(30).text, wrapped(30).faults) == ("10 pcs\n", [])
    assert "limit of 30 deep" in wrapped(31).faults[0]


@pytest.mark.parametrize("parameters", [b"a*", b"(" * 2_000], ids=["star", "brackets"])
def test_a_malformed_content_type_gets_one_line_and_its_part_is_still_read(parameters):
    parts = (b"Content-Type: %s; %s\n\n10 pcs" % (k, parameters) for k in (b"text/plain", b"a/b"))
    parcel = open_mail(multipart(*parts))
    assert (parcel.text, [data for _, data in parcel.files]) == ("10 pcs\n", [b"10 pcs"])
    assert parcel.faults == [
        "The mail was not read in full, as it has a malformed Content-Type header."
    ]


def test_the_limit_on_one_header():
    def faults(length):
        return open_mail(HEAD + b"Content-Type: %s\n\na" % b"a/b; c=".ljust(length, b"d")).faults

    assert faults(4_000) == []
    assert "Content-Type header longer than the limit of 4,000 characters" in faults(4_001)[0]


@pytest.mark.parametrize(
    "post",
    [
        lambda n: wrap_post(FORM, b"a=1&&" * n),
        lambda n: wrap_post("application/json", json.dumps([{"a": 1}] * n).encode()),
        lambda n: wrap_post(
            "multipart/form-data; boundary=b",
            b"--b\nContent-Disposition: form-data; name=a\n\n1\n" * n + b"--b--",
        ),
    ],
    ids=["encoded", "json", "multipart"],
)
def test_the_limit_on_fields(post):
    assert len(open_post(post(1_000)).fields) == 1_000
    assert refusal(open_post, post(1_001)) == "a post may have 1,000 fields and 20 files"


def test_the_limit_on_the_files_of_a_post():
    assert len(open_post(wrap_form({}, [("a", b"1")] * 20)).files) == 20
    assert "20 files" in refusal(open_post, wrap_form({}, [("a", b"1")] * 21))


@pytest.mark.parametrize("body", [b"%s=1", b'{"%s": 1}'])
def test_the_limit_on_the_name_of_a_field(body):
    assert open_post(wrap_post("", body % (b"a" * 1_000))).fields == [("a" * 1_000, "1")]
    assert "may have 1,000 characters" in refusal(open_post, wrap_post("", body % (b"a" * 1_001)))


@pytest.mark.parametrize(
    ("filters", "packed"),
    [
        (b"[/FlateDecode/FlateDecode]", lambda data: zlib.compress(zlib.compress(data))),
        (b"[/A85/Fl]", lambda data: a85encode(zlib.compress(data)) + b"~>"),
        (b"[/AHx/Fl]", lambda data: zlib.compress(data).hex().encode()),
        (b"/FlateDecode/Subtype/Image", zlib.compress),
        (
            b"/RunLengthDecode",
            lambda data: bytes([len(TEN) - 1]) + TEN + b"\x81 " * (len(data) // 128),
        ),
    ],
    ids=["twice", "ascii85", "hex", "as a picture", "runs"],
)
def test_a_pdf_stream_is_measured_however_it_is_packed(limit, filters, packed):
    limit(limits.PDF_STREAMS, 10_000)
    small, large = (pdf_file(PDF_OBJECTS, packed(TEN.ljust(n)), filters) for n in (5_000, 10_001))
    assert text_of("a", small).text.startswith("1234567890")
    assert "limit of 10,000 bytes of unpacked PDF streams" in refusal(text_of, "a", large)


def test_a_pdf_stream_packed_with_lzw_is_measured(limit):
    # The example in section 7.4.4.2 of ISO 32000-1, which unpacks to ten bytes.
    data = pdf_file(PDF_OBJECTS, bytes.fromhex("800B6050220C0C8501"), b"/LZWDecode")
    limit(limits.PDF_STREAMS, 10)
    assert text_of("a", data).text == "urgent"
    limit(limits.PDF_STREAMS, 9)
    assert "limit of 9 bytes" in refusal(text_of, "a", data)


def test_the_limit_on_the_text_of_a_pdf_form(monkeypatch):
    catalog = b"<</Type/Catalog/Pages 3 0 R/AcroForm<</Fields[5 0 R]>>>>"
    data = pdf_file([catalog, *PDF_OBJECTS[1:], b"<</T(od)/FT/Tx/V(6 mm)>>"], b"")
    monkeypatch.setattr(pdf_form, "MOST_CHARACTERS", len("6 mm" + "urgent"))
    assert pdf_form.read_fields(data, "a.pdf")[0] == [("od", "6 mm")]
    monkeypatch.setattr(pdf_form, "MOST_CHARACTERS", 9)
    assert "a.pdf: has more than the limit of 9" in refusal(pdf_form.read_fields, data, "a.pdf")


@pytest.mark.parametrize(
    ("things", "nested"),
    [
        ("groups", lambda n: rb"{\rtf1" + b"{" * (n - 1) + b"a"),
        (
            "tags",
            lambda n: zipped({"word/document.xml": f"{'<r>' * (n - 1)}<t>a</t>{'</r>' * (n - 1)}"}),
        ),
    ],
)
def test_the_limit_on_nesting_in_a_document(things, nested):
    assert text_of("a", nested(200)).text == "a"
    cause = f"it nests its {things} more than the limit of 200 deep"
    assert refusal(text_of, "a", nested(201)) == cause


def test_what_a_word_file_repeats_is_counted(limit):
    link = '<Relationships><Relationship Id="a" Target="http://a.example/"/></Relationships>'
    text = "<d>" + '<hyperlink id="a"><t>b</t></hyperlink>' * 3 + "</d>"
    links = zipped({"word/document.xml": text, "word/_rels/document.xml.rels": link})
    cell = "<w:tr><w:tc><w:tcPr><w:vMerge/></w:tcPr>{}</w:tc></w:tr>"
    merged = docx(
        [f"<w:tbl>{cell.format('<w:t>' + 'a' * 17 + '</w:t>')}{cell.format('') * 3}</w:tbl>"]
    )
    for data in (links, merged):
        limit(COPIED, 3 * 17)
        assert "a" in text_of("a", data).text
        limit(COPIED, 3 * 17 - 1)
        assert COPIED in refusal(text_of, "a", data)


def test_a_part_in_the_folder_of_pictures_is_counted_if_it_is_read(limit):
    link = '<a><b Id="a" Type="/worksheet" Target="media/a.xml"/></a>'
    book = '<workbook xmlns:r="r"><sheets><sheet r:id="a"/></sheets></workbook>'
    parts = {"xl/workbook.xml": book, "xl/_rels/workbook.xml.rels": link}
    limit(UNPACKED, 1_000)
    data = zipped(parts | {"xl/media/a.xml": "<a/>".ljust(1_000)})
    assert "1,000 bytes when unpacked" in refusal(text_of, "a", data)
