"""Which request is worked on when, so that heavy ones keep the others waiting only briefly.

Requests take turns, one at a time and in order. One that outlasts its turn moves to the side,
where it goes on to the end of its budget while a second process serves the queue. There is room for
one at the side. Another that outlasts its turn while others wait is ended, and waits for that room.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from bellowsdesk.desk import Desk
from bellowsdesk.desk.messages.budget import PutOffError
from bellowsdesk.desk.messages.reply_process import ReplyProcess
from bellowsdesk.model.message import Waiting

TURN_SECONDS = 4.0
_SECONDS_TO_STAND_BACK, _SECONDS_BETWEEN_LOOKS = 1.0, 0.5


class Turns:
    """As many threads call `try_once` as there are `processes`. With one, there is no side."""

    def __init__(self, desk: Desk, stop: threading.Event, processes: int):
        self._desk, self._stop = desk, stop
        self._all = [ReplyProcess(desk.home) for _ in range(processes)]
        self._idle, self._lending = list(self._all), threading.Lock()
        self._turn, self._side = threading.Lock(), threading.Lock()
        self._has_side = processes > 1

    def start_process(self) -> None:
        """See that the next request will find a process, if one is free."""
        with self._lending:
            if self._idle and not any(each.has_started for each in self._idle):
                self._idle[0].start()

    def next(self) -> int | None:
        waiting = self._desk.reception.waiting("incoming")
        free = self._free_to_start(waiting)
        # The side is filled first. Without one, the heavy go last.
        chosen = min(free, key=lambda each: each.is_heavy != self._has_side, default=None)
        return chosen.id if chosen else None

    def try_once(self, id: int, *, if_due: bool = False) -> float | None:
        """Return the seconds to wait if it is to be tried again."""
        reception = self._desk.reception
        is_heavy = reception.get(id).is_heavy
        seat = _Seat(self._side if is_heavy and self._has_side else self._turn)
        if not seat.lock.acquire(blocking=seat.lock is self._turn):
            return _SECONDS_TO_STAND_BACK
        try:
            if self._stop.is_set() or (not is_heavy and self._stands_back(id)):
                return _SECONDS_TO_STAND_BACK
            with self._process() as process:
                process.get_ready(lambda _: not self._stop.is_set())
                budget, go_on = self._desk.typed_settings.work, partial(self._may_go_on, seat)
                answer = partial(process.answer, budget=budget, go_on=go_on)
                return reception.work(id, None, if_due=if_due, answer=answer)
        except PutOffError:
            return _SECONDS_TO_STAND_BACK
        finally:
            seat.lock.release()

    def close(self) -> None:
        for process in self._all:
            process.close()

    def _free_to_start(self, waiting: Sequence[Waiting]) -> list[Waiting]:
        """While heavy requests are about, size is the best guess at which others are heavy."""
        is_taken = self._side.locked()
        if not (is_taken or any(each.is_heavy for each in waiting)):
            return list(waiting)
        smallest = min((each.size for each in waiting if not each.is_heavy), default=0)
        return [
            each
            for each in waiting
            if (not is_taken if each.is_heavy else each.size <= 2 * smallest)
        ]

    def _stands_back(self, id: int) -> bool:
        waiting = self._desk.reception.waiting("incoming")
        free = self._free_to_start(waiting)
        return any(each.id == id for each in waiting) and all(each.id != id for each in free)

    def _may_go_on(self, seat: "_Seat", seconds: float) -> bool:
        if seconds > TURN_SECONDS / 2 and seat.lock is self._turn:
            self.start_process()
        if seconds <= TURN_SECONDS:
            return True
        if self._stop.is_set():
            return False
        if seat.lock is self._turn and self._has_side and self._side.acquire(blocking=False):
            seat.lock = self._side
            self._turn.release()
        if seat.lock is self._side or seconds < seat.next_look:
            return True
        seat.next_look = seconds + _SECONDS_BETWEEN_LOOKS
        return all(each.is_heavy for each in self._desk.reception.waiting("incoming"))

    @contextmanager
    def _process(self) -> Iterator[ReplyProcess]:
        with self._lending:
            process = max(self._idle, key=lambda each: (each.is_ready, each.has_started))
            self._idle.remove(process)
        try:
            yield process
        finally:
            with self._lending:
                self._idle.append(process)
            if self._has_side and not self._stop.is_set():
                self.start_process()  # in place of one that was ended


class _Seat:
    """The lock that one try holds: the turn, or the side."""

    def __init__(self, lock: threading.Lock):
        self.lock, self.next_look = lock, 0.0
