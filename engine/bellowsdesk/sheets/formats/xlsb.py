"""XLSB workbooks. The records are those of Microsoft's [MS-XLSB], under their names there."""

from collections.abc import Iterator
from enum import IntEnum
from struct import pack, unpack, unpack_from

from bellowsdesk.sheets.allowance import SHEETS, TAGS
from bellowsdesk.sheets.formats.number_formats import BUILT_IN
from bellowsdesk.sheets.formats.package import Package
from bellowsdesk.sheets.formats.styles import (
    ERRORS,
    PLAIN,
    Run,
    SharedTexts,
    Stored,
    Style,
    cut_into_runs,
    shown,
)
from bellowsdesk.sheets.grid import COMMENTS, Cell, Grid, Merge, Unreadable, column_span

_CONDITIONAL = (
    "The sheet has conditional formats, which may strike out cells. They were not applied."
)


class _Brt(IntEnum):
    ROW_HDR = 0
    CELL_BLANK = 1
    CELL_RK = 2
    CELL_ERROR = 3
    CELL_BOOL = 4
    CELL_REAL = 5
    CELL_ST = 6
    CELL_ISST = 7
    FMLA_STRING = 8
    FMLA_NUM = 9
    FMLA_BOOL = 10
    FMLA_ERROR = 11
    SHORT_BLANK = 12
    SHORT_ISST = 18
    SST_ITEM = 19
    FONT = 43
    FMT = 44
    XF = 47
    COL_INFO = 60
    CELL_RSTRING = 62
    WB_PROP = 153
    BUNDLE_SH = 156
    MERGE_CELL = 176
    BEGIN_CF_RULE = 463
    LEGACY_DRAWING = 551
    BEGIN_CELL_XFS = 617
    END_CELL_XFS = 618


def read_xlsb(package: Package, part: str) -> Iterator[Grid]:
    listing = [
        each for each in _records(package, part) if each[0] in (_Brt.WB_PROP, _Brt.BUNDLE_SH)
    ]
    package.allowance.spend(SHEETS, sum(kind == _Brt.BUNDLE_SH for kind, _ in listing))
    links = package.links(part)
    book = _Book(package, part, any(k == _Brt.WB_PROP and body[0] & 1 for k, body in listing))
    for kind, body in listing:
        if kind == _Brt.BUNDLE_SH:
            link, at = _string(body, 8)
            grid = Grid(_string(body, at)[0], visible=body[0] == 0, allowance=package.allowance)
            if grid.visible and link in links and links[link].kind == "worksheet":
                book.read_sheet(_records(package, links[link].part), grid)
            yield grid


class _Book:
    def __init__(self, package: Package, part: str, since_1904: bool):
        self._since_1904 = since_1904
        self._fonts: list[Run] = []
        self._styles: dict[int, Style] = {}
        codes, of_cells = dict(BUILT_IN), False
        for kind, body in _records(package, package.beside(part, "styles")):
            if kind == _Brt.FMT:
                codes[unpack_from("<H", body)[0]] = _string(body, 2)[0]
            elif kind == _Brt.FONT:
                _, flags, _, script = unpack_from("<4H", body)
                self._fonts.append(Run("", struck=bool(flags & 8), raised=script == 1))
            elif kind in (_Brt.BEGIN_CELL_XFS, _Brt.END_CELL_XFS):
                of_cells = kind == _Brt.BEGIN_CELL_XFS
            elif kind == _Brt.XF and of_cells:
                _, code, font = unpack_from("<3H", body)
                style = Style(codes.get(code, ""), bool(self._font(font).struck))
                self._styles[len(self._styles)] = style
        strings = _records(package, package.beside(part, "sharedstrings"))
        texts = (self._rich(body) for kind, body in strings if kind == _Brt.SST_ITEM)
        self._strings = SharedTexts(texts, package.allowance)

    def read_sheet(self, records: Iterator[tuple[int, bytes]], grid: Grid) -> None:
        merges: list[Merge] = []
        hidden_columns: set[int] = set()
        cells: dict[int, Cell | Unreadable] = {}
        number, column, hidden = 0, -1, False
        for kind, body in records:
            if kind == _Brt.ROW_HDR:
                grid.place(number, cells, hidden)
                number, hidden = unpack_from("<I", body)[0] + 1, bool(body[11] & 0x10)
                cells, column = {}, -1
            elif kind <= _Brt.SHORT_ISST or kind == _Brt.CELL_RSTRING:
                # A short record is the usual one without its column, which is the next.
                if _Brt.SHORT_BLANK <= kind <= _Brt.SHORT_ISST:
                    kind += _Brt.CELL_BLANK - _Brt.SHORT_BLANK
                    body = pack("<I", column + 1) + body
                column, index = unpack_from("<2I", body)
                style = self._styles.get(index & 0xFFFFFF, PLAIN)
                cells[column] = shown(self._value(kind, body[8:]), style, self._since_1904)
            elif kind == _Brt.MERGE_CELL:
                top, bottom, left, right = unpack_from("<4I", body)
                merges.append((top, left, bottom, right))
            elif kind == _Brt.COL_INFO and body[16] & 1:
                hidden_columns.update(column_span(*unpack_from("<2I", body)))
            elif kind == _Brt.LEGACY_DRAWING:
                grid.note(COMMENTS)
            elif kind == _Brt.BEGIN_CF_RULE:
                grid.note(_CONDITIONAL)
        grid.place(number, cells, hidden)
        grid.finish(merges, hidden_columns)

    def _value(self, kind: int, body: bytes) -> Stored:
        match kind:
            case _Brt.CELL_RK:
                return _rk(unpack_from("<i", body)[0])
            case _Brt.CELL_REAL | _Brt.FMLA_NUM:
                return float(unpack_from("<d", body)[0])
            case _Brt.CELL_ISST:
                return self._strings[int(unpack_from("<I", body)[0])]
            case _Brt.CELL_ST | _Brt.FMLA_STRING:
                return _string(body, 0)[0]
            case _Brt.CELL_RSTRING:
                return self._rich(body)
            case _Brt.CELL_BOOL | _Brt.FMLA_BOOL:
                return bool(body[0])
            case _Brt.CELL_ERROR | _Brt.FMLA_ERROR:
                return ERRORS.get(body[0], "#N/A")
        return None

    def _font(self, number: int) -> Run:
        return self._fonts[number] if number < len(self._fonts) else Run("")

    def _rich(self, body: bytes) -> str | list[Run]:
        text, at = _string(body, 1)
        if not body[0] & 1:
            return text
        runs = (
            unpack_from("<2H", body, at + 4 + 4 * n) for n in range(*unpack_from("<I", body, at))
        )
        return cut_into_runs(text, [(start, self._font(font)) for start, font in runs])


def _records(package: Package, part: str | None) -> Iterator[tuple[int, bytes]]:
    data, at = package.read(part) if part else b"", 0
    while at < len(data):
        package.allowance.spend(TAGS)
        kind, at = _short_number(data, at)
        size, at = _short_number(data, at)
        if at + size > len(data):
            raise ValueError("a record is cut off")
        yield kind, data[at : at + size]
        at += size


def _short_number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte. The eighth says that another byte follows."""
    number = 0
    for place in range(4):
        number |= (data[at + place] & 0x7F) << 7 * place
        if data[at + place] < 0x80:
            break
    return number, at + place + 1


def _string(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(unpack_from("<i", body, at)[0], 0)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _rk(packed: int) -> float:
    """Thirty bits of an integer or of a float, and a flag for hundredths."""
    number = packed >> 2 if packed & 2 else unpack("<d", pack("<ii", 0, packed & ~3))[0]
    return float(number / 100 if packed & 1 else number)
