"""The quote as a PDF, and drawings for it and for CAD programs, made from an answer's JSON."""

from bellowsdesk.documents.exporting import export
from bellowsdesk.documents.printer import Printer
from bellowsdesk.documents.section import drawing_svg

__all__ = ["Printer", "drawing_svg", "export"]
