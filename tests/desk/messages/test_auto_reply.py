"""The policy, threads and caps. Sending is off, so replies stay in the outbox."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from bellowsdesk import InputError
from bellowsdesk.desk.messages import auto_reply
from bellowsdesk.model.people import operator
from helpers import SWITCH_BY_MAIL, mail, replying_to


def test_sample_prices_are_never_quoted_unattended(desk, take, outbox):
    taken = take(mail())
    assert (taken["action"], taken["reason"]) == ("held", "The price book is still the sample.")
    assert "We have received your request" in outbox()[0].get_content()
    assert desk.quotes() == []
    assert desk.rfqs().issue(taken["rfq"]).answer["totals"]["total"] == "405.00"


def test_a_sound_request_is_answered_once_with_its_pdf_and_link(desk, real_prices, take, outbox):
    raw = mail(Message_ID="<first@customer.example>")
    assert take(raw)["action"] == "answered"
    assert (
        take(b"Received: from a second relay\r\n" + raw.replace(b"\n", b"\r\n"))["action"]
        == "duplicate"
    )
    ((reply,), (quote,)) = outbox(), desk.quotes()
    assert (reply["To"], reply["Subject"]) == ("buyer@customer.example", "Re: RFQ [RFQ-1]")
    assert (reply["In-Reply-To"], reply["Auto-Submitted"]) == (
        "<first@customer.example>",
        "auto-replied",
    )
    assert next(reply.iter_attachments()).get_content() == desk.get_quote(quote.number).pdf
    text = reply.get_body().get_content()
    assert "10 at $40.50" in text
    assert f"https://quotes.example.com/quote/{desk.rfqs().get(1).link}" in text
    assert (
        take(mail("Qty: 5\nPart: FC-2", Message_ID="<first@customer.example>"))["action"] == "held"
    )
    assert len(desk.quotes()) == 1


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("Quantities: 10", "Quantities: 10, 5000", "above the limit"),
        ("Quantities: 10", "Quantities: 10\nMedia: sea water", "needs review"),
        ("Quantities: 10", "Quantities: 10\nTemperature: 900 F", "nothing fits"),
        ("Quantities: 10", "Quantities: 10\nNotes: handle with gloves", "notes must be read"),
        ("Quantities: 10", "Quantities: 10\nIt gets autoclaved.", "Not all of it was understood"),
        ("Example Instruments", "Sample Distributor", "not known to be theirs"),
    ],
)
def test_the_policy_holds_what_needs_a_person(desk, real_prices, take, old, new, reason):
    taken = take(mail(SWITCH_BY_MAIL.replace(old, new)))
    assert (taken["action"], [reply["kind"] for reply in taken["replies"]]) == (
        "held",
        ["acknowledgement"],
    )
    assert reason in taken["reason"]
    assert desk.quotes() == []


def test_the_policy_is_data_and_is_checked(desk, real_prices, take, edit):
    edit("rules/policy.json", "value < 10000", "vaule < 400")
    with pytest.raises(InputError, match=r"policy\.json.*did you mean 'value'"):
        desk.catalog.publish()
    edit("rules/policy.json", "vaule", "value")
    desk.catalog.publish()
    assert take(mail())["action"] == "held"


def test_what_was_not_understood_holds_the_quote_at_the_desk_too(desk, take):
    id = take(mail("It gets autoclaved.\n" + SWITCH_BY_MAIL))["rfq"]
    with pytest.raises(InputError, match="not understood: It gets autoclaved"):
        desk.rfqs().issue(id)
    assert desk.rfqs().clear_unread(id).state == "ready"


def test_replies_complete_and_then_revise_the_same_rfq(desk, real_prices, take, outbox):
    assert take(mail("OD: 0.25\nCompression: 0.1 in\nPressure: 100 psi"))["action"] == "held"
    questions = outbox()[0].get_content()
    assert "How many do you need?" in questions
    assert "'0.25' has no unit" in questions
    take(replying_to(outbox()[0], "Quantity: 10\nOD: 0.25 in"))
    assert "inside or outside" in outbox()[1].get_content()
    first = take(replying_to(outbox()[1], "External pressure: 100 psi"))
    assert take(replying_to(outbox()[2], "Thank you very much!"))["action"] == "ignored"
    second = take(mail("Quantities: 25", Subject=f"About {first['number']}"))
    assert (first["action"], second["action"], second["number"]) == (
        "answered",
        "answered",
        first["number"],
    )
    assert [(q.revision, str(q.total)) for q in desk.quotes()] == [(2, "922.50")]


@pytest.mark.parametrize("text", ["We would like to order these.", "Thanks!\nPlease cancel this."])
def test_a_reply_that_is_more_than_thanks_is_flagged(desk, real_prices, take, outbox, text):
    take(mail())
    assert take(replying_to(outbox()[0], text))["action"] == "held"
    assert (len(desk.reception.page(None)), desk.rfqs().get(1).state) == (1, "quoted")


def test_a_reply_can_take_a_value_back(desk, real_prices, take, outbox):
    take(mail())
    taken = take(replying_to(outbox()[0], "External pressure: N/A\nInternal pressure: 20 psi"))
    assert "external_pressure" not in taken["request"]["lines"][0]


def test_a_stranger_or_a_reply_to_the_desks_own_work_changes_nothing(
    desk, real_prices, take, outbox
):
    take(mail())
    assert (
        take(replying_to(outbox()[0], "Quantities: 1", From="other@elsewhere.example"))["replies"]
        == []
    )
    rfqs = desk.rfqs()
    rfqs.price(rfqs.clear_unread(rfqs.revise(1).id).id, 1, {10: "39"}, "Agreed by phone")
    rfqs.issue(1)
    assert take(replying_to(outbox()[0], "Quantities: 1"))["action"] == "held"
    assert (rfqs.get(1).request["lines"][0]["quantities"], len(desk.reception.page(None))) == (
        "10",
        2,
    )


@pytest.mark.parametrize(
    "headers",
    [
        {"Auto_Submitted": "auto-replied"},
        {"Subject": "Out of Office: RFQ"},
        {"X_Autoreply": "yes"},
        {"From": "MAILER-DAEMON@customer.example"},
        {"Return_Path": "<>"},
        {"List_Id": "<bellows.lists.example>"},
        {"Precedence": "bulk"},
        {"From": "no-reply@customer.example"},
        {"From": "orders-noreply@customer.example"},
        {"From": "Sales <SALES@example.com>"},
    ],
    ids=str,
)
def test_robots_lists_and_we_ourselves_get_no_answer(desk, take, outbox, headers):
    assert take(mail(**headers))["action"] == "ignored"
    assert (outbox(), desk.inbox.page()) == ([], [])
    assert len(desk.reception.page(None)) == 1  # it does hold a request, so someone is told


def test_our_own_reply_coming_back_is_ignored_and_caps_end_any_loop(desk, edit, take, outbox):
    edit("rules/policy.json", '"to_a_recipient_in_a_day": 20', '"to_a_recipient_in_a_day": 6')
    desk.catalog.publish()
    take(mail())
    assert take(outbox()[0].as_bytes())["action"] == "ignored"
    for count in range(11, 18):
        taken = take(replying_to(outbox()[-1], f"Quantities: {count}"))
    assert (len(outbox()), "This thread" in taken["reason"]) == (5, True)
    assert [len(take(mail())["replies"]) for _ in range(2)] == [1, 0]


def test_a_senders_text_cannot_add_a_header(take, outbox):
    raw = mail().replace(
        b"Subject: RFQ", b"Subject: =?utf-8?q?RFQ=0D=0ABcc:_other@elsewhere.example?="
    )
    take(raw)
    assert (outbox()[0]["Bcc"], outbox()[0]["To"]) == (None, "buyer@customer.example")


def test_a_message_taken_up_by_several_at_once_makes_one_quote(desk, real_prices, outbox):
    item, _ = desk.reception.take_mail(mail())
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: desk.reception.work(item.id, None), range(3)))
    assert (len(desk.quotes()), len(desk.inbox.page()), len(outbox())) == (1, 1, 1)


def test_a_message_that_keeps_failing_is_set_aside_and_blocks_no_other(desk, monkeypatch):
    read, raw = auto_reply.read_parcel, mail(Subject="Trouble")
    bad, good = (desk.reception.take_mail(each)[0].id for each in (raw, mail()))
    with monkeypatch.context() as patch:
        patch.setattr(
            auto_reply,
            "read_parcel",
            lambda *given, **more: 1 / 0 if given[2].subject == "Trouble" else read(*given, **more),
        )
        assert desk.reception.work(bad, None) == 15
        assert desk.reception.due() == [good]
        assert [desk.reception.work(bad, None) for _ in range(7)] == [
            30,
            60,
            120,
            240,
            480,
            960,
            None,
        ]
    assert [(item.id, item.state) for item in desk.reception.page(None)] == [(bad, "set_aside")]
    assert desk.reception.raw(bad) == raw
    desk.reception.retry(bad, operator())
    desk.reception.work(bad, None)
    assert desk.reception.get(bad).state == "held"


def test_a_file_that_is_no_mail_is_refused(run, tmp_path):
    (file := tmp_path / "notes.eml").write_text("OD: 1 in\n")
    assert "is not a mail" in run("mail", "read", file, status=2).output


def test_a_name_that_would_print_as_boxes_is_held(desk, real_prices, take):
    taken = take(
        mail(SWITCH_BY_MAIL.replace("Example Instruments", "Example \U0001e4d0\U0001e4d1"))
    )
    assert (taken["action"], desk.quotes()) == ("held", [])
    assert "as boxes" in taken["reason"]
