"""A message is worked on in a process that is ended when its time or memory runs out."""

import json
import subprocess
import sys
from contextlib import closing, suppress
from functools import partial

import psutil
import pytest

from bellowsdesk.desk.messages.budget import MEGABYTE, OverBudgetError, check_budget
from bellowsdesk.desk.messages.reply_process import ReplyProcess
from bellowsdesk.errors import ConflictError
from bellowsdesk.mail.worker import work_off
from bellowsdesk.model.people import operator
from bellowsdesk.model.settings import Work
from helpers import ROOT, mail
from servers import wait_for


@pytest.fixture
def work(desk):
    """Try a message under a budget, in one process for as long as that lasts."""
    with closing(ReplyProcess(desk.home)) as process:

        def work(id, **budget):
            desk.reception.work(id, None, answer=partial(process.answer, budget=Work(**budget)))
            return desk.reception.get(id)

        yield work


def pid_of(desk, name):
    file = desk.home / f"{name}.pid"
    return int(wait_for(lambda: file.exists() and file.read_text()))


def has_ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    ("seconds", "bytes_over", "reason"), [(60.1, 0, "60 seconds"), (60, 1, "1,500 MB of memory")]
)
def test_all_of_the_budget_may_be_used_and_no_more(seconds, bytes_over, reason):
    check_budget(Work(), 60, 1500 * MEGABYTE)
    with pytest.raises(OverBudgetError, match=f"It needed more than {reason}"):
        check_budget(Work(), seconds, 1500 * MEGABYTE + bytes_over)


def test_a_message_that_runs_out_of_time_is_set_aside_at_once_and_not_opened_again(
    desk, post, configure, run
):
    configure(work={"message_seconds": 1})
    id = post("Endless")
    work_off(desk)
    (item,) = desk.reception.page(None)
    assert (item.id, item.state, item.attempts) == (id, "set_aside", 1)
    assert (item.address, item.subject) == ("buyer@customer.example", "Endless")
    assert "more than 1 second," in item.reason
    assert has_ended(pid_of(desk, id))
    with pytest.raises(ConflictError, match="download the original"):
        desk.reception.attachment(id, 1)
    assert f"mail show {id} --raw" in " ".join(run("mail", "show", id, status=2).output.split())
    assert run("mail", "show", id, "--raw").stdout_bytes == desk.reception.raw(id)


def test_mail_read_keeps_to_the_budget_too(post, configure, run, tmp_path):
    configure(work={"message_seconds": 1})
    (file := tmp_path / "mail.eml").write_bytes(mail(Subject="Endless"))
    said = json.loads(run("mail", "read", file, "--json").stdout)
    assert (said["action"], "work.message_seconds" in said["reason"]) == ("held", True)


def test_memory_is_counted_from_the_start_of_a_message_and_with_its_helpers(desk, post, work):
    assert work(post()).state == "held"
    assert work(post("Take 50"), message_megabytes=100).state == "held"
    assert pid_of(desk, 1) == pid_of(desk, 3)  # between them is the first one's reply
    for subject in ("Take 150", "Helper 150"):
        item = work(post(subject), message_megabytes=100)
        assert (item.state, "100 MB of memory" in item.reason) == ("set_aside", True)
    assert wait_for(lambda: has_ended(pid_of(desk, "helper")))


def test_a_kill_in_the_middle_of_the_write_leaves_nothing_and_a_retry_quotes_once(
    desk, real_prices, post, work
):
    id = post("Midway")
    assert work(id, message_seconds=4).state == "set_aside"
    assert desk.quotes() == desk.inbox.page() == desk.reception.page("outgoing") == []
    (desk.home / "mended").touch()
    desk.reception.retry(id, operator())
    assert (work(id).state, work(id).is_heavy) == ("answered", False)
    assert len(desk.quotes()) == len(desk.reception.page("outgoing")) == 1


def test_a_bug_or_a_death_in_the_process_is_a_failure_like_any_other(desk, post, work, caplog):
    bug, death = work(post("Bug")), work(post("Die"))
    assert (bug.state, bug.reason, "heavy.py" in caplog.text) == ("pending", "'lost'", True)
    assert (death.state, "stopped unexpectedly" in death.reason) == ("pending", True)
    assert desk.reception.due() == []


_PARENT = """
import sys
import heavy
from bellowsdesk import Desk
from bellowsdesk.mail.worker import work_off
heavy.reply_child.serve = heavy.serve
work_off(Desk(sys.argv[1]))
"""


@pytest.mark.parametrize(("subject", "seconds"), [("Helper 1", 600), ("Endless", 3)])
def test_the_process_does_not_outlive_a_killed_worker(desk, post, configure, subject, seconds):
    configure(work={"message_seconds": seconds, "stalled_seconds": 1})
    names = [post(subject), *["helper"][: "Helper" in subject]]
    with subprocess.Popen([sys.executable, "-c", _PARENT, desk.home], cwd=ROOT / "tests") as worker:
        try:
            pids = [pid_of(desk, name) for name in names]
        finally:
            worker.kill()
    assert wait_for(lambda: all(map(has_ended, pids)), 30)
