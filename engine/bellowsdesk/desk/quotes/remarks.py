"""The notes and cautions on a quote, gathered for the desk to see before it is issued."""

from collections.abc import Callable, Iterable

from bellowsdesk.model.answer import Answer, Check, LineAnswer

_MOST_LINES_NAMED = 8


def customer_will_read(answer: Answer) -> list[str]:
    def texts(line: LineAnswer) -> Iterable[str]:
        for price in line.offered.prices if line.offered else ():
            yield from price.notes
        for check in _cautions(line):
            yield check.message if check.customer_message is None else check.customer_message

    return [*(answer.totals.notes if answer.totals else ()), *_gathered(answer, texts)]


def for_the_desk(answer: Answer) -> list[str]:
    """The cautions that the customer reads in other words, or not at all."""
    return _gathered(
        answer, lambda line: (c.message for c in _cautions(line) if c.customer_message is not None)
    )


def _cautions(line: LineAnswer) -> list[Check]:
    checks = (*line.offered.checks, *line.checks) if line.offered else ()
    return [check for check in checks if check.status == "warn"]


def _gathered(answer: Answer, texts: Callable[[LineAnswer], Iterable[str]]) -> list[str]:
    """A text that is on several lines is said once."""
    lines: dict[str, list[int]] = {}
    for line in answer.lines:
        for text in dict.fromkeys(filter(None, texts(line))):
            lines.setdefault(text, []).append(line.line)
    return [
        f"{_named(numbers)}: {text}" if len(answer.lines) > 1 else text
        for text, numbers in lines.items()
    ]


def _named(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _MOST_LINES_NAMED:,} more" * (len(numbers) > _MOST_LINES_NAMED)
    listed = ", ".join(map(str, numbers[:_MOST_LINES_NAMED]))
    return f"{'Lines' if len(numbers) > 1 else 'Line'} {listed}{more}"
