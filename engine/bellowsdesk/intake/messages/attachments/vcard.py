"""A contact card as labelled lines."""

import re
from quopri import decodestring

from bellowsdesk.intake.messages.attachments.charsets import decode
from bellowsdesk.intake.messages.attachments.file_text import FileText

_LABELS = {
    "FN": "Name",
    "N": "Name",
    "ORG": "Company",
    "TEL": "Phone",
    "ADR": "Address",
    "LABEL": "Address",
    "URL": "Website",
}
# These describe the card itself, and nobody types them.
_BOOKKEEPING = {
    *("BEGIN", "END", "VERSION", "PRODID", "REV", "UID", "X-ABUID", "X-ABADR", "X-ABSHOWAS"),
    *("X-MS-OL-DESIGN", "X-MS-OL-DEFAULT-POSTAL-ADDRESS", "X-MOZILLA-HTML"),
}
_PICTURES = {"PHOTO", "LOGO", "X-MS-CARDPICTURE"}
_PROPERTY = re.compile(r'(?:[\w-]++\.)?([\w-]++)((?:;(?:[^:"]|"[^"]*+")*+)?):(.*)')


def is_vcard(text: str) -> bool:
    return text.lstrip()[:11].upper() == "BEGIN:VCARD"


def vcard_text(text: str) -> FileText:
    lines, unseen = [], []
    has_full_name = re.search(r"(?im)^FN[;:]", text)
    for line in _unfolded(text):
        if not (found := _PROPERTY.fullmatch(line)):
            lines.append(line)
            continue
        name, options = found[1].upper(), found[2].upper()
        if name in _PICTURES:
            unseen.append("The contact card has a picture.")
        elif re.search(r"BASE64|ENCODING=B\b", options):
            unseen.append("The contact card has an embedded file.")
        elif name not in _BOOKKEEPING and not (name == "N" and has_full_name):
            label = _LABELS.get(name) or name.removeprefix("X-").capitalize()
            if value := _value(found[3], options, name):
                lines.append(f"{label}: {value}")
    return FileText("\n".join(lines), unseen)


def _unfolded(text: str) -> list[str]:
    lines: list[list[str]] = []
    for line in text.strip().split("\n"):
        if (
            lines
            and lines[-1][-1].endswith("=")
            and "QUOTED-PRINTABLE" in lines[-1][0][:200].upper()
        ):
            lines[-1][-1:] = [lines[-1][-1][:-1], line]
        elif lines and line[:1] in (" ", "\t"):
            lines[-1].append(line[1:])
        else:
            lines.append([line])
    return ["".join(pieces) for pieces in lines]


def _value(text: str, options: str, name: str) -> str:
    if "QUOTED-PRINTABLE" in options:
        charset = re.search(r"CHARSET=([\w-]+)", options)
        data = decodestring(text.encode())
        text = decode(data, charset[1] if charset else None, guess=False).text
    if name in ("N", "ORG", "ADR"):
        text = ", ".join(filter(None, re.split(r"(?<!\\);", text)))
    text = re.sub(r"\\([nN,;:\\])", lambda sign: "\n" if sign[1] in "nN" else sign[1], text)
    return ("\n" if name == "NOTE" else ", ").join(filter(None, text.strip().splitlines()))
