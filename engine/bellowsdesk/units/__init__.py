"""Quantities: reading them as people type them, converting them and printing them."""

from bellowsdesk.units.display import INFINITE, show
from bellowsdesk.units.tokens import convert, display_unit, is_unit, kind_of, symbol

__all__ = ["INFINITE", "convert", "display_unit", "is_unit", "kind_of", "show", "symbol"]
