"""Bounds over a box hold for every point in it, and are exact for a single point."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bellowsdesk.rules.evaluate import Scope
from bellowsdesk.rules.intervals import Bounder, Span, as_condition
from bellowsdesk.rules.narrowing import Narrower
from bellowsdesk.rules.parse import parse
from expressions import conditions, names, numbers

LEAVES = ("row.a", "row.b", "request.x")
ranges = st.tuples(st.integers(-8, 8), st.integers(0, 4)).map(
    lambda r: np.arange(r[0], sum(r) + 1) / 2
)


@settings(max_examples=600)
@given(numbers | conditions, st.tuples(ranges, ranges, ranges))
def test_bounds_enclose_every_point(text, axes):
    node = parse(text, names())
    points = list(product(*axes))
    # The whole box first, then each of its points as a box of its own.
    leaves = {
        name: Span(*(np.array([axis[end], *(p[i] for p in points)]) for end in (0, -1)))
        for i, (name, axis) in enumerate(zip(LEAVES, axes, strict=True))
    }
    span = Bounder([node])(leaves)[node]
    span = as_condition(span) if node.kind == "boolean" else span
    lo, hi, blank = (np.broadcast_to(part, len(points) + 1) for part in span)
    for at, point in enumerate(points, 1):
        value = Scope(dict(zip(LEAVES, map(float, point), strict=True)))(node)
        if value is None:
            assert blank[0] and blank[at]
        elif node.kind == "boolean":
            assert (hi if value else lo)[0]
            assert (lo[at], hi[at], blank[at]) == (not value, value, False)
        else:
            assert lo[0] - 1e-9 <= value <= hi[0] + 1e-9
            assert (lo[at], hi[at], blank[at]) == (
                pytest.approx(value),
                pytest.approx(value),
                False,
            )


def refuted(rules, axes):
    box = {name: Span(a[:1], a[-1:]) for name, a in zip(LEAVES, axes, strict=True)}
    return bool(np.any(Narrower(rules).refuted(Bounder(rules)(box))))


@settings(max_examples=600)
@given(
    st.lists(numbers, min_size=1, max_size=3),
    st.tuples(ranges, ranges, ranges),
    st.integers(0, 124),
)
def test_working_backwards_never_refutes_a_box_that_holds_a_solution(texts, axes, pick):
    points = list(product(*axes))
    point = Scope(dict(zip(LEAVES, map(float, points[pick % len(points)]), strict=True)))
    space = names()
    # Rules that hold at that point, and only just.
    values = {text: point(parse(text, space)) for text in texts}
    rules = [
        parse(f"{text} = ({value!r})", space) for text, value in values.items() if value is not None
    ]
    assert not refuted(rules, axes)


def test_working_backwards_sees_that_two_rules_exclude_each_other():
    space = names()
    rules = [parse(text, space) for text in ("row.a * 2 >= 7", "row.a + row.b <= 4")]
    assert refuted(rules, [np.array([1.0, 9.0])] * 3)
