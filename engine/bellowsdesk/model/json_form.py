"""Records to plain JSON data, and back. Money is text there, so that no reader rounds it."""

import datetime
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, Field, fields, is_dataclass
from decimal import Decimal
from functools import cache
from operator import attrgetter
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

Record = TypeVar("Record")

# The metadata of a field that is of use only while a request is worked on.
NOT_IN_JSON = {"json": False}

_SCALARS = (str, int, float)
_PLAIN = frozenset({*_SCALARS, bool, NoneType})


def to_json(thing: Any, *, sparse: bool = False) -> Any:
    """With `sparse`, a field that is at its default is left out."""
    if thing is None or isinstance(thing, _SCALARS):
        return thing
    if isinstance(thing, (tuple, list)):
        return [to_json(item, sparse=sparse) for item in thing]
    if isinstance(thing, dict):
        return {k: v if type(v) in _PLAIN else to_json(v, sparse=sparse) for k, v in thing.items()}
    if is_dataclass(thing):
        return _sparse(thing) if sparse else _writer(cast(Any, type(thing)))(thing)
    if isinstance(thing, Decimal):
        return format(thing, "f")
    if isinstance(thing, datetime.date):
        return thing.isoformat()
    raise TypeError(f"no JSON form for {type(thing).__name__}")


def from_json(kind: type[Record], data: Mapping[str, Any]) -> Record:
    """Read what `to_json` wrote. A key that an earlier version did not write takes its default."""
    readers = _field_readers(cast(Any, kind))
    return kind(**{name: read(data[key]) for key, name, read in readers if key in data})


def _key(field: "Field[Any]") -> str:
    """A field whose key is a word of Python's own, such as `from`, ends in an underscore."""
    return field.name.removesuffix("_")


def _sparse(record: Any) -> dict[str, Any]:
    values = ((each, getattr(record, each.name)) for each in fields(record))
    return {_key(f): to_json(value, sparse=True) for f, value in values if value != _default(f)}


@cache
def _writer(kind: Any) -> Callable[[Any], dict[str, Any]]:
    """A long answer has a million records, and most hold nothing but plain values."""
    kept = [each for each in fields(kind) if each.metadata != NOT_IN_JSON]
    keys = [_key(each) for each in kept]
    # With the class at the end, which `zip` drops, even a single value comes as a tuple.
    values_of = attrgetter(*(each.name for each in kept), "__class__")

    def write(record: Any) -> dict[str, Any]:
        written = dict(zip(keys, values_of(record), strict=False))
        if not _PLAIN.issuperset(map(type, written.values())):
            for key, value in written.items():
                if type(value) not in _PLAIN:
                    written[key] = to_json(value)
        return written

    return write


def _default(field: "Field[Any]") -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


@cache
def _field_readers(kind: Any) -> list[tuple[str, str, Callable[[Any], Any]]]:
    hints = get_type_hints(kind)
    return [(_key(each), each.name, _reader(hints[each.name])) for each in fields(kind)]


def _reader(hint: Any) -> Callable[[Any], Any]:
    origin, arguments = get_origin(hint), get_args(hint)
    if isinstance(hint, type) and is_dataclass(hint):
        return lambda data: from_json(hint, data)
    if hint is Decimal:
        return Decimal
    if hint is datetime.date:
        return datetime.date.fromisoformat
    if origin in (Union, UnionType) and arguments[1:] == (NoneType,):
        present = _reader(arguments[0])
        return lambda data: None if data is None else present(data)
    if origin in (tuple, list, Sequence):
        item, collect = _reader(arguments[0]), list if origin is list else tuple
        return lambda data: collect(map(item, data))
    if origin in (dict, Mapping):
        value = _reader(arguments[1])
        return lambda data: {key: value(each) for key, each in data.items()}
    return lambda data: data


def compact(document: Any, *, allow_nan: bool = True) -> str:
    """JSON text. Its `lines` are written one by one, since no other thread runs meanwhile."""
    write = json.JSONEncoder(separators=(",", ":"), allow_nan=allow_nan).encode
    if not (isinstance(document, dict) and isinstance(document.get("lines"), list)):
        return write(document)
    texts = (
        f"{write(key)}:" + (f"[{','.join(map(write, each))}]" if key == "lines" else write(each))
        for key, each in document.items()
    )
    return f"{{{','.join(texts)}}}"
