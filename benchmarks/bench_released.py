"""Long quotes, a short quote behind a long one, and a cold start, against the released version.

Name some of `cold`, `warm`, `select`, `behind`, `80` and `500` to run only those.
"""

import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import psutil
from harness import EXAMPLES, ROOT, median_seconds, new_desk, released_checkout, report, seconds

from bellowsdesk.model.people import operator
from servers import command, free_port, wait_for

# It uses only what was released, since both versions run it. It prints the median of its times.
QUOTE = """
import json, statistics, sys, tempfile, time
from bellowsdesk import Desk
first, *timed = json.load(sys.stdin)
with tempfile.TemporaryDirectory() as home, Desk(home) as desk:
    desk.quote(first)
    times = []
    for request in timed:
        start = time.perf_counter()
        desk.quote(request)
        times.append(time.perf_counter() - start)
print(statistics.median(times))
"""


def different_lines(count):
    chance = random.Random(3)
    lines = [
        {
            "quantities": [10, 100],
            "od_max": round(chance.uniform(0.3, 1.2), 3),
            "compression": round(chance.uniform(0.02, 0.2), 3),
            "external_pressure": chance.randint(0, 200),
        }
        for _ in range(count)
    ]
    return {"units": "inch", "lines": lines}


def source_of(checkout):
    return os.environ | {"PYTHONPATH": str(checkout / "engine")}


def quoting(checkout, requests):
    """Return the seconds, and the most megabytes that all its processes held together."""
    process = subprocess.Popen(
        [sys.executable, "-c", QUOTE],
        env=source_of(checkout),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    watched, peak = psutil.Process(process.pid), 0
    with ThreadPoolExecutor(1) as pool:
        said = pool.submit(process.communicate, json.dumps(requests))
        while not said.done():
            with suppress(psutil.Error):
                family = watched, *watched.children(recursive=True)
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.5)
    return float(said.result()[0]), peak / 1e6


def long_quote(released, count, rounds):
    requests = [different_lines(1), different_lines(count)]
    runs = [[quoting(each, requests) for each in (released, ROOT)] for _ in range(rounds)]
    (then, held_then), (now, held) = map(min, zip(*runs, strict=True))
    detail = f"{now:.1f} s and {held:.0f} MB against {then:.1f} s and {held_then:.0f} MB"
    report(f"a quote of {count} lines: released / now", then / now, detail, at_least=2.5)
    if count == 500:
        report("its memory / 1 GB", held / 1000, "all processes together", at_most=1)


def warm_custom_quote(released):
    # Each differs a little, so that nothing can be remembered from the one before.
    request = json.loads((EXAMPLES / "guide-example.json").read_bytes())
    (line,) = request["lines"]
    requests = [request | {"lines": [line | {"quantities": [n, 200]}]} for n in range(10, 20)]
    runs = [[quoting(each, requests)[0] for each in (released, ROOT)] for _ in range(3)]
    then, now = map(min, zip(*runs, strict=True))
    detail = f"{now * 1e3:.0f} ms against {then * 1e3:.0f} ms"
    report("a warm custom quote: released / now", then / now, detail, at_least=1.5)


def cold_select(released, example):
    def select(checkout, home):
        words = [sys.executable, "-m", "bellowsdesk", "--home", home, "select", EXAMPLES / example]
        subprocess.run(words, env=source_of(checkout), stdout=subprocess.DEVNULL, check=True)

    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as new:
        pairs = (released, old), (ROOT, new)
        runs = [[seconds(lambda p=p: select(*p)) for p in pairs] for _ in range(8)]
    then, now = map(statistics.median, zip(*runs[1:], strict=True))
    detail = f"{now:.2f} s against {then:.2f} s"
    report(f"a cold select of {example}: released / now", then / now, detail, at_least=2)


def long_select():
    with new_desk() as desk:
        desk.select(different_lines(5))
        few, many = (
            median_seconds(lambda n=n: desk.select(different_lines(n)), 3) for n in (50, 500)
        )
    report("select, 500 lines / 50", many / few, f"{many:.1f} s against {few:.2f} s", at_most=11)


def short_behind_long():
    with new_desk() as desk:
        token, port = desk.accounts.create_token("bench", ["sales"], operator()), free_port()
        words = command(desk.home, "serve", "--port", str(port), "--no-worker")
        server = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        client = httpx.Client(
            base_url=f"http://127.0.0.1:{port}",
            headers={"Authorization": f"Bearer {token}"},
            timeout=900,
            trust_env=False,
        )

        def is_up():
            with suppress(httpx.TransportError):
                return client.get("/health").is_success

        def quote(count):
            client.post("/api/quotes", json=different_lines(count)).raise_for_status()

        try:
            wait_for(is_up)
            idle = median_seconds(lambda: quote(1), 15)
            long, times = threading.Thread(target=quote, args=[500]), []
            long.start()
            while long.is_alive():
                time.sleep(1)
                times.append(seconds(lambda: quote(1)))
        finally:
            client.close()
            server.terminate()
            server.wait()
    for name, behind in (("median", statistics.median(times)), ("slowest", max(times))):
        detail = f"{behind * 1e3:.0f} ms against {idle * 1e3:.0f} ms, of {len(times)} quotes"
        report(f"one line behind 500, the {name} / idle", behind / idle, detail, at_most=2)


if __name__ == "__main__":
    with released_checkout() as released:
        parts = {
            "cold": lambda: [
                cold_select(released, name)
                for name in ("pressure-switch.json", "guide-example.json", "servo-coupling.json")
            ],
            "warm": lambda: warm_custom_quote(released),
            "select": long_select,
            "behind": short_behind_long,
            "80": lambda: long_quote(released, 80, 2),
            "500": lambda: long_quote(released, 500, 1),
        }
        for name in sys.argv[1:] or parts:
            parts[name]()
