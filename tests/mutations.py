"""Seeded changes to good input: to text, to bytes, and to what a container holds."""

import re
import zlib
from dataclasses import dataclass
from random import Random

from carriers import compound_file, zipped

NUMBERS = [
    *("0", "-1", "1", "255", "501", "65535", "1048576", "2000000000", "-2000000000", "1e308"),
    *("1e999", "1e-999", "nan", "inf", "", "0.0", "1/0", "1,000", "1.2.3", "²", "٣", "9" * 400),
    "9" * 5_000,
]
SIGNS = [
    *"<>&\"'()[]{}\\/;:,.=*%^-+@#?!|_ \t\r\n\0±×°µ½⁻İßﬁ\u202e\u0301\u2028\U0001f600",
    *("<!--", "<![CDATA[", "<a ", "</", "<table>", "<td rowspan=999 colspan=999>", "<dd>", "&#"),
    *("=?utf-8?b?", "=?utf-7?q?+2AA-?=", "*0*=", "*=x''%ff", "; a*", "; charset=idna", "_xD800_"),
    *("\\u-10240?", "\\'81", "\\ansicpg1", "\\ud800", "\n> ", "\n\n", " to ", " or ", " x "),
]
_WORDS = [b"\0\0", b"\xff\xff", b"\xff\x7f", b"\xff\xff\xff\x7f", b"\xfe\xff\xff\xff", b"\1\0\0\0"]
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
# A tag, an element with text, a line, a word of RTF or PDF, a word, or one character.
_PIECES = [
    r"<[^<>]*>",
    r"<\w[^<>]*>[^<>]*</[^<>]*>",
    r"[^\n]*\n",
    r"[\\/]\w+ ?",
    r"\w+ ?",
    r"(?s).",
]


@dataclass
class Mutator:
    """`growth` is the most characters that one change adds. Repeats show what costs too much."""

    random: Random
    growth: int

    def text(self, text):
        for _ in range(self.random.choice([1, 1, 1, 2, 3, 6])):
            text = self._changed(text)
        return text

    def _changed(self, text):
        random = self.random
        way = random.choice(["number", "number", "sign", "cut", "move", "repeat", "flood"])
        start, end = self._span(_NUMBER if way == "number" else random.choice(_PIECES), text)
        piece, sign = text[start:end], random.choice(SIGNS)
        size = random.choice([20, self.growth // 30, self.growth])
        new = {
            "number": random.choice(NUMBERS),
            "sign": random.choice([sign, piece + sign]),
            "cut": "",
            "move": piece + text[slice(*self._span(random.choice(_PIECES), text))],
            "repeat": piece * (2 + size // (len(piece) + 1)),
            "flood": sign * (size // len(sign)) + piece,
        }[way]
        return text[:start] + new + text[end:]

    def _span(self, pattern, text):
        search = re.compile(pattern).search
        at = self.random.randrange(len(text) + 1)
        found = search(text, at, at + 2_000) or search(text, 0, 2_000)
        return found.span() if found else (at, at)

    def markup(self, data):
        """Bytes that are text. Those which are not UTF-8 stay as they are."""
        text = self.text(data.decode(errors="surrogateescape"))
        return text.encode(errors="surrogateescape")

    def binary(self, data):
        """Lengths and offsets stay in their places, so that the reader gets further."""
        changed = bytearray(data)
        for _ in range(self.random.choice([1, 1, 2, 8])):
            at = self.random.randrange(len(data) + 1)
            word = self.random.choice([*_WORDS, self.random.randbytes(1)])
            changed[at : at + len(word)] = word
        return bytes(changed)

    def either(self, data):
        return self.binary(data) if b"\0" in data else self.markup(data)

    def archive(self, members):
        """Mostly the parts that hold cells or text."""
        weights = [8 if re.search("sheet|content|document", name) else 1 for name in members]
        name = self.random.choices(list(members), weights)[0]
        return zipped(members | {name: self.either(members[name])})

    def compound(self, tree):
        return compound_file(self._storage(tree))

    def _storage(self, tree):
        name = self.random.choice(list(tree))
        content = tree[name]
        if isinstance(content, dict):
            return tree | {name: self._storage(content)}
        if name.endswith("001F"):
            text = self.text(content.decode("utf-16-le"))
            return tree | {name: text.encode("utf-16-le")}
        return tree | {name: self.either(content)}

    def pdf(self, objects, content):
        if self.random.random() < 0.5:
            return pdf_file(objects, zlib.compress(self.markup(content)))
        at = self.random.randrange(len(objects))
        changed = [*objects[:at], self.markup(objects[at]), *objects[at + 1 :]]
        return pdf_file(changed, zlib.compress(content))


def pdf_file(objects, packed, filters=b"/FlateDecode"):
    """The stream is object 1, and the first of `objects` is the catalog."""
    stream = b"<</Length %d/Filter%s>>\nstream\n%s\nendstream" % (len(packed), filters, packed)
    body, places = b"%PDF-1.4\n", []
    for number, each in enumerate([stream, *objects], 1):
        places.append(b"%010d 00000 n \n" % len(body))
        body += b"%d 0 obj\n%s\nendobj\n" % (number, each)
    size = len(places) + 1
    table = b"xref\n0 %d\n0000000000 65535 f \n%s" % (size, b"".join(places))
    end = b"trailer\n<</Root 2 0 R/Size %d>>\nstartxref\n%d\n%%%%EOF" % (size, len(body))
    return body + table + end
