"""Feed changed input to the parsers, and report each traceback and each run over its budget."""

import argparse
import signal
import sys
import time
import traceback
from collections import Counter
from itertools import count
from pathlib import Path

from harness import new_desk

from fuzzing import TARGETS, Fuzzer

# One change adds up to this many characters, which is enough to show a cost that is quadratic.
GROWTH = 60_000


class OverBudget(BaseException):
    """No `Exception`, as the readers take those for a damaged file."""


def options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=TARGETS, help=", ".join(TARGETS))
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=float, default=60, help="for each target; 0 is one run")
    parser.add_argument("--budget", type=float, default=10, help="CPU seconds for one run")
    parser.add_argument("--keep", type=Path, help="a folder for the inputs that fail")
    return parser.parse_args()


def alarm(seconds):
    """Windows has no such timer. There a run goes on to its end, and is reported then."""

    def stop(*_):
        raise OverBudget

    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGPROF, stop)
        signal.setitimer(signal.ITIMER_PROF, seconds)


def attempt(run, budget):
    """The CPU seconds, and the finding if there is one."""
    start, finding = time.process_time(), ""
    try:
        alarm(budget)
        run()
    except (Exception, OverBudget) as error:
        frames = traceback.extract_tb((error.__cause__ or error).__traceback__)
        ours = [frame for frame in frames if "bellowsdesk" in frame.filename] or frames
        finding = f"{type(error).__name__} at {Path(ours[-1].filename).name}:{ours[-1].lineno}"
    finally:
        alarm(0)
    took = time.process_time() - start
    return took, finding or ("OverBudget" if took > budget else "")


def fuzz(fuzzer, target, asked):
    findings, times, end = Counter(), {}, time.process_time() + asked.seconds
    for seed in count(asked.seed):
        data, run = fuzzer.case(target, seed)
        times[seed], finding = attempt(run, asked.budget)
        if finding and finding not in findings:
            print(f"FOUND {target} --seed {seed}: {finding}", flush=True)
            if asked.keep:
                content = data if isinstance(data, bytes) else data.encode()
                (asked.keep / f"{target}-{seed}").write_bytes(content)
        findings.update([finding] if finding else [])
        if time.process_time() >= end:
            break
    slowest = max(times, key=times.get)
    print(
        f"{target}: {len(times):,} runs, {findings.total()} failed; "
        f"the slowest took {times[slowest]:.2f} s (seed {slowest})",
        flush=True,
    )
    return findings.total()


if __name__ == "__main__":
    asked = options()
    with new_desk() as desk:
        fuzzer = Fuzzer(desk, GROWTH)
        sys.exit(any([fuzz(fuzzer, target, asked) for target in asked.targets]))  # noqa: C419
