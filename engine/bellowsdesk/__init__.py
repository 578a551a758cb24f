"""Rules-based selection and quoting for metal bellows. `Desk` is the way in."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bellowsdesk.errors import BellowsdeskError, InputError, NotFoundError

if TYPE_CHECKING:
    from bellowsdesk.desk import Desk, Quote
    from bellowsdesk.model.answer import Answer, Rating

__all__ = ["Answer", "BellowsdeskError", "Desk", "InputError", "NotFoundError", "Quote", "Rating"]

# Loaded on first use, so that `--help` does not wait for DuckDB.
_LAZY = {"Desk": "desk", "Quote": "desk", "Answer": "model.answer", "Rating": "model.answer"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'bellowsdesk' has no attribute '{name}'")
    return getattr(import_module(f"bellowsdesk.{_LAZY[name]}"), name)
