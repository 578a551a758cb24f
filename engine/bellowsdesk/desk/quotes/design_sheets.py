"""Which lines of a quote get a design sheet."""

import re
from typing import cast, get_args

from bellowsdesk.errors import InputError
from bellowsdesk.model.answer import OTHER, Answer
from bellowsdesk.model.decisions import Decisions, LineDecisions
from bellowsdesk.model.settings import SheetRule

_RUN = re.compile(r"([0-9]{1,6})(?:\s*[-–]\s*([0-9]{1,6}))?")


def choose(decisions: Decisions, choice: str, lines: int) -> None:
    """`choice` is a rule's name, or line numbers such as "1, 4-6". Blank is the home's rule."""
    word = re.sub(r"[\s-]+", "_", choice.strip().lower())
    is_rule = word in ("", *get_args(SheetRule))
    wanted = set() if is_rule else _numbers(choice, lines)
    decisions.sheets = cast(SheetRule | None, (word or None) if is_rule else "none")
    decisions.lines += [LineDecisions() for _ in range(len(decisions.lines), max([0, *wanted]))]
    for number, line in enumerate(decisions.lines, 1):
        line.sheet = number in wanted or None


def lines_without(answer: Answer, decisions: Decisions, usual: SheetRule) -> frozenset[int]:
    rule, without = decisions.sheets or usual, set()
    for line in answer.lines:
        from_stock = line.offered is not None and line.offered.source == "stock"
        by_rule = rule == "all" or (rule == "not_stock" and not from_stock)
        chosen = decisions.of_line(line.line).sheet
        if line.family != OTHER and not (by_rule if chosen is None else chosen):
            without.add(line.line)
    return frozenset(without)


def _numbers(choice: str, lines: int) -> set[int]:
    numbers: set[int] = set()
    for text in choice.split(","):
        if not (run := _RUN.fullmatch(text.strip())):
            raise InputError(
                f"write all, none, not_stock or line numbers such as 1,4-6, not {choice[:60]!r}",
                place="sheets",
            )
        first, last = int(run[1]), int(run[2] or run[1])
        if not 1 <= first <= last <= lines:
            raise InputError(f"{run[0]} is not among the lines 1 to {lines}", place="sheets")
        numbers.update(range(first, last + 1))
    return numbers
