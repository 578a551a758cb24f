"""Bytes as text, whatever their sender claims about their encoding."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from bellowsdesk import files
from bellowsdesk.sheets.formats.delimited import NO_CHARSETS

# Mail programs name a standard, and then use their own larger version of it.
_SUPERSETS = {
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "iso8859-11": "cp874",
    "tis-620": "cp874",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "euc_kr": "cp949",
    "shift_jis": "cp932",
    "big5": "cp950",
    "euc_jp": "euc_jis_2004",
}
_ALIASES = {
    "gb_2312-80": "gb18030",
    "windows-31j": "cp932",
    "sjis": "cp932",
    "iso-8859-8-i": "iso8859-8",
    "unicode-1-1-utf-7": "utf-7",
}
_NO_CHARSETS = ("ascii", *NO_CHARSETS)
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_GUESSES = [
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp850", "mac_roman"),
    *("cp932", "gb18030", "cp949", "big5"),
]
_JIS_SHIFT = re.compile(rb"\x1b(?:\$[@B]|\([IJ])")
_META = re.compile(rb"<meta[^<>]{0,200}charset=[\"']?([\w-]{1,40})", re.I)
_BROKEN = re.compile("[\ufffd\x00\x1b\ud800-\udfff]")


class Decoded(NamedTuple):
    """`sure` is false if the encoding was guessed, or if characters are missing."""

    text: str
    sure: bool


def decode(data: bytes, declared: str | None = None, *, guess: bool = True) -> Decoded:
    """A guess takes milliseconds, so none is made for the many small pieces of one file."""
    for charset in _candidates(data, _codec(declared or "")):
        with suppress(LookupError, ValueError):
            text = data.decode(charset).removeprefix("\ufeff").rstrip("\x00\x1a")
            return Decoded(_BROKEN.sub("\ufffd", text), not _BROKEN.search(text))
    lenient = data.decode(errors="replace")
    mostly_utf8 = len(lenient) - len(lenient.encode("ascii", "ignore")) > 2 * lenient.count(
        "\ufffd"
    )
    if mostly_utf8:
        return Decoded(_BROKEN.sub("\ufffd", lenient), False)
    western = files.as_western(data)
    if western and _codec(declared or "") in ("", "utf-8") and not _BROKEN.search(western):
        return Decoded(western, True)
    return Decoded(_BROKEN.sub("\ufffd", _guess(data, _codec(declared or ""), guess)), False)


def charset_in_html(data: bytes) -> str | None:
    return found[1].decode() if (found := _META.search(data[:4096])) else None


def _codec(label: str) -> str:
    label = label.strip().lower().removeprefix("x-")
    for name in (_ALIASES.get(label, label), label.replace("windows-", "cp")):
        with suppress(LookupError, ValueError):
            known = codecs.lookup(name).name
            return "" if known in _NO_CHARSETS else _SUPERSETS.get(known, known)
    return ""


def _candidates(data: bytes, declared: str) -> list[str]:
    if marked := [charset for mark, charset in _MARKS.items() if data.startswith(mark)]:
        return marked[:1]
    if _JIS_SHIFT.search(data):
        return ["iso2022_jp_ext", "iso2022_jp_2", "iso2022_jp_2004"]
    head = data[:200]
    if head.count(0) > len(head) // 4 and not declared.startswith("utf-32"):
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    # Western text is valid UTF-8 only if it is UTF-8, whatever the label says.
    return ["utf-8", declared] if declared in ("", "cp1252", "iso8859-15") else [declared, "utf-8"]


def _guess(data: bytes, declared: str, detect: bool) -> str:
    from charset_normalizer import from_bytes

    if declared not in ("", "utf-8"):
        with suppress(LookupError, ValueError):
            return data.decode(declared, errors="replace")
    best = from_bytes(data[:50_000], cp_isolation=_GUESSES).best() if detect else None
    return data.decode(best.encoding if best else "cp1252", errors="replace")
