"""Tell a file's format from its content, whatever its name says, and hand it to its reader."""

import re

from bellowsdesk.errors import Code, InputError
from bellowsdesk.intake.messages.attachments import docx, vcard, workbook
from bellowsdesk.intake.messages.attachments.charsets import charset_in_html, decode
from bellowsdesk.intake.messages.attachments.file_text import (
    DAMAGED,
    LOCKED,
    MAX_BYTES,
    FileText,
    check_length,
    check_markup,
    check_members,
    counted,
)
from bellowsdesk.intake.messages.attachments.html_text import PICTURE, read_html
from bellowsdesk.intake.messages.attachments.pdf import pdf_text
from bellowsdesk.intake.messages.attachments.pictures import picture_type
from bellowsdesk.intake.messages.attachments.rtf import rtf_as_html
from bellowsdesk.intake.messages.limits import message_allowance
from bellowsdesk.sheets.allowance import UNPACKED, Allowance
from bellowsdesk.sheets.formats.compound import SIGNATURE, open_compound
from bellowsdesk.sheets.formats.package import Package
from bellowsdesk.sheets.formats.xml2003 import is_xml2003

_PICTURE, _DRAWING, _ARCHIVE = "it is a picture", "it is a drawing or a model", "it is an archive"
_NO_TEXT, _UNKNOWN = "no text was found in it", "its format is not one that can be read"
_REFUSED = {
    rb"II\*\0|MM\0\*|.{4}ftyp(?:hei|mif|avif)|\x01\0\0\0.{36} EMF|\xd7\xcd\xc6\x9a": _PICTURE,
    rb"\s*+(?:<\?xml[^>]*+>\s*+)?(?:<!DOCTYPE svg|(?:<!--[^>]*+>\s*+)*+<svg\b)": _DRAWING,
    rb"AC10\d\d|AutoCAD Binary DXF|\s*+ISO-10303-21;|solid[^\n]*+\s++facet|%!PS": _DRAWING,
    rb"\s*+(?:999\s++[^\n]*+\s++)*+0\s++SECTION\s|[^\n]{72}S[ 0]{6}1\r?\n": _DRAWING,
    rb"Rar!\x1a|7z\xbc\xaf|\x1f\x8b|.{257}ustar": _ARCHIVE,
    rb"\x78\x9f\x3e\x22": "it is in Outlook's own winmail.dat format",
    rb"\x30.{1,5}\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01(?:\x07\x03|\x09)": "it is encrypted",
    rb"\x30.{1,5}\x06\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01\x17": "it is encrypted",
    rb"\s*+-----BEGIN PGP MESSAGE": "it is encrypted",
}
_HTML = re.compile(
    r"\s*+(?:<\?xml[^>]*+>\s*+)?<(?:!doctype html|!--|(?:html|head|body|meta|table|div|p|h\d)\b)",
    re.I,
)
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1f\ufffd]")


def text_of(name: str, data: bytes, allowance: Allowance | None = None) -> FileText:
    """Raises an `InputError` whose text completes "The attachment could not be read: "."""
    if len(data) > MAX_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    try:
        text, unseen = _read(name.lower(), data, allowance or message_allowance())
    except InputError as error:
        if error.problems[0].code == Code.TOO_LARGE:
            raise InputError(f"it {error}", code=Code.TOO_LARGE) from None
        raise
    except Exception as error:  # the readers of damaged files raise almost anything
        raise InputError(DAMAGED) from error
    if not text.strip():
        raise InputError("it is a scan or a drawing" if unseen else _NO_TEXT)
    check_length(len(text))
    return FileText(re.sub(r"\n{3,}", "\n\n", text).strip("\n"), list(dict.fromkeys(unseen)))


def _read(name: str, data: bytes, allowance: Allowance) -> FileText:
    if picture_type(data):
        raise InputError(_PICTURE)
    if data.startswith(b"PK\x03\x04"):
        return _zipped(data, Package(data, allowance))
    if data.startswith(SIGNATURE):
        return _compound(data, allowance)
    if re.search(rb"%PDF-\d", data[:1024]):
        return pdf_text(data, allowance)
    for start, cause in _REFUSED.items():
        if re.match(start, data[:4096].removeprefix(b"\xef\xbb\xbf"), re.S):
            raise InputError(cause)
    if data.startswith(b"{\\rtf"):
        check_markup(len(data))
        allowance.spend(UNPACKED, len(data))
        return _page(rtf_as_html(data, allowance), allowance)
    return _plain(name, data, allowance)


def _zipped(data: bytes, package: Package) -> FileText:
    if any(member.flag_bits & 1 for member in package.members):
        raise InputError(LOCKED)
    if any(docx.MAIN_PART.fullmatch(name) for name in package.names):
        check_members(package)
        html, unseen = docx.docx_as_html(package)
        return FileText(_page(html, package.allowance).text, unseen)
    if workbook.is_workbook(package):
        check_members(package)
        return workbook.zipped_text(data, package)
    is_document = package.has("[Content_Types].xml") or package.has("mimetype")
    raise InputError(_UNKNOWN if is_document else _ARCHIVE)


def _compound(data: bytes, allowance: Allowance) -> FileText:
    with open_compound(data) as file:
        if file.exists("EncryptedPackage"):
            raise InputError(LOCKED)
        if file.exists("WordDocument"):
            raise InputError("it is in Word's old .doc format")
        if not (file.exists("Workbook") or file.exists("Book")):
            raise InputError(_UNKNOWN)
    check_markup(len(data))
    return workbook.xls_text(data, allowance)


def _plain(name: str, data: bytes, allowance: Allowance) -> FileText:
    start = decode(data[:4096], "cp1252").text
    if len(_CONTROLS.findall(start)) > 2 + len(start) // 20 and b"\0" in data[:4096]:
        raise InputError(_UNKNOWN)
    check_markup(len(data))
    text, sure = decode(data, charset_in_html(data))
    text = re.sub(r"\r{1,2}\n|[\r\x0b\x0c\x85\u2028\u2029]", "\n", text)
    if is_xml2003(text[:4096].lstrip()):
        return workbook.markup_text(data, allowance)
    if _HTML.match(text) or (name.endswith((".htm", ".html")) and "</" in text):
        allowance.spend(UNPACKED, len(data))
        found = _page(text, allowance)
    elif vcard.is_vcard(text):
        check_length(len(text) // 10)  # a photograph is most of a card
        found = vcard.vcard_text(text)
    else:
        check_length(len(text))
        found = FileText(text, [])
        if name.endswith((".csv", ".tsv")) and text.strip():
            found = workbook.delimited_text(text, allowance)
    if not sure:
        found.unseen.append("Some characters could not be decoded, and may be shown wrongly.")
    return found


def _page(html: str, allowance: Allowance) -> FileText:
    text, pictures, _ = read_html(html, allowance, attached=())
    count = len(pictures) + text.count(PICTURE)
    text = re.sub(rf" {re.escape(PICTURE)}|{re.escape(PICTURE)} ?", "", text)
    return FileText(text, [f"It has {counted(count, 'picture')}."] if count else [])
