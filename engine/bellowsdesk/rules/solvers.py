"""The functions that rules can call beyond arithmetic: the shell model of a convolution."""

from collections.abc import Callable, Iterable
from inspect import signature

from bellowsdesk.errors import InputError
from bellowsdesk.rules.tree import Node, make, walk


def _coefficient(name: str) -> Callable[..., float]:
    def solve(
        mean_diameter: float, height: float, pitch: float, wall: float, poisson: float
    ) -> float:
        from bellowsdesk.mechanics.convolution import convolution

        return float(
            getattr(convolution(mean_diameter, height, pitch, wall, poisson).coefficients(), name)
        )

    return solve


def _rate(
    mean_diameter: float,
    height: float,
    pitch: float,
    wall: float,
    poisson: float,
    bore: float,
    thinning: float,
) -> float:
    from bellowsdesk.mechanics.convolution import convolution

    return convolution(mean_diameter, height, pitch, wall, poisson, bore, thinning).rate(1)


SOLVERS = {f"shell_{name}": _coefficient(name) for name in ("cp", "cf", "cd")} | {
    "shell_rate": _rate
}


def call(name: str, arguments: list[Node]) -> Node:
    needed = signature(SOLVERS[name]).parameters
    if len(arguments) != len(needed) or any(a.kind not in ("number", "blank") for a in arguments):
        raise InputError(f"'{name}' takes {len(needed)} numbers: {', '.join(needed)}")
    # In floats even for a cost, which is otherwise worked out in Decimal.
    return make("solver", *arguments, value=lambda *given: SOLVERS[name](*map(float, given)))


def refuse_in_search(trees: Iterable[Node]) -> None:
    if any(node.op == "solver" and node.varies for node in walk(trees)):
        raise InputError(
            "a rule, cost or ranking of this source uses a shell function, which is too slow to "
            "try on every candidate; work it out for each row under 'computed'"
        )
