"""A release's families. Each is compiled when a request first needs it, as most need only one."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from bellowsdesk.catalog.computed import with_materials
from bellowsdesk.catalog.edition import compile_family, family_names, texts_of, usual_first
from bellowsdesk.catalog.findings import Row
from bellowsdesk.rules.family import Family, Outline, Table
from bellowsdesk.rules.load import outline_of
from bellowsdesk.rules.rule_files import FAMILY, REQUEST, read_rule_file


class ReleasedFamilies(Mapping[str, Family]):
    """The files were held against their schemas when they were published."""

    def __init__(self, texts: Mapping[str, str], rows_of: Callable[[Table], Sequence[Row]]):
        def read(name: str) -> Outline:
            paths = f"rules/{name}/{FAMILY}", f"rules/{name}/{REQUEST}"
            return outline_of(name, *(read_rule_file(texts.get(p, "null"), p) for p in paths))

        self.outlines = usual_first({name: read(name) for name in family_names(texts)})
        self._texts, self._rows_of = texts, rows_of
        self._compiled: dict[str, Family] = {}

    def __getitem__(self, name: str) -> Family:
        if name in self.outlines and name not in self._compiled:
            family = compile_family(name, texts_of(self._texts, name))
            self._compiled.setdefault(name, with_materials({name: family}, self._rows_of)[name])
        return self._compiled[name]

    def __contains__(self, name: object) -> bool:
        return name in self.outlines

    def __iter__(self) -> Iterator[str]:
        return iter(self.outlines)

    def __len__(self) -> int:
        return len(self.outlines)
