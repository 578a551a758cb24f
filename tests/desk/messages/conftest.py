import json
from email import message_from_bytes, policy

import pytest

from bellowsdesk.desk.messages.queue import MessageQueue


@pytest.fixture
def take(run, tmp_path, monkeypatch):
    """Run `mail read`, but answer in this process, which is quicker and sees what is patched."""
    read_mail = MessageQueue.read_mail
    monkeypatch.setattr(MessageQueue, "read_mail", lambda *given, **_: read_mail(*given))

    def take(raw):
        (file := tmp_path / "mail.eml").write_bytes(raw)
        return json.loads(run("mail", "read", file, "--json").stdout)

    return take


@pytest.fixture
def outbox(desk):
    """The replies, oldest first."""
    return lambda: [
        message_from_bytes(desk.reception.raw(item.id), policy=policy.default)
        for item in desk.reception.page("outgoing")[::-1]
    ]
