"""Real servers on loopback, for tests and benchmarks."""

import re
import subprocess
import sys
from contextlib import contextmanager


def command(home, *words):
    return [sys.executable, "-m", "bellowsdesk", "--home", str(home), *map(str, words)]


@contextmanager
def serving(home, first_run=False, **options):
    """Yield the desk's address, or on a first run the link that sets it up."""
    with subprocess.Popen(
        command(home, "serve", "--port", 0), stdout=subprocess.PIPE, text=True, **options
    ) as server:
        try:
            said = [server.stdout.readline() for _ in range(1 + first_run)]
            yield re.search(r"http\S+", said[-1])[0]
        finally:
            server.terminate()
