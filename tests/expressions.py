"""Random expressions over a few names, for property tests."""

from hypothesis import strategies as st

from bellowsdesk.rules.lookups import functions
from bellowsdesk.rules.names import Namespace


def names():
    ramp = {"kind": "interpolate", "columns": ["x", "ramp"], "rows": [[1, 10], [2, 30], [3, 5]]}
    steps = {"kind": "at_or_above", "columns": ["x", "steps"], "rows": [[1, 10], [2, 20]]}
    space = Namespace("stock", ["stock"], {}, functions("a", ramp) | functions("b", steps))
    space.add_fields("row", {"a": {}, "b": {}})
    space.add_fields("request", {"x": {}, "flag": {"type": "boolean"}})
    return space


def _forms(forms, *parts):
    return st.builds(str.format, st.sampled_from(forms), *parts)


_COMPARISONS = ["({} <= {})", "({} > {})", "({} = {})", "({0} is null or {1} < 1)"]
_ARITHMETIC = [
    *(f"({{}} {sign} {{}})" for sign in "+-*/%"),
    *(f"{name}({{}}, {{}})" for name in ("least", "greatest", "coalesce")),
    *(f"{name}({{}})" for name in ("abs", "sqrt", "ln", "ceil", "floor", "ramp", "steps")),
    *("(({})^2)", "(({})^3)", "(({})^(-1))", "(({})^0.5)", "(0 - {})", "(2^least({}, 3))"),
]
numbers = st.recursive(
    st.sampled_from(["row.a", "row.b", "request.x", "0", "1", "2.5", "(-3)"]),
    lambda inner: (
        _forms(_ARITHMETIC, inner, inner)
        | _forms(["if({}, {}, {})"], _forms(_COMPARISONS, inner, inner), inner, inner)
    ),
    max_leaves=10,
)
conditions = st.recursive(
    _forms(_COMPARISONS, numbers, numbers),
    lambda inner: _forms(["({} and {})", "({} or {})", "(not {})"], inner, inner),
    max_leaves=3,
)
_cells = st.none() | st.integers(-12, 12).map(lambda n: n / 4)
rows = st.fixed_dictionaries(dict.fromkeys(["row.a", "row.b", "request.x"], _cells))
