"""What a person finds at the desk when a request was too much to answer unattended."""

import pytest

from bellowsdesk.desk.messages import auto_reply
from helpers import mail

pytestmark = pytest.mark.usefixtures("quick")


def of_lines(count):
    rows = "".join(f"FC-1,{10 + n}\n" for n in range(count))
    return mail(
        "Please quote the attached.", files=[("rfq.csv", f"Part,Quantity\n{rows}".encode())]
    )


def test_a_request_with_more_lines_than_the_limit_is_held_whole_and_not_worked_out(
    desk, configure, monkeypatch, outbox
):
    configure(work={"message_lines": 3})
    assert desk.reception.read_mail(of_lines(3), "a.eml")[0].state == "answered"
    monkeypatch.delattr(auto_reply, "work_out")
    item, _ = desk.reception.read_mail(of_lines(4), "b.eml")
    assert (item.state, "It has 4 lines, and at most 3" in item.reason) == ("held", True)
    assert list(outbox()[-1].iter_attachments()) == []
    assert len(desk.rfqs().issue(item.enquiry_id).answer["lines"]) == 4


def test_a_reply_waits_for_the_request_that_it_follows(desk):
    first = desk.reception.take_mail(mail("Part: FC-1", Message_ID="<a@customer.example>"))[0].id
    second = desk.reception.take_mail(mail("Quantity: 10", In_Reply_To="<a@customer.example>"))[
        0
    ].id
    assert [desk.reception.work(id, None) for id in (second, first, second)] == [15, None, None]
    assert [desk.reception.get(id).enquiry_id for id in (first, second)] == [1, 1]
