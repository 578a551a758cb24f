"""What is taken from a folder of a real Dovecot, and what is left in it."""

import imaplib
import secrets
import ssl
from contextlib import ExitStack
from functools import cache

import pytest

from bellowsdesk import BellowsdeskError, Desk
from bellowsdesk.mail import folder, servers
from helpers import mail
from servers import dovecot

PASSWORD = "pässwörd-密码"
MOST_MAILS = folder.AT_ONCE + 10
_QUOTA = f"""
mail_plugins = quota
mail_fsync = never
plugin {{
  quota = count:all
  quota_vsizes = yes
  quota_rule = *:messages={MOST_MAILS}
}}
"""
KINDS = {
    "MOVE": "",  # Dovecot as it comes, which tells of MOVE only after sign-in
    "UIDPLUS": "imap_capability = IMAP4rev1 UIDPLUS",
    "neither": "imap_capability = IMAP4rev1",
}


class Mailbox:
    """The mailbox as a person's mail program sees it."""

    def __init__(self, client):
        self.client = client

    def add(self, *subjects, flags=None, to="INBOX"):
        for subject in subjects:
            assert self.client.append(to, flags, None, mail("Hello", Subject=subject))[0] == "OK"

    def count(self, name="INBOX", which="ALL"):
        assert self.client.select(name, readonly=True)[0] == "OK"
        return len(self.client.search(None, which)[1][0].split())

    def fill(self, count):
        self.client.create("Old")
        self.add(*["Old"] * count, to="Old")

    def make_room(self):
        assert self.client.delete("Old")[0] == "OK"


@pytest.fixture(scope="module")
def server():
    with ExitStack() as stack:
        yield cache(lambda kind: stack.enter_context(dovecot(_QUOTA + KINDS[kind], PASSWORD)))


@pytest.fixture
def open_mailbox(server, configure, monkeypatch):
    monkeypatch.setenv("BELLOWSDESK_IMAP_PASSWORD", PASSWORD)

    def open_mailbox(kind):
        imap = server(kind) | {"user": secrets.token_hex(6)}
        configure(mail={"imap": imap})
        tls = ssl.create_default_context(cafile=imap["ca_file"])
        client = stack.enter_context(imaplib.IMAP4_SSL(imap["host"], imap["port"], ssl_context=tls))
        client.authenticate("PLAIN", lambda _: f"\0{imap['user']}\0{PASSWORD}".encode())
        return Mailbox(client)

    with ExitStack() as stack:
        yield open_mailbox


@pytest.fixture
def commands(monkeypatch):
    """Each UID command that is sent. Those that `refused` names get a NO instead."""

    class Commands(list):
        refused = ()

        def downloads(self):
            return sum("BODY.PEEK" in each for each in self)

    sent, uid = Commands(), imaplib.IMAP4.uid

    def record(client, *words):
        sent.append(" ".join(map(str, words)))
        return ("NO", [b"Not now"]) if sent[-1].startswith(sent.refused) else uid(client, *words)

    monkeypatch.setattr(imaplib.IMAP4, "uid", record)
    return sent


def stored(desk):
    return [each.subject for each in desk.reception.page("incoming", limit=500) if each.subject]


def faults(desk):
    return [each.reason for each in desk.reception.page(None) if each.kind == "fault"]


@pytest.mark.parametrize(("kind", "left"), [("MOVE", 1), ("UIDPLUS", 1), ("neither", 3)])
def test_a_mail_that_a_person_flagged_as_deleted_is_never_erased(
    desk, open_mailbox, commands, kind, left
):
    box = open_mailbox(kind)
    box.add("Flagged", flags=r"\Deleted")
    box.add("First", "Second")
    assert [servers.fetch(desk), servers.fetch(desk)] == [2, 0]
    assert (stored(desk), faults(desk)) == (["Second", "First"], [])
    assert (box.count(which="SUBJECT Flagged"), box.count(), box.count("Bellowsdesk")) == (
        1,
        left,
        2,
    )
    assert (box.count(which="UNDELETED"), commands.downloads()) == (0, 2)
    assert any(each.startswith("MOVE") for each in commands) == (kind == "MOVE")


def test_at_the_quota_a_server_with_move_still_moves(desk, open_mailbox):
    box = open_mailbox("MOVE")
    box.fill(MOST_MAILS - 2)
    box.add("First", "Second")
    assert box.client.append("INBOX", None, None, mail())[0] == "NO"
    assert servers.fetch(desk) == 2
    assert (box.count(), box.count("Bellowsdesk"), faults(desk)) == (0, 2, [])


@pytest.mark.parametrize("kind", ["UIDPLUS", "neither"])
def test_mails_that_cannot_be_moved_block_no_newer_one_and_are_downloaded_once(
    desk, open_mailbox, commands, kind
):
    box, count = open_mailbox(kind), folder.AT_ONCE + 2
    box.fill(MOST_MAILS - count)
    box.add(*map(str, range(count)))
    assert servers.fetch(desk) == folder.AT_ONCE
    with Desk(desk.home) as restarted:
        assert [servers.fetch(restarted), servers.fetch(restarted)] == [2, 0]
    assert (len(stored(desk)), box.count(which="UNDELETED"), commands.downloads()) == (count,) * 3
    (fault,) = faults(desk)
    assert "could not be moved from INBOX to Bellowsdesk" in fault
    assert "Quota exceeded" in fault


def test_a_mail_that_was_left_behind_is_moved_once_there_is_room(desk, open_mailbox, commands):
    box = open_mailbox("UIDPLUS")
    box.fill(MOST_MAILS - 1)
    box.add("First")
    assert (servers.fetch(desk), box.count()) == (1, 1)
    box.make_room()
    assert (servers.fetch(desk), box.count(), box.count("Bellowsdesk")) == (0, 0, 1)
    assert commands.downloads() == 1


def test_a_mail_that_was_copied_but_cannot_be_flagged_is_not_copied_again(
    desk, open_mailbox, commands
):
    box, commands.refused = open_mailbox("UIDPLUS"), ("STORE",)
    box.add("First")
    assert [servers.fetch(desk) for _ in range(3)] == [1, 0, 0]
    assert (box.count(), box.count("Bellowsdesk"), len(faults(desk))) == (1, 1, 1)


def test_a_mail_that_cannot_be_downloaded_stays_and_the_next_is_taken(desk, open_mailbox, commands):
    box, commands.refused = open_mailbox("MOVE"), ("FETCH 1 ",)
    box.add("First", "Second")
    assert [servers.fetch(desk), servers.fetch(desk)] == [1, 0]
    assert (stored(desk), box.count(which="SUBJECT First"), len(faults(desk))) == (["Second"], 1, 1)


def test_a_note_on_an_earlier_folder_of_the_same_name_moves_nothing_unstored(
    desk, open_mailbox, commands, configure
):
    box, commands.refused = open_mailbox("MOVE"), ("MOVE",)
    configure(mail={"imap": desk.settings["mail"]["imap"] | {"folder": "Requests"}})
    for subject in ("First", "Second"):  # each has the UID 1
        box.client.delete("Requests")
        box.client.create("Requests")
        box.add(subject, to="Requests")
        assert servers.fetch(desk) == 1


def test_a_wrong_password_that_is_not_ascii_is_said_plainly(desk, open_mailbox, monkeypatch):
    open_mailbox("MOVE")
    monkeypatch.setenv("BELLOWSDESK_IMAP_PASSWORD", "fälsch")
    with pytest.raises(BellowsdeskError, match=r"Authentication failed.*IMAP_PASSWORD"):
        servers.fetch(desk)
