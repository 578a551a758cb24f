"""The parts of a zipped workbook or document, found however loosely the file names them."""

import io
import posixpath
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from bellowsdesk.sheets.allowance import UNPACKED, Allowance, too_large
from bellowsdesk.sheets.formats.xml_stream import tree

MAX_MEMBERS = 10_000
# Real workbooks unpack to a few dozen times their size. Deflate can reach a thousand.
MAX_EXPANSION, ALWAYS_UNPACKED = 200, 20_000_000


class Link(NamedTuple):
    """`kind` is the last word of the relationship's type, in small letters."""

    kind: str
    part: str


class Package:
    """A part is counted each time that it is opened, as many sheets may name the same one."""

    def __init__(self, data: bytes, allowance: Allowance):
        self.allowance = allowance
        self._archive = ZipFile(io.BytesIO(data))
        self.members = self._archive.infolist()
        if len(self.members) > MAX_MEMBERS:
            raise too_large(f"holds more than the limit of {MAX_MEMBERS:,} files")
        self.names = list(dict.fromkeys(member.filename for member in self.members))
        self._by_key = {_key(member.filename): member for member in self.members}
        self._room = max(MAX_EXPANSION * len(data), ALWAYS_UNPACKED)

    def has(self, part: str) -> bool:
        return _key(part) in self._by_key

    def open(self, part: str) -> IO[bytes]:
        """A member never yields more than the size that it declares."""
        member = self._by_key[_key(part)]
        # Python unpacks the other methods whole, and no office program writes them.
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError("a part is packed by an unusual method")
        self._room -= member.file_size
        if self._room < 0:
            raise too_large(f"unpacks to more than the limit of {MAX_EXPANSION} times its size")
        self.allowance.spend(UNPACKED, member.file_size)
        return self._archive.open(member)

    def read(self, part: str) -> bytes:
        with self.open(part) as stream:
            # With no size, Python unpacks all that there is before it cuts it short.
            return stream.read(self._by_key[_key(part)].file_size)

    def xml(self, part: str | None) -> Element:
        """A part that is absent or empty is an element with nothing in it."""
        if not (part and self.has(part)):
            return Element("none")
        with self.open(part) as stream:
            return tree(stream, self.allowance)

    def workbook(self) -> str:
        named = [link.part for link in self.links("").values() if link.kind == "officedocument"]
        return next(filter(self.has, [*named, "xl/workbook.bin"]), "xl/workbook.xml")

    def links(self, part: str) -> dict[str, Link]:
        folder, name = posixpath.split(part)
        links = {}
        for each in self.xml(f"{folder}/_rels/{name}.rels"):
            target = each.get("Target", "").replace("\\", "/")
            found = _key(posixpath.join(folder, target))
            links[each.get("Id", "")] = Link(
                each.get("Type", "").rpartition("/")[2].lower(),
                found if self.has(found) else _key(target),
            )
        return links

    def beside(self, book: str, kind: str) -> str | None:
        """The workbook's styles or shared strings, which some programs forget to link."""
        linked = [link.part for link in self.links(book).values() if link.kind == kind]
        usual = f"{posixpath.dirname(book)}/{kind}{posixpath.splitext(book)[1]}"
        return next(filter(self.has, [*linked, usual]), None)


def _key(name: str) -> str:
    return posixpath.normpath(unquote(name).replace("\\", "/").lstrip("/")).lower()
