"""Rate a given geometry by the same rules that selection uses."""

from collections.abc import Mapping
from typing import Any

from bellowsdesk.errors import InputError
from bellowsdesk.model.answer import Rating
from bellowsdesk.model.request import Value
from bellowsdesk.rules.evaluate import Scope
from bellowsdesk.rules.family import Program
from bellowsdesk.selection import explain
from bellowsdesk.selection.ask import Ask
from bellowsdesk.selection.select import as_read


def given_design(ask: Ask, design: Mapping[str, Value]) -> tuple[Program, Scope]:
    settings = ask.family.definition.get("rate")
    if not settings:
        raise InputError(f"the {ask.family.name} family has no design to rate", place="family")
    program = ask.family.programs[settings["source"]]
    leaves: dict[str, Any] = {f"design.{name}": value for name, value in design.items()}
    given = ask.scope.candidate(leaves)
    derived = {name: given(node) for name, node in program.derived.items()}
    return program, ask.scope.candidate(leaves | derived)


def rate(ask: Ask) -> Rating:
    program, scope = given_design(ask, ask.line.design)
    candidate = explain.describe(ask, program, scope)
    return Rating(
        family=ask.family.name,
        title=ask.family.title,
        units=ask.units,
        status=candidate.status,
        figures=candidate.figures,
        checks=candidate.checks,
        workings=candidate.workings,
        specification=candidate.specification,
        request=as_read(ask),
        assumptions=explain.assumptions(ask, program, scope),
        questions=explain.questions(ask, program, scope),
    )
