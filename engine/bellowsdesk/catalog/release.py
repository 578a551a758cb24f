"""A release: one DuckDB file with tables, rules and prices, written once and opened read-only."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb

from bellowsdesk.catalog.computed import computed_rows
from bellowsdesk.catalog.edition import Edition, texts_of
from bellowsdesk.catalog.findings import Row
from bellowsdesk.catalog.released_families import ReleasedFamilies
from bellowsdesk.errors import BellowsdeskError
from bellowsdesk.frames import Kind, to_frame
from bellowsdesk.rules.family import Family, Program, Table
from bellowsdesk.rules.sql import identifier

FORMAT = 1
_SAFE: dict[str, Any] = {
    "storage_compatibility_version": "v1.4.0",
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
# Money stays text, so that it is read back exactly.
_TYPES = {"text": "VARCHAR", "money": "VARCHAR", "number": "DOUBLE", "integer": "DOUBLE"}
_CASTS = {"money": "::DOUBLE"}


def parts_table(family: str, source: str) -> str:
    """The table that selection reads for a source: a column for each `row.` name, and prices."""
    return identifier(f"{family}:{source}")


def write_release(edition: Edition, path: Path) -> None:
    with duckdb.connect(path, config=_SAFE) as db:

        def load(name: str, columns: Mapping[str, str], rows: Sequence[Row]) -> None:
            # As a frame: DuckDB binds Python values one at a time, a hundred times slower.
            kinds: dict[str, Kind] = {
                column: "number" if kind == "DOUBLE" else "other"
                for column, kind in columns.items()
            }
            db.register("staged", to_frame(kinds, rows).assign(_position=range(len(rows))))
            typed = ", ".join(
                f"{identifier(column)}::{kind} AS {identifier(column)}"
                for column, kind in {**columns, "_position": "INTEGER"}.items()
            )
            db.execute(f"CREATE TABLE {identifier(name)} AS SELECT {typed} FROM staged")
            db.unregister("staged")

        text = {"name": "VARCHAR", "content": "VARCHAR"}
        load("about", text, [("format", str(FORMAT)), ("id", edition.id)])
        load("files", text, list(edition.texts.items()))
        for family in edition.families.values():
            for table in family.tables.values():
                load(
                    table.path,
                    {c.name: _TYPES[c.type] for c in table.columns},
                    edition.rows[table.path],
                )
            for program in family.programs.values():
                if program.table and program.computed:
                    table = family.tables[program.table]
                    rows = computed_rows(program, table, edition.rows[table.path])
                    load(
                        _computed(family, program), dict.fromkeys(program.computed, "DOUBLE"), rows
                    )
                if program.table:
                    name = parts_table(family.name, program.source)
                    db.execute(f"CREATE TABLE {name} AS {_parts_query(family, program)}")


def _computed(family: Family, program: Program) -> str:
    return f"{family.name}:{program.source}:computed"


def _parts_query(family: Family, program: Program) -> str:
    table = family.tables[program.definition["table"]]
    keys = ", ".join(map(identifier, table.key))
    columns = [
        f"t.{identifier(c.name)}{_CASTS.get(c.type, '')} AS {identifier('row.' + c.name)}"
        for c in table.columns
    ]
    joins = []
    if program.computed:
        columns += [f"c.{identifier(n)} AS {identifier('row.' + n)}" for n in program.computed]
        joins.append(
            f"JOIN {identifier(_computed(family, program))} c ON c._position = t._position"
        )
    if prices := program.definition.get("prices"):
        columns += ['p.list_price AS "row.list_price"', "p.breaks"]
        joins.append(
            f"LEFT JOIN (SELECT {keys}, arg_min(unit_price, min_quantity)::DOUBLE AS list_price, "
            "string_agg(min_quantity::BIGINT || ' ' || unit_price, ' ') AS breaks "
            f"FROM {identifier(family.tables[prices].path)} GROUP BY ALL) p USING ({keys})"
        )
    if inventory := program.definition.get("inventory"):
        columns.append('i.on_hand AS "row.on_hand"')
        joins.append(f"LEFT JOIN {identifier(family.tables[inventory].path)} i USING ({keys})")
    return (
        f"SELECT t._position AS position, {', '.join(columns)} "
        f"FROM {identifier(table.path)} t {' '.join(joins)} ORDER BY 1"
    )


class Release:
    """An open release. It may be shared between threads."""

    def __init__(self, path: Path):
        try:
            config = _SAFE | {"enable_external_access": False}
            self._db = duckdb.connect(path, read_only=True, config=config)
            about = dict(self._fetch("SELECT name, content FROM about")[1])
        except duckdb.Error as error:
            raise BellowsdeskError(
                f"{path}: this release cannot be opened: {error}. "
                "Roll back to another release, or restore a backup"
            ) from None
        if int(about["format"]) > FORMAT:
            raise BellowsdeskError(
                f"{path}: this release needs a newer Bellowsdesk; install the latest version"
            )
        self._columns: dict[tuple[str, str], dict[str, Sequence[Any]]] = {}
        self.id: str = about["id"]
        self.texts: dict[str, str] = dict(self._fetch("SELECT name, content FROM files")[1])

    @cached_property
    def families(self) -> ReleasedFamilies:
        return ReleasedFamilies(self.texts, self.rows)

    def rules_of(self, family: str) -> tuple[str, ...]:
        return tuple(text for _, text in texts_of(self.texts, family))

    @cached_property
    def edition(self) -> Edition:
        tables = (table for family in self.families.values() for table in family.tables.values())
        return Edition(
            self.texts, dict(self.families), {table.path: self.rows(table) for table in tables}
        )

    def records(self, query: str) -> Iterator[dict[str, Any]]:
        names, rows = self._fetch(query)
        return (dict(zip(names, row, strict=True)) for row in rows)

    def columns(self, family: str, source: str) -> dict[str, Sequence[Any]]:
        """A source's whole table, by the names that rules use."""
        if (family, source) not in self._columns:
            names, rows = self._fetch(f"FROM {parts_table(family, source)} ORDER BY position")
            cells = {name: [row[index] for row in rows] for index, name in enumerate(names)}
            self._columns[family, source] = {n: c for n, c in cells.items() if n.startswith("row.")}
        return self._columns[family, source]

    def rows(self, table: Table) -> list[Row]:
        name = identifier(table.path)
        return self._fetch(f"SELECT * EXCLUDE (_position) FROM {name} ORDER BY _position")[1]

    def _fetch(self, query: str) -> tuple[list[str], list[Any]]:
        with self._db.cursor() as cursor:
            cursor.execute(query)
            return [column[0] for column in cursor.description], cursor.fetchall()

    def close(self) -> None:
        self._db.close()
