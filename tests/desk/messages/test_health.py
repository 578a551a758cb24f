"""The ledger shows whether work is being done, wherever the worker is."""

import pytest

from bellowsdesk.desk.messages.budget import OverBudgetError
from bellowsdesk.errors import BellowsdeskError
from helpers import mail

pytestmark = pytest.mark.usefixtures("quick", "clock")


@pytest.fixture
def health(desk):
    """What is wrong, or nothing."""

    def health():
        try:
            desk.reception.check_health()
        except BellowsdeskError as error:
            return str(error)
        return ""

    return health


@pytest.fixture
def post(desk):
    return lambda: desk.reception.take_mail(mail("Part: FC-1\nQuantity: 10"))[0].id


def die(_):
    raise SystemExit


def test_work_that_nobody_takes_fails_health_after_30_seconds(desk, health, post, clock):
    clock.advance(days=1)
    assert health() == ""
    id = post()
    clock.advance(seconds=30)
    assert health() == ""
    clock.advance(seconds=1)
    assert "1 message has waited for more than 30 seconds" in health()
    desk.reception.work(id, None)
    clock.advance(days=1)
    assert health() == ""


def test_a_long_queue_is_healthy_for_as_long_as_it_moves(desk, health, post, clock):
    for id in [post() for _ in range(4)][:2]:
        desk.reception.work(id, None)
        clock.advance(seconds=89)
        assert health() == ""
    clock.advance(seconds=1)
    assert "2 messages have waited" in health()


def test_a_worker_that_dies_with_a_message_fails_health_until_another_takes_it(
    desk, health, post, clock
):
    with pytest.raises(SystemExit):
        desk.reception.work(id := post(), None, answer=die)
    clock.advance(seconds=90)
    assert health() == ""
    clock.advance(seconds=1)
    desk.reception.work(post(), None)
    assert f"message {id} is stuck or has stopped" in health()
    desk.reception.work(id, None)
    assert health() == ""


def test_replies_that_nobody_sends_fail_health_though_requests_are_answered(
    desk, health, post, clock, configure
):
    def server_is_down(*_):
        raise BellowsdeskError("down")

    configure(mail={"send": True}, work={"retry_seconds": 3_600})
    desk.reception.work(post(), None)
    clock.advance(seconds=31)
    assert "no worker is taking" in health()
    desk.reception.work(desk.reception.due()[0], server_is_down)
    clock.advance(minutes=59)
    assert health() == ""


def test_a_message_that_was_set_aside_is_no_fault_of_the_worker(desk, health, post, clock):
    def run_out(_):
        raise OverBudgetError("too much")

    desk.reception.work(post(), None, answer=run_out)
    clock.advance(days=1)
    assert (health(), desk.reception.page(None)[0].state) == ("", "set_aside")


def test_the_lease_on_a_message_outlasts_a_long_budget(desk, post, clock, configure):
    configure(work={"message_seconds": 600})
    with pytest.raises(SystemExit):
        desk.reception.work(id := post(), None, answer=die)
    clock.advance(seconds=629)
    assert desk.reception.due() == []
    clock.advance(seconds=1)
    assert desk.reception.due() == [id]
