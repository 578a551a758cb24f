"""Whatever a stranger writes, our reply has our headers, one recipient, and lines that fit."""

import re
from base64 import b64encode
from email import message_from_bytes, policy
from email.header import decode_header, make_header

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from bellowsdesk.documents.mail import compose
from bellowsdesk.errors import InputError
from bellowsdesk.intake.messages import mail_headers
from bellowsdesk.intake.messages.mail_headers import (
    MAX_ADDRESS,
    MAX_ENCODED_WORDS,
    decoded,
    from_first_lines,
    plain_address,
)
from bellowsdesk.intake.messages.posts import wrap_form
from bellowsdesk.model.text import one_line
from helpers import mail

ALWAYS = [
    *("From", "To", "Subject", "Date", "Message-ID", "Auto-Submitted"),
    *("X-Auto-Response-Suppress", "X-Bellowsdesk", "MIME-Version", "Content-Type"),
]
INJECTED = "=?utf-8?q?x=0D=0ABcc:_other@elsewhere.example?="


def q_word(text):
    return "=?utf-8?q?" + "".join(f"={byte:02X}" for byte in text.encode()) + "?="


def b_word(text):
    return f"=?utf-8?b?{b64encode(text.encode()).decode()}?="


PIECES = st.sampled_from(
    [*'\r\n\t\0 ,;:<>()"\\@.=?_ü密\u2028\x85', "=?", "?=", "\r\n\r\n", "Bcc: a@b.example", "x" * 90]
)
TEXTS = st.recursive(
    st.lists(PIECES | st.text(max_size=8), max_size=6).map("".join),
    lambda inner: inner.map(q_word) | inner.map(b_word) | st.lists(inner, max_size=4).map("".join),
    max_leaves=6,
)
ADDRESSES = (TEXTS | st.from_regex(r"[a-c.=?/|'+-]{1,12}", fullmatch=True)).map(
    lambda local: plain_address(f"{local}@customer.example") or "buyer@customer.example"
)


def reply(body="Thanks", name="Seller", to="buyer@customer.example", file="Q-1.pdf", **more):
    made = compose(
        f"Subject: Quote\n{body}",
        sender=(name, "rfq@seller.example"),
        to=to,
        tag="RFQ-1",
        automatic=True,
        pdf=(file, bytes(range(256))),
        **more,
    )
    return made.as_bytes()


def read_back(raw):
    return message_from_bytes(raw, policy=policy.default)


def tidied(text):
    return one_line(text).replace("=?", "= ?")[:200].strip()


@settings(max_examples=300)
@given(TEXTS, TEXTS, ADDRESSES, TEXTS, st.lists(TEXTS.map("<{}>".format), max_size=4), TEXTS)
@example("ü" * 2000, "密" * 300, "a@b.example", "密 x" * 300, [f"<{INJECTED}>"], "ü" * 300)
@example("x" * 2000, "x, " * 99, "a@b.example", "x" * 300, [f"<{'x' * 250}>"] * 21, "x" * 300)
def test_any_text_comes_back_from_our_reply_as_text(body, name, to, subject, references, file):
    raw = reply(body, name, to, f"Q{file}.pdf", answers=f"Re: {subject}", references=references)
    back = read_back(raw)
    assert [key for key in back if key not in ("In-Reply-To", "References")] == ALWAYS
    assert [each.addr_spec for each in back["To"].addresses] == [to]
    assert [each.addr_spec for each in back["From"].addresses] == ["rfq@seller.example"]
    assert "".join(back["From"].addresses[0].display_name.split()) == "".join(tidied(name).split())
    assert back["Subject"] == f"{tidied(f'Re: {subject}')} [RFQ-1]"
    assert set((back["References"] or "").split()) <= set(references)
    assert back.get_body().get_content().split() == body.split()
    (attached,) = back.iter_attachments()
    assert (attached.get_content(), len(attached), back.defects) == (bytes(range(256)), 4, [])
    assert raw.isascii()
    for line in raw.split(b"\r\n"):
        assert not re.search(rb"[\r\n]", line)
        is_one_id_or_address = re.fullmatch(rb"(\S+:)? (<\S+>|\S+@\S+)", line)
        assert len(line) <= (998 if is_one_id_or_address else 76)


def test_ordinary_headers_are_written_as_they_are():
    thread = ["<a@customer.example>", f"<{'b' * 100}@customer.example>"]
    raw = reply(name="Bälge & Söhne, Werk Süd" * 3, answers="RFQ-12 für Sie", references=thread)
    back = read_back(raw)
    assert (back["References"].split(), back["In-Reply-To"]) == (thread, thread[1])
    assert back["Subject"] == "Re: RFQ-12 für Sie [RFQ-1]"
    sender = make_header(decode_header(message_from_bytes(raw)["From"]))
    assert str(sender) == "Bälge & Söhne, Werk Süd" * 3 + " <rfq@seller.example>"


def test_an_encoded_word_in_references_adds_no_header_to_the_stored_reply(desk):
    header = f"References: <good@customer.example> {b_word(f'<{INJECTED}>')}\n"
    desk.reception.read_mail(header.encode() + mail("Part: FC-1"), "a.eml")
    back = read_back(desk.reception.raw(desk.reception.page("outgoing")[0].id))
    assert (back["Bcc"], len(back["References"].split())) == (None, 2)


def test_a_form_whose_address_is_an_encoded_word_gets_no_reply(desk):
    address = "=?utf-8?q?other=40elsewhere.example=2C?=@customer.example"
    item, _ = desk.reception.take_post("form", wrap_form({"email": address, "part": "FC-1"}, []))
    desk.reception.work(item.id, None)
    assert (desk.reception.get(item.id).state, desk.reception.page("outgoing")) == ("held", [])
    with pytest.raises(InputError, match="cannot be written in a mail"):
        reply(to=address)


@pytest.mark.parametrize(("length", "is_usable"), [(MAX_ADDRESS, True), (MAX_ADDRESS + 1, False)])
def test_an_address_may_be_as_long_as_smtp_allows(length, is_usable):
    domain = ".".join(["d" * 63] * 3 + ["example"])
    assert bool(plain_address(f"@{domain}".rjust(length, "a"))) == is_usable


@pytest.mark.parametrize(("more", "sure"), [(0, True), (1, False), (5_000, False)])
def test_a_header_is_cut_after_300_encoded_words(more, sure):
    header = b" ".join([b"=?utf-8?q?a?="] * (MAX_ENCODED_WORDS + more))
    assert decoded(header) == ("a" * MAX_ENCODED_WORDS, sure)


def test_thousands_of_words_in_unknown_character_sets_are_not_each_guessed_at(monkeypatch):
    guesses, decode = [], mail_headers.decode

    def counted(data, *charset, guess=True):
        guesses.extend([data] if data and guess else [])
        return decode(data, *charset, guess=guess)

    monkeypatch.setattr(mail_headers, "decode", counted)
    words = " ".join(f"=?c{n}?q?=81=8D=FF?=" for n in range(3_000))
    parcel = from_first_lines(f"Subject: {words}\n\n".encode())
    assert (len(guesses), "subject could not be decoded" in parcel.faults[0]) == (3, True)
