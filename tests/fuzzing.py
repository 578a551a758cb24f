"""The parsers that the fuzzer runs, and the good input that it changes for each.

A run is named by its target and seed, and the same two always give the same input.
"""

import io
import json
from base64 import encodebytes
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from random import Random

from asn1crypto.cms import ContentInfo
from olefile import OleFileIO

import expressions
from bellowsdesk.errors import InputError
from bellowsdesk.intake import read_value
from bellowsdesk.intake.messages.mime import mail_key, open_mail
from bellowsdesk.intake.messages.parcel import Parcel
from bellowsdesk.intake.messages.passages import Passages
from bellowsdesk.intake.messages.posts import open_post
from bellowsdesk.intake.messages.read_message import Context, read_message
from bellowsdesk.intake.spreadsheet import read_sheet
from bellowsdesk.rules.parse import comparison, parse
from carriers import docx, msg_item
from mutations import Mutator, pdf_file
from styled_workbooks import KINDS, Styled, parts_of, styled_workbook

TARGETS = ("values", "sentences", "mime", "posts", "sheets", "documents", "rules")

VALUES = [
    *("6.35 mm", '1/4"', "1 1/2 in", "6-8 mm", "7 ± 1 mm", "900 psig", "1e-6 mbar abs", "yes"),
    *("1×10^-9 cc/s", "-40 to 120 °C", "1 million", "1.250,00", "10^6", "nickel", "2027-03-01"),
    *("0.5 N·m/rad", "max. 3 bar inside", "10, 50 and 100", "30K", "5 % of length", "FC-1"),
]
SENTENCES = [
    (Path(__file__).parents[1] / "data/examples/request.eml").read_text().partition("\n\n")[2],
    "Please quote 25, 50 and 100 pcs of FC-1 by 3 March 2027, at $4.50 each, or 2 x 10k a year.",
    "Item 1: 10 bellows, OD 6-8 mm, ID 1/8 in, 7 ± 1 bar inside, not nickel\nItem 2: 5 FC-2\n",
    "Part\tQty\tOD (mm)\nFC-1\t10\t6.35\nFC-2\t20\t8\n\nRegards\nAnn Lee\nAcme Ltd\n+44 20 7946",
    "Bitte 1.000 Stück, Außendurchmesser 12,5 mm, 10^6 Lastwechsel, -40 bis 120 °C, in KW 12.",
    "Make it 20, not 10, in 6 weeks.\n\nOn Monday, Sales wrote:\n> Leak rate: 1e-9 mbar l/s?\n",
]
RULES = [
    "row.a * 2 + sqrt(row.b) <= request.x ^ 2 and not request.flag",
    "case when row.a between 1 and 2 then ramp(row.b) else round(row.a % 3, 1) end > 0",
    "if(row.a in (1, 2.5), least(row.b, 1e6), coalesce(request.x, -pi())) is not null",
    "((row.a > 1) = (row.b < 2)) <> (case 'a' when 'b' then true end)",
]
ROWS = [
    ["Part", "Quantity", "OD (mm)", "Need by"],
    ["FC-1", 10, Styled(6.35, '0.00" mm"', "6.35 mm"), Styled(46_500, "yyyy-mm-dd", "2027-04-23")],
    [Styled("FC-2", struck=True), 20],
    ["FC-3", Styled(5_000, '[>999]#,"k";0', "5k")],
]
HTML = (
    "<html><style>.x{text-decoration:line-through}</style><p class=x>20 pcs</p><ol start=2><li>OD "
    '6 mm</li></ol><table><tr><td rowspan="2">FC-1</td><td colspan="2">10<sup>3</sup></td></tr>'
    '<tr><td><a href="http://example.org/a">5 &amp; 6</a></td></tr></table><dl><dt>ID<dd>3 mm</dl>'
    '<img src="cid:a" alt="logo" width=9><blockquote><pre>a\nb</pre></blockquote></html>'
)
RTF = (
    rb"{\rtf1\ansi\ansicpg1252{\fonttbl{\f0\fcharset0 Arial;}}\f0 10 pcs \'b1 \uc1\u216? 6 mm\par "
    rb"{\strike 20}{\super 3}\intbl FC-1\cell 10\cell\row\pard{\*\shppict{\pict\bin2 ab}}}"
)
CARD = b"BEGIN:VCARD\nFN:Ann Lee\nORG;ENCODING=QUOTED-PRINTABLE;CHARSET=utf-8:A=C3=9F\nEND:VCARD\n"
PDF_OBJECTS = [
    b"<</Type/Catalog/Pages 3 0 R>>",
    b"<</Type/Pages/Kids[4 0 R]/Count 1>>",
    b"<</Type/Page/Parent 3 0 R/MediaBox[0 0 600 800]/Contents 1 0 R/Annots[<</Subtype/FreeText"
    b"/Rect[5 5 90 20]/Contents(urgent)>>]/Resources<</Font<</F<</Type/Font/Subtype/Type1"
    b"/BaseFont/Helvetica>>>>>>>>",
]
PDF_CONTENT = (
    b"BT /F 10 Tf 50 700 Td (10 pcs of FC-1) Tj ET\n40 690 100 30 re S\n140 690 100 30 re S\n"
    b"BT /F 10 Tf 1 0 0 1 150 700 Tm (OD 6 mm) Tj ET\n40 600 m 90 650 l S\n"
)
HEAD = (
    b'From: "Lee, Ann" <ann@example.org>\nSubject: =?utf-8?q?RFQ_7?=\nMessage-ID: <1@example.org>\n'
)
MAIL = (
    HEAD + b"Date: Mon, 11 Jan 2027 09:00:00 +0100\nContent-Type: multipart/mixed; boundary=a\n\n"
    b'--a\nContent-Type: multipart/alternative; boundary="b"\n\n'
    b"--b\nContent-Type: text/plain; charset=utf-8; format=flowed\n"
    b"Content-Transfer-Encoding: quoted-printable\n\n10 pcs =C2=B1 \nof FC-1\n"
    b"--b\nContent-Type: text/html\n\n<p>10 pcs of FC-1</p>\n--b--\n"
    b"--a\nContent-Type: text/csv\nContent-Disposition: attachment; filename*0*=utf-8''a%20;\n"
    b" filename*1=b.csv\nContent-ID: <a>\n\nPart,Qty\nFC-1,10\n"
    b"--a\nContent-Type: message/rfc822\n\n" + HEAD + b"Content-Type: text/plain\n\n5 pcs\n--a--\n"
)
POSTS = [
    b"Content-Type: application/x-www-form-urlencoded\r\n\r\nemail=a%40b.org&fields[od]=6+mm&qty=9",
    b'Content-Type: application/json\r\n\r\n{"data": {"od": 6, "a": [{"b": null}], "qty": [1, 2]}}',
    b'Content-Type: application/json\r\n\r\n{"units": "metric", "customer": {"name": "Ann"}, '
    b'"lines": [{"part": "FC-1", "quantities": [10, 50]}]}',
    b"Content-Type: multipart/form-data; boundary=b\r\n\r\n--b\r\nContent-Disposition: form-data; "
    b'name="od"\r\nContent-Type: text/plain; charset=utf-8\r\n\r\n6 mm\r\n--b\r\n'
    b'Content-Disposition: form-data; name="f"; filename="a.txt"\r\n\r\n10 pcs\r\n--b--\r\n',
]


def signed(content):
    inner = {"content_type": "data", "content": content}
    data = {"version": "v1", "digest_algorithms": [], "signer_infos": []}
    info = {"content_type": "signed_data", "content": data | {"encap_content_info": inner}}
    return ContentInfo(info).dump()


def attaching(name, data):
    head = b"Content-Type: application/octet-stream; name=%s\nContent-Transfer-Encoding: base64\n\n"
    return HEAD + head % name.encode() + encodebytes(data)


class Fuzzer:
    def __init__(self, desk, growth):
        self._lexicon, self._growth = desk._releases.answering().automation.lexicon, growth
        schemas = self._lexicon.families.values()
        self._fields = [field for each in schemas for field in each["properties"].values()]
        self._books = {kind: _opened(styled_workbook(kind, ROWS, [3], [3])) for kind in KINDS}
        self._books["csv"] = b'Part;Quantity;OD (mm)\nFC-1;10;6,35\n"FC-2";="20";8\n'
        self._word = parts_of(docx(["10 pcs\nof FC-1", [["OD", "6 mm"]]], footer1=["Page 1"]))

    def case(self, target, seed):
        """The input, and a function that reads it. Only an `InputError` is a clear refusal."""
        random = Random(f"{target} {seed}")
        data, read = getattr(self, f"_{target}")(random, Mutator(random, self._growth))

        def run():
            with suppress(InputError):
                read(data)

        return data, run

    def _values(self, random, change):
        def read(text):
            for field in random.sample(self._fields, 8):
                with suppress(InputError):
                    read_value(field, text, random.choice([None, "inch", "metric"]))

        return change.text(random.choice(VALUES)), read

    def _sentences(self, random, change):
        # Prose costs the most for each character, in proportion, so less of it is tried.
        text = Mutator(random, self._growth // 10).text(random.choice(SENTENCES))
        return text, lambda text: self._read(Parcel(text=text), is_prose=True)

    def _mime(self, random, change):
        outlook = msg_item(
            "RFQ", "10 pcs", files=[("a.msg", msg_item("a", "b"))], html=HTML, head=32
        )
        forms = [
            *[lambda: change.markup(MAIL)] * 4,
            lambda: attaching("inner.eml", change.markup(MAIL)),
            lambda: attaching("smime.p7m", signed(change.markup(MAIL))),
            lambda: attaching("smime.p7m", change.binary(signed(MAIL))),
            lambda: change.compound(outlook),
            lambda: change.binary(change.compound(outlook)),
        ]
        return random.choice(forms)(), self._read_mail

    def _posts(self, random, change):
        return change.markup(random.choice(POSTS)), lambda raw: self._read(open_post(raw))

    def _sheets(self, random, change):
        kind = random.choice(list(self._books))
        if not isinstance(book := self._books[kind], dict):
            data = change.markup(book)
        else:
            data = change.compound(book) if kind == "xls" else change.archive(book)
        data = change.binary(data) if random.random() < 0.1 else data
        dropped = partial(read_sheet, file="a.xls", schemas=self._lexicon.families)
        return data, random.choice([dropped, partial(self._read_file, "a.xls")])

    def _documents(self, random, change):
        forms = [
            lambda: change.markup(HTML.encode()),
            lambda: change.markup(RTF),
            lambda: change.markup(CARD),
            lambda: change.archive(self._word),
            lambda: change.pdf(PDF_OBJECTS, PDF_CONTENT),
            lambda: change.binary(pdf_file(PDF_OBJECTS, PDF_CONTENT, b"[]")),
        ]
        return random.choice(forms)(), partial(self._read_file, "file")

    def _rules(self, random, change):
        def read(text):
            parse(text, expressions.names())
            comparison(text)

        text = random.choice(RULES)
        wrappings = ["({}) = true", "[{}]", "case when {} then true end", "if({}, true, 1)", "-{}"]
        wrapping = random.choice([*wrappings, "{{a: {}}}", "cast({} as int)", "{} in (true, true)"])
        for _ in range(random.choice([0, 0, 0, 1, 15, 60])):
            text = wrapping.format(text)
        return random.choice([str, *[Mutator(random, 900).text] * 5])(text), read

    def _read_mail(self, raw):
        mail_key(raw)
        self._read(open_mail(raw))

    def _read_file(self, name, data):
        self._read(Parcel(files=[(name, data)]))

    def _read(self, parcel, is_prose=False):
        """Nothing in a stranger's message may raise, and what is read of it must be storable."""
        passages = Passages(self._lexicon, set(), lambda _: False)
        try:
            passages.add_parcel(parcel, None)
            stored = [parcel.digest, *(each.text for each in passages.sources + passages.wordless)]
            # Long prose has a target of its own, and here it would take all the time.
            if is_prose or sum(map(len, stored)) < 1_000:
                message = read_message(parcel, self._lexicon, Context(date(2027, 1, 11)))
                stored += [message.request, message.unread]
        except InputError as error:
            raise AssertionError("the whole message was refused") from error
        json.dumps(stored, ensure_ascii=False, allow_nan=False).encode()


def _opened(data):
    """A container's members by name, or else the bytes."""
    if data.startswith(b"PK"):
        return parts_of(data)
    if data.startswith(b"\xd0\xcf"):
        with OleFileIO(io.BytesIO(data)) as file:
            return {"Workbook": file.openstream("Workbook").read()}
    return data
