"""A quote that has been issued."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bellowsdesk.model.answer import Answer
from bellowsdesk.model.request import Json


@dataclass(frozen=True)
class Quote:
    """An issued revision, as the ledger keeps it. `answer` is in the form of `Answer.to_json`.

    `warnings` are for the desk. Only the call that issues the quote gives them.
    """

    number: str
    revision: int
    request: Json
    answer: Json
    pdf: bytes = field(repr=False)
    warnings: Sequence[str] = field(default=(), compare=False)

    @property
    def typed_answer(self) -> Answer:
        return Answer.from_json(self.answer)

    @property
    def file_name(self) -> str:
        return self.number + (f"-r{self.revision}" if self.revision > 1 else "") + ".pdf"
