"""The quote as a PDF, and its drawings, made from an answer's JSON."""

from bellowsdesk.documents.printer import Printer
from bellowsdesk.documents.section import drawing_svg

__all__ = ["Printer", "drawing_svg"]
