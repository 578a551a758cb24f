"""Ordinary requests and replies get past heavy requests, on either database."""

import signal
import subprocess
import threading
from dataclasses import replace

import pytest

from bellowsdesk import Desk
from bellowsdesk.mail import servers, turns
from bellowsdesk.mail.worker import work_off, working
from bellowsdesk.model.message import Waiting
from servers import command, wait_for


@pytest.fixture(autouse=True)
def long_budget(configure):
    """No message here runs out: a heavy one lasts until the test lets it go."""
    configure(mail={"send": True}, work={"message_seconds": 600})


@pytest.fixture
def sent(monkeypatch):
    sent = []
    monkeypatch.setattr(servers, "send", lambda _, to, mail: sent.append(mail))
    return sent


@pytest.mark.parametrize("ledger", ["sqlite", "postgres"])
def test_a_request_is_answered_and_its_reply_sent_behind_several_heavy_ones(
    desk, post, sent, request, ledger
):
    heavy = [post("Until go"), post("Until go"), *(post("Until go", 5_000) for _ in range(3))]
    ordinary = post()
    if ledger == "postgres":
        desk.move_ledger(request.getfixturevalue("database"))
    with Desk(desk.home) as desk, working(desk):
        wait_for(lambda: sent)
        assert {desk.reception.get(id).state for id in heavy} == {"pending"}
        assert desk.reception.get(ordinary).state == "held"
        desk.reception.check_health()
        (desk.home / "go").touch()
        wait_for(lambda: len(sent) == 6)
        assert [desk.reception.get(id).attempts for id in heavy] == [1] * 5
        assert len(desk.inbox.page()) == 6


def test_working_off_leaves_a_heavy_request_until_last(desk, post, monkeypatch):
    monkeypatch.setattr(servers, "send", lambda *_: (desk.home / "go").touch())
    heavy, ordinary = post("Until go"), post()
    work_off(desk)
    assert [desk.reception.get(id).enquiry_id for id in (ordinary, heavy)] == [1, 2]


def test_a_worker_that_is_stopped_puts_a_heavy_request_back(desk, post):
    id = post("Until go")
    with working(desk):
        wait_for((desk.home / f"{id}.pid").exists)
    assert (desk.reception.due(), desk.reception.get(id).attempts) == ([id], 0)


@pytest.mark.parametrize(
    ("heavy_is_about", "size", "chosen"), [(False, 9_000, 1), (True, 2_000, 1), (True, 2_001, 2)]
)
def test_requests_go_in_order_unless_heavy_ones_are_about_and_one_is_much_smaller(
    desk, monkeypatch, heavy_is_about, size, chosen
):
    first = Waiting(1, size, is_heavy=False)
    waiting = [first, replace(first, id=2, size=1_000), Waiting(3, 10, heavy_is_about)]
    monkeypatch.setattr(desk.reception, "waiting", lambda _: waiting)
    assert turns.Turns(desk, threading.Event(), processes=1).next() == chosen


def test_ctrl_c_stops_the_worker_quietly(desk, post, configure):
    configure(mail={"send": False})
    id = post()
    with subprocess.Popen(
        command(desk.home, "worker"),
        stderr=subprocess.PIPE,
        text=True,
        # A shell hands SIGINT on as ignored to what it runs in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as worker:
        try:
            wait_for(lambda: desk.reception.get(id).state == "held")
            worker.send_signal(signal.SIGINT)
            assert "Traceback" not in worker.communicate(timeout=120)[1]
        finally:
            worker.kill()
    assert worker.returncode == 0
