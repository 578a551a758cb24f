"""The commands that look before a publish: check, acknowledge and diff."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import FAULTS_FOUND, AsJson, Author, open_desk, print_json
from bellowsdesk.model.people import operator

if TYPE_CHECKING:
    from bellowsdesk.desk.maintenance.check import Report

_MOST_SHOWN = 200


def check(context: typer.Context, as_json: AsJson = False) -> None:
    """Check the edited tables, rules and prices. Errors block publishing; warnings do not."""
    with open_desk(context) as desk:
        report = desk.catalog.check()
    show_report(report, as_json)
    if report.errors:
        if not as_json:
            terminal.say("Correct each error in the file that it names, then check again.")
        raise typer.Exit(FAULTS_FOUND)


def show_report(report: "Report", as_json: bool) -> None:
    from bellowsdesk.catalog.findings import as_problem

    if as_json:
        print_json(report.to_json())
    else:
        for finding in report.findings:
            if finding.severity == "error":
                terminal.say(f"error: {as_problem(finding)}", "red")
            else:
                terminal.say(f"warning {finding.id}".strip() + f": {as_problem(finding)}", "yellow")
        counts = _count(len(report.errors), "error"), _count(len(report.warnings), "warning")
        terminal.say(f"{', '.join(counts)}, {len(report.acknowledged)} acknowledged.")
        if report.warnings:
            terminal.say('To accept a warning, run: catalog acknowledge ID --reason "..."')


def acknowledge(
    context: typer.Context,
    finding: Annotated[
        str, typer.Argument(metavar="ID", help="The warning's ID in `catalog check`.")
    ],
    reason: Annotated[str, typer.Option(help="Why the warning can be accepted.")],
    author: Author = "",
) -> None:
    """Accept a warning. It comes back if the data that it is about changes."""
    with open_desk(context) as desk:
        desk.catalog.acknowledge(finding, reason, author=operator(author).name)
        terminal.say(f"Acknowledged {finding}.")


def diff(
    context: typer.Context,
    old: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="RELEASE",
            help="The release to compare from. By default, the current one.",
        ),
    ] = None,
    new: Annotated[
        str | None,
        typer.Option(
            "--to",
            metavar="RELEASE",
            help="The release to compare to. By default, your edited files.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show the cells, rules and prices that have changed."""
    with open_desk(context) as desk:
        changes = desk.catalog.diff(old, new)
    if as_json:
        return print_json(changes.to_json())
    for family in changes.families_added:
        terminal.say(f"added the {family} family")
    for family in changes.families_removed:
        terminal.say(f"removed the {family} family")
    for rule in changes.rules:
        terminal.say(f"{rule.change} {rule.file}: {rule.path}: {_sides(rule)}")
    for row in changes.rows[:_MOST_SHOWN]:
        place = ", ".join(filter(None, (row.key, row.column)))
        terminal.say(f"{row.change} {row.table}: {place}: {_sides(row)}")
    if (more := len(changes.rows) - _MOST_SHOWN) > 0:
        terminal.say(f"and {more:,} more changes to rows; add --json to list them all")
    if changes.empty:
        terminal.say("Nothing has changed.")


def _count(count: int, thing: str) -> str:
    return f"1 {thing}" if count == 1 else f"{count:,} {thing}s"


def _sides(change: Any) -> str:
    if change.change == "changed":
        return f"{_shown(change.old)} -> {_shown(change.new)}"
    return _shown(change.new if change.change == "added" else change.old)


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_shown(item)}" for key, item in value.items() if item is not None)
    if isinstance(value, float):
        return f"{value:.12g}"
    if value is None:
        return "blank"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
