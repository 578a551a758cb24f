"""Signing in to a real SMTP server, and what its refusals mean."""

import pytest

from bellowsdesk import BellowsdeskError
from bellowsdesk.desk.messages.queue import UndeliverableError
from bellowsdesk.mail import servers
from bellowsdesk.model.settings import Settings
from helpers import mail
from servers import Smtp

# aiosmtpd sets an attribute of its own that it has deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data")
PASSWORD, SENDER = "pässwörd-密码", "rfq@seller.example"


@pytest.fixture
def smtp(request, tmp_path, monkeypatch):
    monkeypatch.setenv("BELLOWSDESK_SMTP_PASSWORD", PASSWORD)
    server = Smtp(tmp_path, PASSWORD, without=getattr(request, "param", ()))
    server.start()
    yield server
    server.stop()


def send(smtp):
    settings = Settings.from_json({"mail": {"from": SENDER, "smtp": smtp.settings}})
    servers.send(settings, "buyer@customer.example", mail())


@pytest.mark.parametrize("smtp", [["PLAIN"], ["LOGIN"]], indirect=True)
def test_a_password_need_not_be_ascii_but_must_be_right(smtp, monkeypatch):
    send(smtp)
    monkeypatch.setenv("BELLOWSDESK_SMTP_PASSWORD", "fälsch")
    with pytest.raises(BellowsdeskError, match=r"535.*SMTP_PASSWORD") as refused:
        send(smtp)
    assert (len(smtp.received), refused.type) == (1, BellowsdeskError)


@pytest.mark.parametrize(
    ("reply", "error"), [("550 Not yours", UndeliverableError), ("451 Later", BellowsdeskError)]
)
def test_a_refusal_of_the_sender_is_final_only_if_the_server_says_so(smtp, reply, error):
    smtp.refuses[SENDER] = reply
    with pytest.raises(BellowsdeskError, match=f"{reply} to the sender {SENDER}") as refused:
        send(smtp)
    assert (refused.type, smtp.received) == (error, [])
