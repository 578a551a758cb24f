"""Word of an order to a receiver on loopback, checked by the standard's own library."""

import json
import logging
import ssl
from types import SimpleNamespace
from zipfile import ZipFile

import pytest
import trustme
from standardwebhooks import Webhook, WebhookVerificationError

from bellowsdesk import Desk
from bellowsdesk.desk.orders.webhook import SECRET_FILE, SECRET_VARIABLE
from bellowsdesk.errors import ConflictError, InputError, NotAllowedError
from bellowsdesk.mail import servers
from bellowsdesk.mail.turns import Turns
from bellowsdesk.mail.worker import send_reply, work_off, working
from deals import ADMIN, ENGINEER, outbox, receiving, win
from servers import wait_for

pytestmark = pytest.mark.usefixtures("quick")


@pytest.fixture
def receiver(desk):
    with receiving() as server:
        server.secret = desk.orders.webhook.set(server.url, ADMIN).secret
        yield server


def verified(receiver):
    return [Webhook(receiver.secret).verify(body, sent) for _, sent, body in receiver.received]


def queued(desk):
    win(desk)
    return outbox(desk, "webhook")[-1].id


def test_a_win_and_its_undoing_are_posted_while_mail_is_off(desk, receiver):
    order = win(desk, quantities={1: 5, 3: 1})
    desk.rfqs().reopen(order.quote)
    work_off(desk)
    won, cancelled = verified(receiver)
    assert (won["type"], won["data"]) == ("quote.won", order.to_json())
    assert won["data"]["totals"]["total"] == "536.38"
    assert (cancelled["type"], cancelled["data"]["number"]) == ("order.cancelled", order.number)
    assert cancelled["data"]["cancelled"]
    path, headers, body = receiver.received[0]
    assert path == "/in?token=hush"
    with pytest.raises(WebhookVerificationError):
        Webhook(receiver.secret).verify(body.replace(b"536.38", b"536.39"), headers)


def test_each_try_has_the_same_id_and_no_redirect_is_followed(desk, receiver, caplog):
    caplog.set_level(logging.INFO)
    id, receiver.replies = queued(desk), [500, 302, 307, 401]
    assert [send_reply(desk, id) for _ in range(6)] == [15, 30, 60, 120, None, None]
    assert len(verified(receiver)) == 5
    assert len({(path, sent["webhook-id"], body) for path, sent, body in receiver.received}) == 1
    assert desk.reception.get(id).state == "sent"
    logged = str([vars(record) for record in caplog.records]) + str(desk.inbox.log())
    assert "answered 500" in logged
    assert "hush" not in logged
    assert receiver.secret not in logged


@pytest.mark.parametrize("replies", [[410], [503] * 15])
def test_it_is_set_aside_in_the_end_and_can_be_sent_again(desk, receiver, replies):
    id, receiver.replies = queued(desk), list(replies)
    waits = [send_reply(desk, id) for _ in replies]
    assert (all(waits[:-1]), waits[-1]) == (True, None)
    assert [(item.id, item.state) for item in desk.reception.page(None)] == [(id, "set_aside")]
    desk.reception.retry(id, ADMIN)
    work_off(desk)
    assert desk.reception.get(id).state == "sent"


@pytest.mark.parametrize("reply", ["stall", "trickle"])
def test_a_slow_receiver_is_cut_off(desk, receiver, configure, reply):
    configure(webhook={"url": receiver.url, "timeout_seconds": 0.2})
    id, receiver.replies = queued(desk), [reply]
    assert send_reply(desk, id) == 15
    assert "did not answer in 0.2 seconds" in desk.reception.get(id).reason


def test_a_win_never_arrives_after_its_cancellation(desk, receiver):
    order, receiver.replies = win(desk), [500]
    desk.rfqs().reopen(order.quote)
    work_off(desk)
    send_reply(desk, outbox(desk, "webhook")[0].id)
    assert [item.state for item in outbox(desk, "webhook")] == ["withdrawn", "sent"]
    assert len(receiver.received) == 2


def test_what_waits_follows_the_address_and_is_kept_while_it_is_off(desk, receiver):
    first, setup = queued(desk), desk.orders.webhook
    assert setup.set(f"{receiver.url}2", ADMIN).secret == receiver.secret
    send_reply(desk, first)
    second = queued(desk)
    setup.turn_off(ADMIN)
    win(desk)
    work_off(desk)
    assert [item.state for item in outbox(desk, "webhook")] == ["sent", "kept"]
    with pytest.raises(ConflictError, match="webhook is off"):
        desk.reception.retry(second, ADMIN)
    assert [path for path, _, _ in receiver.received] == ["/in?token=hush2"]


def test_https_needs_a_certificate_that_is_trusted(desk, configure, tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with receiving(tls) as receiver:
        desk.orders.webhook.set(receiver.url, ADMIN)
        assert (send_reply(desk, id := queued(desk)), receiver.received) == (15, [])
        configure(webhook={"url": receiver.url, "ca_file": str(tmp_path / "ca.pem")})
        assert (send_reply(desk, id), len(receiver.received)) == (None, 1)


def test_the_secret_is_in_no_backup_and_a_worker_takes_it_from_the_environment(
    desk, receiver, run, tmp_path, monkeypatch
):
    id = queued(desk)
    run("backup", tmp_path / "b.zip")
    with ZipFile(tmp_path / "b.zip") as backup:
        assert not any(receiver.secret[6:].encode() in backup.read(n) for n in backup.namelist())
    assert (desk.home / SECRET_FILE).stat().st_mode & 0o777 == 0o600
    (desk.home / SECRET_FILE).unlink()
    assert (send_reply(desk, id), receiver.received) == (15, [])
    assert SECRET_VARIABLE in desk.reception.get(id).reason
    monkeypatch.setenv(SECRET_VARIABLE, receiver.secret)
    send_reply(desk, id)
    assert len(verified(receiver)) == 1
    with pytest.raises(ConflictError, match=SECRET_VARIABLE):
        desk.orders.webhook.set(receiver.url, ADMIN, new_secret=True)


def test_only_an_admin_sets_it_and_only_to_a_plain_web_address(desk, run):
    setup, longest = desk.orders.webhook, "http://127.0.0.1/".ljust(2000, "a")
    with pytest.raises(NotAllowedError):
        setup.set(longest, ENGINEER)
    wrong = ("", "ftp://127.0.0.1", "http:///a", "http://a:b@127.0.0.1", "http://127.0.0.1:99999")
    for url in (*wrong, "http://127.0.0.1/a b", "http://[", f"{longest}a"):
        with pytest.raises(InputError, match="url"):
            setup.set(url, ADMIN)
    first = json.loads(run("order", "webhook", longest, "--json").stdout)["secret"]
    assert first not in run("order", "webhook").stdout
    assert first != json.loads(run("order", "webhook", "--new-secret", "--json").stdout)["secret"]
    assert "is off" in run("order", "webhook", "--off").stdout


def test_webhooks_and_notices_are_no_part_of_the_customers_thread(desk, receiver):
    enquiry, store = desk.rfqs().get(win(desk).quote), desk._home.ledger.messages
    notice = {"box": "outgoing", "kind": "notice", "address": "ann@acme.example", "raw": b""}
    store.add(["n"], notice | {"enquiry_id": enquiry.id, "message_id": "<n@seller.example>"})
    policy = SimpleNamespace(most_to_a_thread=1, most_to_a_recipient=1)
    assert desk.outbox.at_cap(enquiry, "ann@acme.example", policy) == ""
    assert (desk.reception.thread(enquiry.id), store.with_ids(["<n@seller.example>"])) == ([], [])
    desk.orders.send(enquiry.id, ADMIN)
    assert "limit" in desk.outbox.at_cap(enquiry, "ann@acme.example", policy)


@pytest.mark.parametrize("ledger", ["sqlite", "postgresql"])
def test_mail_goes_out_while_a_receiver_stalls(desk, configure, monkeypatch, request, ledger):
    mailed = []
    monkeypatch.setattr(servers, "send", lambda _, to, mail: mailed.append(to))
    monkeypatch.setattr(Turns, "start_process", lambda _: None)
    configure(mail={"send": True}, webhook={"timeout_seconds": 60})
    if ledger == "postgresql":
        configure(ledger=request.getfixturevalue("database"))
    with Desk(desk.home) as desk, receiving() as receiver:
        receiver.secret, receiver.replies = (
            desk.orders.webhook.set(receiver.url, ADMIN).secret,
            ["stall"],
        )
        order, _ = win(desk), win(desk)
        with working(desk):
            wait_for(lambda: receiver.received)
            desk.orders.send(order.number, ADMIN)
            wait_for(lambda: "ann@acme.example" in mailed)
            assert len(receiver.received) == 1
            receiver.let_go.set()
            wait_for(lambda: {item.state for item in outbox(desk, "webhook")} == {"sent"})
        assert len(verified(receiver)) == 2
