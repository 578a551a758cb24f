"""What the desk and /health show of work that is stuck or was set aside."""

import pytest

from bellowsdesk.desk.messages.budget import OverBudgetError
from bellowsdesk.model.people import operator
from helpers import mail
from servers import serving, wait_for


@pytest.fixture
def site(desk, configure):
    configure(work={"stalled_seconds": 1})
    desk.accounts.create("sales", "a long enough phrase", ["sales"], operator())
    with serving(desk.home, flags=["--no-worker"]) as address:
        yield address


def run_out(_):
    raise OverBudgetError("It needed too much.")


def test_health_fails_until_a_worker_sets_the_message_aside_and_then_it_can_be_downloaded(
    desk, client, sign_in
):
    assert list(client.get("/health").json()) == ["status", "release"]
    raw = mail(Subject="Many parts", files=[("parts.csv", b"Part\nFC-1\n")])
    id = desk.reception.take_mail(raw)[0].id
    wait_for(lambda: client.get("/health").status_code == 503)
    assert "no worker is taking up work" in client.get("/health").json()["errors"][0]["cause"]

    desk.reception.work(id, None, answer=run_out)
    assert client.get("/health").status_code == 200
    sign_in("sales")
    page = client.get(f"/mail/{id}").text
    for words in ("Many parts", "buyer@customer.example", "It needed too much.", "Download it"):
        assert words in page
    assert client.get(f"/mail/{id}/file").content == raw
    assert client.get(f"/mail/{id}/file?number=1").status_code == 409
