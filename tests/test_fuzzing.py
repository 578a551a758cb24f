"""The first seeds of the fuzzer. `benchmarks/fuzz.py` runs more, with larger inputs and a clock."""

import pytest

from fuzzing import TARGETS, Fuzzer

RUNS, GROWTH = 40, 1_500


@pytest.fixture(scope="module")
def fuzzer(starter):
    return Fuzzer(starter, GROWTH)


@pytest.mark.parametrize("target", TARGETS)
def test_changed_input_is_read_or_clearly_refused(fuzzer, target):
    failures = {}
    for seed in range(RUNS):
        try:
            fuzzer.case(target, seed)[1]()
        except Exception as error:
            failures[seed] = error
    assert failures == {}


def test_a_seed_always_gives_the_same_input_and_others_give_another(fuzzer):
    first, again, other = (fuzzer.case("posts", seed)[0] for seed in (1, 1, 2))
    assert first == again != other
