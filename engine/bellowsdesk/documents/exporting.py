"""A part as a file for other programs: SVG to look at, DXF to draft with, STEP to assemble."""

import hashlib
import re
from collections.abc import Sequence
from importlib import import_module

from bellowsdesk.documents.legend import Legend, simplifications
from bellowsdesk.documents.shape import shape_of
from bellowsdesk.errors import InputError
from bellowsdesk.model.request import Json, UnitSystem

MEDIA_TYPES = {"svg": "image/svg+xml", "dxf": "image/vnd.dxf", "step": "model/step"}

_LONGEST_STEM = 80
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def export(
    figures: Json,
    part: str,
    format: str,
    units: UnitSystem,
    *,
    seller: str = "",
    remarks: Sequence[str] = (),
) -> bytes:
    """Draw the part that `figures` describe. `remarks` lead the notes of an SVG or DXF.

    A STEP solid is in millimetres, whatever the `units`.
    """
    check_options(format, units)
    # Each writer brings a large library, so only the one that is needed is loaded.
    writer = import_module(f"bellowsdesk.documents.export_{format}")
    try:
        shape = shape_of(figures, "metric" if format == "step" else units)
        content: bytes = writer.write(Legend(shape, part, seller, remarks))
    except InputError as error:
        raise InputError(f"{part} cannot be drawn: {error}") from None
    return content


def check_options(format: str, units: str) -> None:
    if format not in MEDIA_TYPES:
        raise InputError(f"'{format}' is not one of {', '.join(MEDIA_TYPES)}", place="format")
    if units not in ("inch", "metric"):
        raise InputError(f"'{units}' is not one of inch, metric", place="units")


def caveats(figures: Json, system: UnitSystem) -> list[str]:
    """Say where an export's geometry is not that of the delivered part."""
    return simplifications(shape_of(figures, system))


def file_stem(part: str) -> str:
    """Return a name that is safe on any system. Different parts keep different names."""
    stem = re.sub(r"[^A-Za-z0-9._-]+|\.{2,}", "_", part)[:_LONGEST_STEM].strip("._-") or "part"
    if _WINDOWS_DEVICE.match(stem):
        stem = f"part-{stem}"
    if stem == part:
        return stem
    return f"{stem}-{hashlib.sha256(part.encode(errors='replace')).hexdigest()[:6]}"
