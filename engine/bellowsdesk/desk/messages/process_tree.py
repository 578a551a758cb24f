"""A process with all those that it has started: their memory, and their end."""

import time
from contextlib import suppress

import psutil

# Finding descendants means reading the whole table of processes.
_SECONDS_BETWEEN_SEARCHES = 0.25


class ProcessTree:
    def __init__(self, pid: int):
        self._root = psutil.Process(pid)
        # Remembered, because they cannot be found once their parent has died.
        self._descendants: set[psutil.Process] = set()
        self._searched = 0.0

    def resident_bytes(self) -> int:
        if time.monotonic() - self._searched > _SECONDS_BETWEEN_SEARCHES:
            self._search()
        total = 0
        for process in (self._root, *self._descendants):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total

    def kill(self) -> None:
        with suppress(psutil.Error):
            self._root.suspend()  # so that it starts no more
        self.kill_descendants()
        with suppress(psutil.Error):
            self._root.kill()

    def kill_descendants(self) -> None:
        self._search()
        for process in self._descendants:
            with suppress(psutil.Error):  # psutil refuses a number that another process now has
                process.kill()

    def _search(self) -> None:
        found = {process for process in self._descendants if process.is_running()}
        with suppress(psutil.Error):
            found.update(self._root.children(recursive=True))
        self._descendants, self._searched = found, time.monotonic()
