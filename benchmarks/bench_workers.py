"""Mail through PostgreSQL workers: under kills and an outage, and two workers against one."""

import json
import logging
import os
import random
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from harness import new_desk, report

from helpers import SWITCH_BY_MAIL, mail
from servers import MAIL_PASSWORD, Smtp, command, new_database, postgres, wait_for

os.environ["BELLOWSDESK_SMTP_PASSWORD"] = MAIL_PASSWORD
logging.disable(logging.ERROR)  # the mail server complains of every killed client


@contextmanager
def office(server):
    with new_desk() as desk, tempfile.TemporaryDirectory() as folder:
        smtp, book = Smtp(folder), desk.home / "rules/pricebook.json"
        book.write_text(book.read_text().replace('"sample": true', '"sample": false'))
        desk.catalog.publish()
        settings = desk.settings | {
            "mail": {"send": True, "smtp": smtp.settings},
            "work": {"retry_seconds": 1, "stalled_seconds": 6},
        }
        (desk.home / "settings.json").write_text(json.dumps(settings))
        desk.move_ledger(new_database(server))
        workers = []
        smtp.start()
        try:
            yield desk, smtp, workers
        finally:
            for process in workers:
                process.kill()
                process.wait()
            smtp.stop()


def start_worker(desk):
    """Each has a home of its own, which shares only the settings."""
    home = tempfile.mkdtemp(dir=desk.home)
    Path(home, "settings.json").write_text(json.dumps(desk.settings))
    return subprocess.Popen(command(home, "worker"), stderr=subprocess.DEVNULL)


def post(desk, numbers, times=1):
    for n in numbers:
        raw = mail(
            SWITCH_BY_MAIL.replace("Quantities: 10", f"Quantities: {n % 90 + 10}"),
            From=f"buyer{n}@customer.example",
        )
        for _ in range(times):
            desk.reception.take_mail(raw)


def throughput(server, count, requests=50):
    with office(server) as (desk, smtp, workers):
        workers += [start_worker(desk) for _ in range(count)]
        post(desk, range(1000, 1016))
        wait_for(lambda: len(smtp.received) == 16)
        start = time.perf_counter()
        post(desk, range(requests))
        wait_for(lambda: len(smtp.received) == 16 + requests, 900)
        return requests / (time.perf_counter() - start)


def ordeal(server, requests=500):
    chance, kills, start = random.Random(6), 0, time.monotonic()
    with office(server) as (desk, smtp, workers):
        post(desk, range(requests), times=2)
        workers += [start_worker(desk) for _ in range(2)]
        outage = None
        while (
            len({reply["To"] for reply in smtp.received}) < requests
            and time.monotonic() - start < 1800
        ):
            time.sleep(chance.uniform(6, 20))
            victim = workers.pop(chance.randrange(2))
            victim.kill()
            victim.wait()
            workers.append(start_worker(desk))
            kills += 1
            if outage is None and smtp.received:
                smtp.stop()
                outage = time.monotonic()
            elif outage and time.monotonic() - outage > 45:
                smtp.start()
                outage = 0
        quotes = desk.quotes(limit=10 * requests)
        quoted = Counter(desk.get_quote(q.number).answer["customer"]["email"] for q in quotes)
        lost = requests - len({reply["To"] for reply in smtp.received} & quoted.keys())
        twice = sum(q.revision for q in quotes) - len(quoted)
        mails = len({reply["Message-ID"] for reply in smtp.received})
        met = (lost, twice, mails) == (0, 0, requests)
        print(
            f"{'met   ' if met else 'MISSED'} {requests} RFQs, each posted twice, {kills} kills "
            f"and the mail server down 45 s: {lost} lost, {twice} quoted twice; "
            f"{len(smtp.received) - mails} mails repeated under their own Message-ID; "
            f"{time.monotonic() - start:.0f} s"
        )


if __name__ == "__main__":
    with postgres() as server:
        one, two = throughput(server, 1), throughput(server, 2)
        report(
            "two workers / one",
            two / one,
            f"{two:.2f} against {one:.2f} RFQs a second",
            at_least=1.6,
        )
        ordeal(server)
