"""A process that lays out PDFs for this one.

It is a plain subprocess. `multiprocessing` would run the caller's own script again in it, and
cannot start one from a process that it has itself started as a daemon.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from bellowsdesk.errors import BellowsdeskError

T = TypeVar("T")


class HelperProcess:
    """For one thread at a time. It ends by itself when this process does."""

    def __init__(self, niceness: int):
        self._niceness = niceness
        self._process = self._start()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        if self._process.poll() is not None:
            self.close()
            self._process = self._start()
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump((function, arguments), self._process.stdin)
            self._process.stdin.flush()
            error, result = pickle.load(self._process.stdout)
        except BaseException as fault:
            self.close()  # or its answer would be taken for the next one's
            if not isinstance(fault, OSError | EOFError | ValueError | pickle.UnpicklingError):
                raise
            raise BellowsdeskError("the process that makes PDFs stopped; try again") from None
        if error:
            raise error
        found: T = result
        return found

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # closes its pipes, and waits for it
            pass

    def _start(self) -> "subprocess.Popen[bytes]":
        lower = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0) if self._niceness else 0
        try:
            return subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(self._niceness)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                creationflags=lower | getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise BellowsdeskError(
                f"the process that makes PDFs could not be started: {error.strerror}; "
                "close other programs, then try again"
            ) from None


def _serve(niceness: int) -> None:
    from bellowsdesk.documents.render import render

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    gc.disable()  # it is done after each answer, when nobody is waiting for it
    with suppress(BellowsdeskError):  # the first real call will tell of it
        render("<p>.</p>", Path.cwd())
    gc.freeze()
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            answers.write(_answer(*pickle.load(sys.stdin.buffer)))
            answers.flush()
            gc.collect()
    os._exit(0)


def _answer(function: Callable[..., Any], arguments: tuple[Any, ...]) -> bytes:
    try:
        return pickle.dumps((None, function(*arguments)))
    except BellowsdeskError as error:
        return pickle.dumps((error, None))
    except Exception as error:  # which may be of a kind that cannot be sent
        cause = f"the PDF could not be made: {type(error).__name__}: {error}"
        return pickle.dumps((BellowsdeskError(cause), None))


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
