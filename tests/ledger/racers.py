"""Run as a script: `racers.py LEDGER ANSWER COUNT` starts processes that all quote at once.

Each opens the ledger, issues a quote, and then revises the first. Forking from this small parent
spares each racer the imports, so that they truly start together.
"""

import json
import multiprocessing
import sys

from bellowsdesk.ledger import Ledger


def race(path, answer, racer, together):
    def render(number, revision):
        return f"{number}/{revision}/{racer}".encode()

    quote = {"prefix": "Q", "request": {"racer": racer}, "answer": answer, "render": render}
    try:
        together.wait()
        with Ledger.open(path) as ledger:
            ledger.issue(**quote)
            together.wait()
            ledger.issue(**quote, revises="Q-2026-00001")
    except BaseException:
        together.abort()
        raise


if __name__ == "__main__":
    path, answer, count = sys.argv[1], json.loads(sys.argv[2]), int(sys.argv[3])
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "fork")
    together = context.Barrier(count, timeout=120)
    racers = [context.Process(target=race, args=(path, answer, n, together)) for n in range(count)]
    for process in racers:
        process.start()
    for process in racers:
        process.join()
    sys.exit(any(process.exitcode for process in racers))
