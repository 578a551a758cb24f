"""Timing and reporting. Every figure is a ratio of two things measured in the same run."""

import shutil
import statistics
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from bellowsdesk import Desk

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "data" / "examples"
sys.path.append(str(ROOT / "tests"))  # the tests' methods, requests and servers


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work, times=5):
    return statistics.median(seconds(work) for _ in range(times))


@contextmanager
def new_desk():
    folder = tempfile.mkdtemp(prefix="bellowsdesk-bench-")
    try:
        with Desk(folder) as desk:
            yield desk
    finally:
        shutil.rmtree(folder)


def report(what, ratio, detail, *, at_most=None, at_least=None):
    met = ratio <= at_most if at_least is None else ratio >= at_least
    target = f"at most {at_most}" if at_least is None else f"at least {at_least}"
    print(f"{'met   ' if met else 'MISSED'} {what}: {ratio:.2f} x ({target}); {detail}", flush=True)
