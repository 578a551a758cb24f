"""Microsoft's compound files, which hold XLS workbooks and Outlook mails ([MS-CFB]).

olefile believes every size that a file states, and follows a circle of sectors for that long.
"""

import io
from struct import unpack_from
from typing import Any

from bellowsdesk.sheets.allowance import too_large

SIGNATURE = b"\xd0\xcf\x11\xe0"
# olefile's time grows with the square of this.
MAX_ENTRIES = 10_000

_ENTRY_BYTES, _LISTED_IN_HEADER = 128, 109


def open_compound(data: bytes) -> Any:
    """An `OleFileIO`. A damaged file raises almost anything."""
    from olefile import STGTY_STREAM, OleFileIO

    shift, small_shift = unpack_from("<2H", data, 30)
    if shift not in (9, 12) or small_shift != 6:
        raise ValueError("the sectors have no known size")
    sector, sectors = 1 << shift, len(data) >> shift
    tables, small_tables = unpack_from("<I16xI", data, 44)
    if tables > _LISTED_IN_HEADER + 2 * sectors // (sector // 4) or small_tables > sectors:
        raise ValueError("the tables of sectors are larger than the file")

    class File(OleFileIO):  # type: ignore[misc]
        def loaddirectory(self, first: int) -> None:
            at, entries = first, 0
            while at < len(self.fat):
                if entries >= MAX_ENTRIES:
                    raise too_large(f"has more than the limit of {MAX_ENTRIES:,} streams")
                at, entries = self.fat[at], entries + sector // _ENTRY_BYTES
            super().loaddirectory(first)

    file = File(io.BytesIO(data))
    streams = (each for each in file.direntries if each and each.entry_type == STGTY_STREAM)
    if max(file.root.size, sum(each.size for each in streams)) > len(data):
        raise ValueError("the streams are larger than the file")
    return file
