"""The whole content of a catalog, read from its editable files."""

import csv
import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from bellowsdesk import files
from bellowsdesk.errors import InputError
from bellowsdesk.rules.compiler import Faults
from bellowsdesk.rules.family import Family, Table
from bellowsdesk.rules.load import REQUEST, load_family

PRICE_BOOK = "rules/pricebook.json"
Row = tuple[Any, ...]


@dataclass(frozen=True)
class Edition:
    """Rule files by path, the families they compile to, and each table's rows."""

    texts: Mapping[str, str]
    families: Mapping[str, Family]
    rows: Mapping[str, list[Row]]

    @cached_property
    def id(self) -> str:
        """A name that depends on the content alone."""
        content = json.dumps([self.texts, self.rows], sort_keys=True)
        return hashlib.sha256(content.encode()).hexdigest()[:16]


def read_edition(folder: Path, check_request: Callable[[Any, str], None]) -> Edition:
    """Read `rules/` and `catalog/` under `folder`. `check_request` vets each request schema."""
    paths = [folder / PRICE_BOOK, *sorted(folder.glob("rules/*/*.json"))]
    texts = {path.relative_to(folder).as_posix(): files.read_text(path) for path in paths}
    for path, text in texts.items():
        if path.endswith(f"/{REQUEST}"):
            check_request(files.parse_json(text, path), path)
    families = compile_families(texts)
    rows = {
        table.path: _read_table(folder / "catalog" / f"{table.path}.csv", table)
        for family in families.values()
        for table in family.tables.values()
    }
    return Edition(texts, families, rows)


def compile_families(texts: Mapping[str, str]) -> dict[str, Family]:
    faults, families = Faults(), {}
    folders: dict[str, dict[str, Any]] = {}
    for path, text in texts.items():
        if path != PRICE_BOOK:
            _, family, file = path.split("/")
            with faults.at(path, ""):
                folders.setdefault(family, {})[file] = files.parse_json(text, path)
    faults.stop()
    for name, documents in folders.items():
        with faults.at(f"rules/{name}", ""):
            families[name] = load_family(name, documents)
    faults.stop()
    return families


def _read_table(path: Path, table: Table) -> list[Row]:
    reader = csv.DictReader(files.read_text(path).splitlines())
    rows = []
    for record in reader:
        try:
            rows.append(
                tuple(
                    (cell if c.type in ("text", "money") else float(cell))
                    if (cell := record[c.name].strip())
                    else None
                    for c in table.columns
                )
            )
        except (KeyError, ValueError) as error:
            raise InputError(str(error), file=str(path), place=f"row {reader.line_num}") from None
    return rows
