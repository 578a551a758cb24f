import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier

from bellowsdesk.ledger import Ledger

TWENTY = [f"Q-2026-{n:05d}" for n in range(1, 21)]


def test_twenty_processes_create_the_ledger_quote_and_revise_at_once(url, answer):
    script = Path(__file__).with_name("racers.py")
    subprocess.run([sys.executable, script, url, json.dumps(answer()), "20"], check=True)

    with Ledger.open(url) as ledger:
        assert sorted(row.number for row in ledger.list()) == TWENTY
        assert ledger.get(TWENTY[0]).revision == 21
        firsts = [ledger.get(number, 1) for number in TWENTY]
        revised = [ledger.get(TWENTY[0], revision) for revision in range(2, 22)]
        for quotes in (firsts, revised):
            assert sorted(quote.request["racer"] for quote in quotes) == list(range(20))
            for quote in quotes:
                printed = f"{quote.number}/{quote.revision}/{quote.request['racer']}"
                assert ledger.pdf(quote.number, quote.revision) == printed.encode()


def test_twenty_threads_share_a_ledger_and_all_render_at_the_same_time(issue):
    rendering = Barrier(20, timeout=120)

    def render(number, revision):
        rendering.wait()
        return b"pdf"

    with ThreadPoolExecutor(20) as pool:
        assert sorted(pool.map(lambda _: issue(render=render).number, range(20))) == TWENTY


def test_a_process_killed_while_rendering_leaves_no_quote(ledger, url, issue, answer):
    code = (
        "import json, sys; from bellowsdesk.ledger import Ledger;"
        "Ledger.open(sys.argv[1]).issue(prefix='Q', request={}, answer=json.loads(sys.argv[2]),"
        " render=lambda number, revision: print(number, flush=True) or sys.stdin.read())"
    )
    command = [sys.executable, "-c", code, url, json.dumps(answer())]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"Q-2026-00001"
        process.kill()
        process.wait()
    assert ledger.list() == []
    assert issue().number == "Q-2026-00002"
