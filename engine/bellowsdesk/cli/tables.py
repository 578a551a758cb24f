"""catalog import and catalog export."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from bellowsdesk.cli import terminal
from bellowsdesk.cli.common import (
    AsJson,
    Mappings,
    SheetName,
    open_desk,
    print_json,
    read_pairs,
    save,
)
from bellowsdesk.model.json_form import to_json


def import_table(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A CSV file or a workbook, such as XLSX or ODS.")],
    table: Annotated[
        str,
        typer.Option(metavar="FAMILY/TABLE", help="The table's folder and name under catalog/."),
    ],
    merge: Annotated[
        bool, typer.Option("--merge/--replace", help="Update rows by key, or replace them all.")
    ] = False,
    fill_down: Annotated[
        bool, typer.Option("--fill-down", help="Give a blank cell the value of the cell above it.")
    ] = False,
    fill_columns: Annotated[
        list[str] | None,
        typer.Option(
            "--fill-column", metavar="COLUMN", help="Do as --fill-down does, in this column only."
        ),
    ] = None,
    mappings: Mappings = None,
    sheet: SheetName = None,
    encoding: Annotated[
        str | None, typer.Option(help="The encoding of a CSV file, such as cp1250.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Import a spreadsheet into the editable catalog. If any row is refused, nothing changes."""
    with open_desk(context) as desk:
        done = desk.catalog.tables.import_(
            file,
            table,
            merge=merge,
            fill_down=fill_columns or fill_down,
            mapping=read_pairs(mappings),
            sheet=sheet,
            encoding=encoding,
        )
    if as_json:
        return print_json(to_json(done))
    terminal.say(
        f"{done.table} has {done.rows:,} rows: "
        f"{done.added:,} added, {done.changed:,} changed, {done.removed:,} removed."
    )
    terminal.show_list("Notes", done.notes)
    if done.backup:
        terminal.say("Next: catalog check, catalog diff, catalog impact, catalog publish.")


def export(
    context: typer.Context,
    table: Annotated[
        str | None,
        typer.Option(metavar="FAMILY/TABLE", help="The table to write. By default, every table."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(help="csv, tsv or xlsx. By default, the ending of --out, or else csv."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A file, if you write one table, or else a folder.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write the editable tables as spreadsheets."""
    with open_desk(context) as desk:
        tables = desk.catalog.tables
        to_file = table and out and out.suffix and not out.is_dir()
        kind = (format or (out.suffix[1:] if out and to_file else "csv")).lower()
        if table and not out and kind != "xlsx" and not as_json:
            sys.stdout.buffer.write(tables.export(table, kind))
            return
        written = []
        for name in [table] if table else tables.all():
            path = (out or Path()) / f"{name.replace('/', '-')}.{kind}"
            written.append(str(save(out if out and to_file else path, tables.export(name, kind))))
    if as_json:
        return print_json({"files": written})
    terminal.say("\n".join(written))
