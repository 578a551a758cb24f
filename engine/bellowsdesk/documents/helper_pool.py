"""Helper processes that take calls in turn. They run only while someone has work for them."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any, TypeVar

from bellowsdesk.documents.helper_process import HelperProcess

T = TypeVar("T")


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


class HelperPool:
    def __init__(self, most: int, niceness: int = 0):
        self._most, self._niceness = most, niceness
        self._lock, self._users = threading.Lock(), 0
        self._all: list[HelperProcess] = []
        self._idle: SimpleQueue[HelperProcess] = SimpleQueue()

    @property
    def size(self) -> int:
        return len(self._all)

    @contextmanager
    def running(self, wanted: int) -> Iterator[None]:
        """Callers at the same time share the processes, so that memory stays bounded."""
        try:
            with self._lock:
                self._users += 1
                while len(self._all) < min(wanted, self._most):
                    self._all.append(HelperProcess(self._niceness))
                    self._idle.put(self._all[-1])
            yield
        finally:
            with self._lock:
                self._users -= 1
                while self._all and not self._users:
                    self._all.pop().close()
                    self._idle = SimpleQueue()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        idle = self._idle
        helper = idle.get()
        try:
            return helper.call(function, *arguments)
        finally:
            idle.put(helper)

    def map(
        self, function: Callable[..., T], calls: list[tuple[Any, ...]], done: Callable[[int], None]
    ) -> list[T]:
        """`done` is told the index of each call that has finished."""
        threads = ThreadPoolExecutor(self.size)
        try:
            futures = {threads.submit(self.call, function, *c): n for n, c in enumerate(calls)}
            for future in as_completed(futures):
                future.result()
                done(futures[future])
            return [future.result() for future in futures]
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
