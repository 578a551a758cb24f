"""The time and memory that one message from outside may use, and how work on it is cut short."""

from bellowsdesk.errors import BellowsdeskError
from bellowsdesk.model.settings import Work

MEGABYTE = 10**6


class OverBudgetError(BellowsdeskError):
    """Another try would only run out again."""


class PutOffError(BellowsdeskError):
    """The work was ended to let other messages by, or because the worker is stopping."""


class ProcessDiedError(BellowsdeskError):
    """Something other than its budget ended the process, so the message may not be to blame."""


def check_budget(budget: Work, seconds: float, bytes_taken: float) -> None:
    if bytes_taken > budget.message_megabytes * MEGABYTE:
        raise _over(f"{budget.message_megabytes:,g} MB of memory", "message_megabytes")
    if seconds > budget.message_seconds:
        unit = "second" if budget.message_seconds == 1 else "seconds"
        raise _over(f"{budget.message_seconds:,g} {unit}", "message_seconds")


def _over(limit: str, setting: str) -> OverBudgetError:
    return OverBudgetError(
        f"It needed more than {limit}, so it was not answered. Download it and answer it "
        f"yourself, or raise work.{setting} in settings.json and try again."
    )
