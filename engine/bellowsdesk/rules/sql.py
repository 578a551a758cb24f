"""Trees into DuckDB SQL. The SQL is made from the tree; no text of a rule file is copied in."""

from collections import Counter
from collections.abc import Mapping

from bellowsdesk.rules.lookups import Curve
from bellowsdesk.rules.tree import SLACK, Node, walk

TYPES = {"number": "DOUBLE", "text": "VARCHAR", "boolean": "BOOLEAN", "blank": "DOUBLE"}

# DuckDB gives infinity for 1/0, calls NaN larger than any number, and lets least() skip blanks.
# Each of those would turn "not known" into a pass, so these forms give NULL instead.
_FORMS = {
    "add": "({0} + {1})",
    "sub": "({0} - {1})",
    "mul": "({0} * {1})",
    "div": "({0} / nullif({1}, 0))",
    "neg": "(- {0})",
    "abs": "abs({0})",
    "min": "(CASE {0} <= {1} WHEN true THEN {0} WHEN false THEN {1} END)",
    "max": "(CASE {0} >= {1} WHEN true THEN {0} WHEN false THEN {1} END)",
    "pow": "(CASE WHEN isfinite(pow({0}, {1})) THEN pow({0}, {1}) END)",
    "sqrt": "sqrt(CASE WHEN {0} >= 0 THEN {0} END)",
    "ln": "ln(CASE WHEN {0} > 0 THEN {0} END)",
    "ceil": f"ceil({{0}} - {SLACK})",
    "floor": f"floor({{0}} + {SLACK})",
    "le": f"({{0}} <= {{1}} + {SLACK} * abs({{1}}))",
    "same": "(lower({0}::VARCHAR) = lower({1}::VARCHAR))",
    "and": "({0} AND {1})",
    "or": "({0} OR {1})",
    "not": "(NOT {0})",
    "missing": "({0} IS NULL)",
    "coalesce": "coalesce({0}, {1})",
    "if": "(CASE WHEN {0} THEN {1} WHEN NOT {0} THEN {2} END)",
}
# A shared part shorter than this is repeated: each layer of the query costs a millisecond to plan.
_REPEAT_UP_TO = 120


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(value: float | str | bool | None) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        if value.isascii() and value.isalnum():
            return f"'{value}'"
        return f"decode(unhex('{value.encode(errors='replace').hex()}'))"
    text = repr(float(value))
    # An exponent makes it a DOUBLE; without one DuckDB reads a DECIMAL.
    return f"({text if 'e' in text else text + 'e0'})"


def select(outputs: Mapping[str, Node], source: str, keep: str = "*", prefix: str = "v") -> str:
    """Return a query giving the `keep` columns and each output for every row of `source`.

    `source` has a column for each leaf. Shared parts are worked out once, in inner layers.
    """
    nodes = list(walk(outputs.values()))
    forms = {node: _form(node) for node in nodes if node.args}
    uses = Counter(outputs.values())
    for node, form in forms.items():
        for index, arg in enumerate(node.args):
            repeats = form.count(f"{{{index}}}")
            uses[arg] += repeats + (index == 0 and form.startswith("(CASE {"))

    text: dict[Node, str] = {}
    level: dict[Node, int] = {}
    layers: list[list[str]] = []
    for number, node in enumerate(nodes):
        level[node] = max((level[arg] for arg in node.args), default=0)
        if not node.args:
            text[node] = identifier(node.value) if node.op == "name" else literal(node.value)
            continue
        text[node] = forms[node].format(*(text[arg] for arg in node.args))
        if uses[node] > 1 and len(text[node]) > _REPEAT_UP_TO:
            if level[node] == len(layers):
                layers.append([])
            layers[level[node]].append(f"{text[node]} AS {prefix}{number}")
            text[node] = f"{prefix}{number}"
            level[node] += 1

    for layer in layers:
        source = f"SELECT *, {', '.join(layer)} FROM ({source})"
    final = (f"{text[node]}::{TYPES[node.kind]} AS {identifier(n)}" for n, node in outputs.items())
    return f"SELECT {keep}, {', '.join(final)} FROM ({source})"


def _form(node: Node) -> str:
    if node.op == "curve":
        return _curve(node.value)
    last = node.args[-1]
    if last.op == "const" and last.kind == "number":
        if node.op == "div" and last.value:
            return "({0} / {1})"
        if node.op == "le":
            return f"({{0}} <= {literal(last.value + SLACK * abs(last.value))})"
    return _FORMS[node.op]


def _curve(curve: Curve) -> str:
    xs, ys = [literal(x) for x in curve.xs], [literal(y) for y in curve.ys]
    pieces = [
        f"WHEN {{0}} < {xs[i + 1]} THEN {ys[i]} + ({{0}} - {xs[i]}) * {literal(curve.slope(i))}"
        for i in range(len(xs) - 1)
    ]
    ends = f"WHEN {{0}} >= {xs[-1]} THEN {ys[-1]}"
    return f"(CASE WHEN {{0}} < {xs[0]} THEN {ys[0]} {' '.join(pieces)} {ends} END)"
