"""The quote as a PDF, and drawings for it and for CAD programs, made from an answer's JSON."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bellowsdesk.documents.exporting import export
    from bellowsdesk.documents.printer import Printer
    from bellowsdesk.documents.section import drawing_svg

__all__ = ["Printer", "drawing_svg", "export"]

# Loaded on first use, as a helper process needs none of them.
_LAZY = {"Printer": "printer", "drawing_svg": "section", "export": "exporting"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
