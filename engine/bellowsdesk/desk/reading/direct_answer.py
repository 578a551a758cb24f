"""Answer a message at once, with no draft. What was not read is named, and stops a quote."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

from bellowsdesk.errors import Code, InputError, Problem
from bellowsdesk.files import MAX_PROBLEMS
from bellowsdesk.intake.batch import Batch
from bellowsdesk.model.answer import Answer
from bellowsdesk.model.request import Json

if TYPE_CHECKING:
    from bellowsdesk.desk.reading.pasting import Pasted

_ONE_PIECE = "No quantity was found, so it is priced for one piece."
_NEXT = (
    "a person has to look at this first. Make a draft of it with `rfq new`, correct the draft "
    "with `rfq edit` and `rfq clear-unread`, then issue it with `rfq issue`"
)


@dataclass(frozen=True)
class MessageAnswer(Answer):
    """It takes no account of what is `unread`. `objections` say why it may be no request."""

    unread: Sequence[str] = ()
    objections: Sequence[str] = ()


def whole_request(pasted: "Pasted", check: Callable[[Json], object], file: str) -> Json:
    """The request, if it is all that the message says and it can be quoted."""
    try:
        if pasted.has_values:
            check(pasted.request)
    except InputError as error:
        raise _refusal(pasted, error.problems, file) from None
    if pasted.unread or pasted.objections:
        raise _refusal(pasted, (), file)
    return pasted.request


def answer_so_far(pasted: "Pasted", answer: Callable[[Json], Answer], file: str) -> MessageAnswer:
    """Answer what was read, and carry what was not along with it."""
    if not pasted.has_values:
        raise _refusal(pasted, (), file)
    asked = pasted.request["lines"]
    try:
        found = answer(pasted.request | {"lines": [{"quantities": [1]} | line for line in asked]})
    except InputError as error:
        raise _refusal(pasted, error.problems, file) from None
    lines = tuple(
        line
        if "quantities" in typed
        else replace(line, assumptions=(_ONE_PIECE, *line.assumptions))
        for line, typed in zip(found.lines, asked, strict=True)
    )
    return with_unread(replace(found, lines=lines), pasted.unread, pasted.objections)


def with_unread(
    answer: Answer, unread: Sequence[str], objections: Sequence[str] = ()
) -> MessageAnswer:
    same = {each.name: getattr(answer, each.name) for each in fields(Answer)}
    return MessageAnswer(**same, unread=unread, objections=objections)


def whole_batch(batch: Batch, file: str) -> Batch:
    """The RFQs of a sheet, if all of its text was read."""
    if unread := [text for each in batch.unread for text in each][:MAX_PROBLEMS]:
        said = (Problem(f"not understood: {text}", code=Code.NOT_UNDERSTOOD) for text in unread)
        raise InputError([*said, Problem(_NEXT)], file=file)
    return batch


def _refusal(pasted: "Pasted", faults: Sequence[Problem], file: str) -> InputError:
    unread = [f"not understood: {text}" for text in pasted.unread if text not in pasted.objections]
    said = [
        *map(Problem, pasted.objections),
        *(Problem(cause, code=Code.NOT_UNDERSTOOD) for cause in unread),
    ]
    return InputError([*said, *faults, Problem(_NEXT)], file=file)
