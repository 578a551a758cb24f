import pytest

import heavy
from bellowsdesk.desk.messages import reply_child
from helpers import mail


@pytest.fixture
def post(desk, monkeypatch):
    """Store a request and give its id. Its subject says what goes wrong, as `heavy` has it."""
    monkeypatch.setattr(reply_child, "serve", heavy.serve)

    def post(subject="RFQ", padding=0):
        raw = mail("Part: FC-1\nQuantity: 10" + "\n" * padding, Subject=subject)
        return desk.reception.take_mail(raw)[0].id

    return post
