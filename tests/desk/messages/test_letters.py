"""A quote sent with a person's own words, copies and files, to a real mail server."""

import pytest

from bellowsdesk.desk.letters import Letter
from bellowsdesk.desk.uploads import Upload
from bellowsdesk.errors import ConflictError, InputError, NotAllowedError, NotFoundError
from bellowsdesk.mail.worker import send_reply
from bellowsdesk.model.enquiry import Once
from deals import ADMIN, ENGINEER, attached, opened, outbox, quote
from servers import MAIL_PASSWORD, Smtp

# aiosmtpd sets an attribute of its own that it has deprecated.
pytestmark = [
    pytest.mark.usefixtures("quick"),
    pytest.mark.filterwarnings("ignore:Session.login_data"),
]
ANN, BOB, CAT = "ann@acme.example", "bob@acme.example", "cat@acme.example"


class Choosy(Smtp):
    """It refuses recipients one by one, and notes each envelope."""

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refuses:
            envelope.rcpt_tos.append(address)
        return self.refuses.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.envelopes.append(envelope.rcpt_tos)
        return await super().handle_DATA(server, session, envelope)


@pytest.fixture
def smtp(tmp_path, monkeypatch, configure):
    monkeypatch.setenv("BELLOWSDESK_SMTP_PASSWORD", MAIL_PASSWORD)
    server = Choosy(tmp_path)
    server.envelopes = []
    configure(mail={"send": True, "from": "rfq@seller.example", "smtp": server.settings})
    server.start()
    yield server
    server.stop()


def with_copies(desk):
    return desk.outbox.send_quote(quote(desk), ADMIN, Letter(copies=[BOB, CAT])).id


def test_the_usual_message_has_the_note_the_options_and_the_other_lines(desk):
    letter = desk.outbox.draft(quote(desk, note="As we said on Monday."))
    assert letter.to == ANN
    assert "\n\nAs we said on Monday.\n\nFC-1: " in letter.message
    assert (
        "  Your part number: AC-77\n"
        "  2 at $90.00 each, in 14 days\n  5 at $80.10 each, in 14 days\n"
        "Wooden crate\n  1 at $35.00 each\n"
        "LEAK-REPORT: Helium leak test report (optional)\n  1 at $60.00 each\n"
    ) in letter.message


def test_the_words_the_copies_and_the_files_arrive(desk, smtp):
    enquiry = quote(desk)
    kept = desk.rfqs().attach(enquiry.id, Upload("Maß.pdf", b"drawing"))
    desk.rfqs().attach(enquiry.id, Upload("costs.txt", b"internal"))
    copies = [f'"Bell, Bob" <{BOB}>; {CAT.upper()}, {ANN},']
    uploads = [Upload("C:\\mail\\old.eml", b"\xff\r\n")]
    letter = Letter("", copies, "Grüße\nBcc: x", "{{ 1 }}\r\n\r\n  Hello", [kept.id], uploads)
    send_reply(desk, desk.outbox.send_quote(enquiry, ADMIN, letter).id)
    [mail] = smtp.received
    assert smtp.envelopes == [[ANN, BOB, CAT]]
    assert (mail["Cc"], mail["Subject"]) == (f"{BOB}, {CAT}", "Grüße Bcc: x [RFQ-1]")
    assert mail.get_body().get_content().splitlines() == ["{{ 1 }}", "", "  Hello"]
    files = {f"{enquiry.name}.pdf": b"%PDF-", "Maß.pdf": b"drawing", "old.eml": b"\xff\r\n"}
    assert attached(mail) == files


def test_a_refused_copy_neither_loses_nor_repeats_the_mail(desk, smtp):
    id, smtp.refuses = with_copies(desk), {BOB: "550 No such user", CAT: "451 Later"}
    assert [send_reply(desk, id), send_reply(desk, id)] == [15, 30]
    smtp.refuses = {}
    assert send_reply(desk, id) is None
    assert smtp.envelopes == [[ANN], [CAT]]
    item = desk.reception.get(id)
    assert (item.state, item.attention) == ("sent", True)
    assert item.reason == (
        f"Not sent to {BOB}: the mail server said 550 No such user. Sent to {ANN}, {CAT}."
    )


def test_a_refused_customer_is_set_aside_and_tried_again_alone(desk, smtp):
    id, smtp.refuses = with_copies(desk), {ANN: "550 Full"}
    assert (send_reply(desk, id), desk.reception.get(id).state) == (None, "set_aside")
    smtp.refuses = {}
    desk.reception.retry(id, ADMIN)
    send_reply(desk, id)
    item = desk.reception.get(id)
    assert (item.state, item.attention, smtp.envelopes) == ("sent", False, [[BOB, CAT], [ANN]])


def test_a_server_that_hangs_up_halfway_has_taken_it_for_nobody(desk, smtp):
    id, smtp.refuses = with_copies(desk), {BOB: "421 Closing"}
    assert (send_reply(desk, id), smtp.envelopes) == (15, [])
    smtp.refuses = {}
    send_reply(desk, id)
    assert smtp.envelopes == [[ANN, BOB, CAT]]


@pytest.mark.parametrize(
    ("most", "letter"),
    [
        (10, lambda n: Letter(copies=[f"c{each}@acme.example" for each in range(n)])),
        (200, lambda n: Letter(subject="s" * n)),
        (100_000, lambda n: Letter(message="m" * n)),
        (20, lambda n: Letter(uploads=[Upload("a", b"a")] * n)),
        (15_000_000, lambda n: Letter(uploads=[Upload("a", b"a"), Upload("b", bytes(n - 1))])),
    ],
)
def test_the_limits(desk, most, letter):
    enquiry = quote(desk)
    with pytest.raises(InputError) as refused:
        desk.outbox.send_quote(enquiry, ADMIN, letter(most + 1))
    assert refused.value.problems[0].code == "too_large"
    assert [desk.outbox.send_quote(enquiry, ADMIN, letter(most))] == outbox(desk, "quote")


def test_what_is_refused_leaves_nothing_in_the_outbox(desk):
    enquiry, send = quote(desk), desk.outbox.send_quote
    anothers = desk.rfqs().attach(quote(desk).id, Upload("a.txt", b"a"))
    for error, attempt in (
        (NotAllowedError, lambda: send(enquiry, ENGINEER)),
        (ConflictError, lambda: send(enquiry, ADMIN, revision=2)),
        (InputError, lambda: send(enquiry, ADMIN, Letter(f"{ANN}, {BOB}"))),
        (InputError, lambda: send(enquiry, ADMIN, Letter(copies=[f"{BOB}, cat"]))),
        (InputError, lambda: send(enquiry, ADMIN, Letter(copies=[f"{BOB} {CAT}"]))),
        (InputError, lambda: send(enquiry, ADMIN, Letter(uploads=[Upload("a", b"")]))),
        (NotFoundError, lambda: send(enquiry, ADMIN, Letter(files=[anothers.id]))),
    ):
        with pytest.raises(error):
            attempt()
    assert outbox(desk, "quote") == []


def test_one_key_sends_one_mail(desk):
    enquiry = quote(desk)
    first, second = (desk.outbox.send_quote(enquiry, ADMIN, once=Once("k", "a")) for _ in "12")
    with pytest.raises(ConflictError):
        desk.outbox.send_quote(enquiry, ADMIN, once=Once("k", "b"))
    assert outbox(desk, "quote") == [first] == [second]


def test_the_command_prints_a_draft_and_sends_it_back(desk, run, tmp_path):
    name, file = quote(desk).name, tmp_path / "message.txt"
    file.write_text(run("rfq", "send", name, "--draft").stdout.replace("Dear", "Hello"))
    run("rfq", "send", name, "--message-file", file, "--cc", BOB, "--attach", file)
    [mail] = [opened(desk, item) for item in outbox(desk, "quote")]
    assert mail.get_body().get_content().splitlines()[:2] == ["Hello Ann Buyer,", ""]
    assert (mail["Cc"], list(attached(mail))) == (BOB, [f"{name}.pdf", "message.txt"])
