"""What one message may hold, with all its attachments and the mails inside it."""

from bellowsdesk.sheets.allowance import CELLS, COPIED, ROWS, SHEETS, TAGS, UNPACKED, Allowance

FILES, REQUEST_LINES = "files", "lines of requests"
PARTS, LINES, HEADERS = "parts", "lines as it is sent", "characters in the headers of its parts"
BODY = "characters of body text"
PAGES, DRAWN, GLYPHS = "PDF pages", "bytes that PDF pages draw", "characters on PDF pages"
PDF_STREAMS = "bytes of unpacked PDF streams"

OF_A_MESSAGE = {
    FILES: 100,
    REQUEST_LINES: 5_000,
    PARTS: 2_000,
    LINES: 2_000_000,
    HEADERS: 200_000,
    BODY: 2_000_000,
    SHEETS: 200,
    ROWS: 50_000,
    CELLS: 1_000_000,
    COPIED: 5_000_000,
    TAGS: 500_000,
    UNPACKED: 40_000_000,
    PAGES: 200,
    DRAWN: 6_000_000,
    GLYPHS: 400_000,
    PDF_STREAMS: 50_000_000,
}


def message_allowance() -> Allowance:
    return Allowance(OF_A_MESSAGE, "takes the message past its limit of {}")
