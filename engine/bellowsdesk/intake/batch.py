"""What a file of requests gives."""

from dataclasses import dataclass

from bellowsdesk.errors import Problem
from bellowsdesk.model.request import Json


@dataclass(frozen=True)
class Batch:
    """The RFQs of a file, as JSON data, and the rows that could not be read."""

    rfqs: tuple[Json, ...]
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()
    # What stands above the headings.
    titles: tuple[str, ...] = ()
    # For each RFQ, the text that a person must read. It is empty if there is none at all.
    unread: tuple[tuple[str, ...], ...] = ()
