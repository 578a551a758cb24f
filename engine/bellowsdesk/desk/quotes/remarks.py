"""The notes and cautions that a customer will find on a quote, for the desk to see first."""

from bellowsdesk.model.answer import Answer

_MOST_LINES_NAMED = 8


def customer_will_read(answer: Answer) -> list[str]:
    """One that is on several lines is said once."""
    lines: dict[str, list[int]] = {}
    for line in answer.lines:
        if part := line.offered:
            texts = [note for price in part.prices for note in price.notes]
            texts += [
                each.message for each in (*part.checks, *line.checks) if each.status == "warn"
            ]
            for text in dict.fromkeys(texts):
                lines.setdefault(text, []).append(line.line)
    about_lines = [
        f"{_named(numbers)}: {text}" if len(answer.lines) > 1 else text
        for text, numbers in lines.items()
    ]
    return [*(answer.totals.notes if answer.totals else ()), *about_lines]


def _named(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _MOST_LINES_NAMED:,} more" * (len(numbers) > _MOST_LINES_NAMED)
    listed = ", ".join(map(str, numbers[:_MOST_LINES_NAMED]))
    return f"{'Lines' if len(numbers) > 1 else 'Line'} {listed}{more}"
