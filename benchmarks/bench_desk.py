"""The served desk: typing while PDFs are issued, and the inbox of a long history."""

import random
import re
import statistics
import threading
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import count

import httpx
from harness import EXAMPLES, median_seconds, new_desk, report, seconds

from bellowsdesk.ledger import tables
from bellowsdesk.model.people import operator
from servers import serving

PASSWORD = "for the benchmark"


@contextmanager
def signed_in(desk):
    desk.accounts.create("admin", PASSWORD, ["admin"], None)
    with (
        serving(desk.home) as address,
        httpx.Client(base_url=address, timeout=120, trust_env=False) as client,
    ):
        client.cookies["bellowsdesk"] = desk.accounts.sign_in("admin", PASSWORD, "")
        yield client


def typing():
    with new_desk() as desk, signed_in(desk) as client:
        draft, strokes = f"/rfqs/{desk.rfqs().new().id}", count(500)
        page = client.get(draft).text
        form = {"csrf": re.search(r'"csrf" value="(\w+)"', page)[1], "line": 1, "version": 1}
        form |= {"f.quantities": "10, 100", "f.od_max": "0.5", "f.external_pressure": "100"}

        def keystroke():
            typed = form | {"f.compression": next(strokes) / 10_000}  # new, so never remembered
            client.post(draft, data=typed, headers={"HX-Request": "true"}).raise_for_status()
            form["version"] += 1

        token = {
            "Authorization": f"Bearer {desk.accounts.create_token('load', ['sales'], operator())}"
        }
        request, stop, issued = (
            (EXAMPLES / "pressure-switch.json").read_bytes(),
            threading.Event(),
            [],
        )

        def issue():
            issued.append(
                client.post("/api/quotes", content=request, headers=token).raise_for_status()
            )

        def keep_issuing():
            while not stop.is_set():
                issue()

        issue()
        idle = [seconds(keystroke) for _ in range(105)][5:]
        others = [threading.Thread(target=keep_issuing) for _ in range(2)]
        for other in others:
            other.start()
        busy = [seconds(keystroke) for _ in range(100)]
        stop.set()
        for other in others:
            other.join()
    for name, at in (("median", 9), ("95th percentile", 18)):
        quiet, loaded = (statistics.quantiles(times, n=20)[at] for times in (idle, busy))
        detail = f"{loaded * 1e3:.0f} ms against {quiet * 1e3:.0f} ms; {len(issued) - 1} PDFs"
        report(f"live selection while issuing / idle, {name}", loaded / quiet, detail, at_most=3)


def fill(desk, quotes):
    """Rows are written directly, without their PDFs, which the inbox does not read."""
    chance, start = random.Random(5), datetime.now(UTC) - timedelta(days=400)
    rows, words = [], []
    for id in range(1, quotes + 1):
        firm, when = f"firm{chance.randrange(quotes // 10)}x", start + timedelta(minutes=5 * id)
        found_by = ["q", "2026", str(id), firm, "instruments", "fc"]
        words += ({"word": word, "enquiry_id": id} for word in set(found_by))
        rows.append(
            dict.fromkeys(("reason", "owner", "source"), "")
            | {
                "id": id,
                "version": 1,
                "revision": 1,
                "number": f"Q-2026-{id:05}",
                "summary": "FC-1",
            }
            | {"state": chance.choice(["quoted", "won", "lost", "expired"]), "misfits": []}
            | {"company": f"{firm} Instruments", "customer_key": firm, "currency": "USD"}
            | {"created": when, "updated": when, "valid_until": date.max, "total": Decimal(405)}
            | {"words": " " + " ".join(found_by), "request": {"notes": "x" * 300}, "decisions": {}}
        )
    with desk._home.ledger.transaction(write=True) as connection:
        connection.execute(tables.enquiries.insert(), rows)
        connection.execute(tables.enquiry_words.insert(), words)


def inbox(quotes):
    views = ["/", "/?state=won&page=3", "/?q=firm7x", "/?q=instruments", "/?state=won&q=firm7x"]
    with new_desk() as desk:
        fill(desk, quotes)
        with signed_in(desk) as client:
            median_seconds(lambda: client.get("/"), 200)  # while the PDF process starts
            return {
                view: median_seconds(lambda v=view: client.get(v).raise_for_status(), 51)
                for view in views
            }


if __name__ == "__main__":
    typing()
    few, many = inbox(1_000), inbox(100_000)
    for view, time in many.items():
        detail = f"{time * 1e3:.1f} ms against {few[view] * 1e3:.1f} ms"
        report(f"inbox {view} at 100,000 quotes / 1,000", time / few[view], detail, at_most=2)
