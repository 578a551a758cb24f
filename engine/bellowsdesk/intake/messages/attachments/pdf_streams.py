"""A PDF opened so that its streams are measured before pdfminer unpacks them, as it does whole.

Importing this loads pdfminer.
"""

import io
import zlib
from contextlib import suppress
from typing import Any

import pdfplumber
from pdfminer import pdftypes
from pdfminer.ascii85 import ascii85decode, asciihexdecode
from pdfminer.lzw import LZWDecoder
from pdfminer.pdfdocument import PDFDocument
from pdfminer.pdfparser import PDFParser
from pdfminer.runlength import rldecode

from bellowsdesk.intake.messages.limits import PDF_STREAMS
from bellowsdesk.sheets.allowance import Allowance

_BLANK = b"%PDF-1.4\n1 0 obj\n<</Type/Catalog>>\nendobj\ntrailer\n<</Root 1 0 R>>\n"
_PIECE, _LONGEST_RUN, _WIDEST_ROW = 4096, 128, 1_000_000


def open_pdf(data: bytes, allowance: Allowance) -> Any:
    """It holds no file, and closing it would list every page, past the limit too."""
    # pdfplumber takes no parser but its own, so it is given a blank and then the document.
    pdf = pdfplumber.open(io.BytesIO(_BLANK))
    pdf.doc = PDFDocument(_Parser(data, allowance))
    return pdf


class _Parser(PDFParser):
    def __init__(self, data: bytes, allowance: Allowance) -> None:
        super().__init__(io.BytesIO(data))
        self._allowance = allowance

    def push(self, *entries: Any) -> None:
        for place, each in entries:
            is_stream = isinstance(each, pdftypes.PDFStream)
            super().push((place, _Stream(each, self._allowance) if is_stream else each))


class _Stream(pdftypes.PDFStream):
    def __init__(self, stream: Any, allowance: Allowance) -> None:
        super().__init__(stream.attrs, stream.rawdata, stream.decipher)
        self._allowance = allowance

    def decode(self) -> None:
        data: Any = self.rawdata
        if self.decipher:
            data = self.decipher(self.objid or 0, self.genno or 0, data, self.attrs)
        filters = self.get_filters()
        for number, (name, options) in enumerate(filters, 1):
            if options and pdftypes.int_value(options.get("Predictor", 1)) > 1:
                _check_predictor(options, is_last=number == len(filters))
            data = _unpacked(name, data, self._allowance)
        super().decode()


def _check_predictor(options: Any, is_last: bool) -> None:
    """What a predictor hands to another filter is not measured, and no program writes that."""
    sizes = (pdftypes.int_value(options.get(name, 1)) for name in ("Columns", "Colors"))
    if not is_last or abs(next(sizes) * next(sizes)) > _WIDEST_ROW:
        raise ValueError("a stream has an unusable predictor")


def _unpacked(name: Any, data: bytes, allowance: Allowance) -> bytes:
    pieces = []

    def keep(piece: bytes) -> None:
        allowance.spend(PDF_STREAMS, len(piece))
        pieces.append(piece)

    if name in pdftypes.LITERALS_FLATE_DECODE:
        stream = zlib.decompressobj()
        with suppress(zlib.error):
            for at in range(0, len(data), _PIECE):
                if not stream.eof:
                    keep(stream.decompress(data[at : at + _PIECE]))
    elif name in pdftypes.LITERALS_LZW_DECODE:
        for piece in LZWDecoder(io.BytesIO(data)).run():
            keep(piece)
    elif name in pdftypes.LITERALS_RUNLENGTH_DECODE:
        allowance.spend(PDF_STREAMS, len(data) // 2 * _LONGEST_RUN)  # the most that it can be
        return rldecode(data)
    elif name in pdftypes.LITERALS_ASCII85_DECODE:
        keep(ascii85decode(data))
    elif name in pdftypes.LITERALS_ASCIIHEX_DECODE:
        keep(asciihexdecode(data))
    else:
        raise ValueError("what should be text or a font is packed as a picture")
    return b"".join(pieces)
