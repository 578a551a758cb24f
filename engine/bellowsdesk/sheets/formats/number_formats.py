"""What a number format adds to a number: a unit, a currency, leading zeros, or a date.

The digits are never rounded as the format rounds them. The grammar is that of ECMA-376, part 1,
section 18.8.31.
"""

import locale
import math
import operator
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import lru_cache

from bellowsdesk.sheets.grid import Cell, Unreadable, as_text

# The formats that a workbook names by number alone. Those for money are left out: they show the
# currency of whoever opens the file, and so say nothing of it.
BUILT_IN = (
    {9: "0%", 10: "0.00%", 46: "[h]:mm:ss"}
    | dict.fromkeys([*range(14, 18), 22, *range(27, 37), *range(50, 59)], "yyyy-mm-dd")
    | dict.fromkeys([*range(18, 22), 45, 47], "hh:mm:ss")
)
MAX_LENGTH = 255

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"?|\\(?P<escaped>.)|[_*].|\[(?P<bracket>[^\]]*)\]'
    r"|(?P<digits>general|[0#?]+(?:E[+-][0#]+| ?/ ?[\d#?]+)?|@)|(?P<other>.)",
    re.I | re.S,
)
_CONDITION = re.compile(r"(<=|>=|<>|[<>=]) *(-?\d*\.?\d+)")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_MULTIPLES = {1: ("k", "tsd", "tsd.", "thousand"), 2: ("m", "mio", "mio.", "million")}
_SHOWN = re.compile(
    r"(?P<before>[^\d]*?)(?P<digits>[.,]?\d(?:[\d.,'’\s]*\d)?)"
    r"(?P<rest>[eE][+-]?\d+|/\d+)?(?P<after>(?:[^\d.,:/-].*|[.,]-*)?)"
)


@dataclass(frozen=True)
class _Section:
    """One of a format's parts between semicolons. `picture` has a 0 or a # for each digit."""

    before: str = ""
    picture: str = ""
    after: str = ""
    condition: tuple[str, float] | None = None
    percent: bool = False
    thousands: int = 0
    is_date: bool = False
    is_duration: bool = False


def formatted(number: float, code: str, since_1904: bool = False) -> Cell | Unreadable:
    """The number itself, unless its format changes what it means."""
    sections = _sections(code)
    if not sections or not math.isfinite(number):
        return number
    section = _section_for(number, sections)
    if section.is_date:
        return _date(number, section.is_duration, since_1904)
    before, after = section.before, section.after
    if not section.picture:
        return before.strip()
    if section.thousands:
        if after.lower() in _MULTIPLES.get(section.thousands, ()):
            after = ""
        elif after:
            number /= 1000**section.thousands
        else:
            return Unreadable(
                f"this cell holds {as_text(number)} but shows "
                f"{as_text(number / 1000**section.thousands)}; give it a plain number format"
            )
    if section.percent:
        number *= 100
    if number >= 0 and number.is_integer() and _is_code(section.picture):
        digits = _pictured(int(number), section.picture)
    elif before or after:
        digits = as_text(number)
    else:
        return number
    return f"{before}{digits} {after}".strip()


def formatted_text(text: str, code: str) -> str:
    """Text with what its format writes round it, as `@" mm"` does."""
    if "@" in code[:MAX_LENGTH] and text.strip():
        for section in _sections(code):
            if section.picture == "@":
                return f"{section.before}{text} {section.after}".strip()
    return text


def as_shown(number: float, shown: str) -> Cell | Unreadable:
    """For a file that has a number and the text shown for it, but not the format."""
    found = _SHOWN.fullmatch(shown := shown.strip()[:MAX_LENGTH])
    if not shown:
        return number
    if not found or re.fullmatch(r"0\d+", found["digits"]):
        return shown
    before, after = _before(found["before"]), _after(found["after"])
    size = number * 100 if after == "%" else number
    if not (found["rest"] or _rounds_to(abs(size), found["digits"])):
        return shown
    return f"{before}{as_text(size)} {after}".strip() if before or after else number


def _rounds_to(size: float, digits: str) -> bool:
    for mark in ".,":
        with suppress(ValueError):
            if abs(float(re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".")) - size) <= 0.5:
                return True
    return False


def _section_for(number: float, sections: tuple[_Section, ...]) -> _Section:
    numeric = [s for s in sections if s.picture != "@"] or [_Section(picture="#")]
    if any(section.condition for section in numeric):
        fitting = (
            s
            for s in numeric
            if not s.condition or _COMPARE[s.condition[0]](number, s.condition[1])
        )
        section = next(fitting, numeric[0])
    else:
        at = 0 if number > 0 else 1 if number < 0 else 2
        section = numeric[at if at < len(numeric) else 0]
    # Words in place of a number count. A dash or a blank in place of one does not.
    for each in (section, numeric[0]):
        if each.picture or each.is_date or re.search(r"[^\W\d]", each.before):
            return each
    return _Section(picture="#")


def _is_code(picture: str) -> bool:
    """Whether the digits are laid out as a part number's are: 00000, or 000-00."""
    return bool(re.fullmatch(r"00+|0+(?: 0+)+", picture) or re.search(r"[^0#.,'’\s@]", picture))


def _pictured(number: int, picture: str) -> str:
    digits, written = list(str(number)), []
    for sign in reversed(picture):
        if sign not in "0#":
            written.append(sign)
        elif digits or sign == "0":
            written.append(digits.pop() if digits else "0")
    return "".join(digits + written[::-1])


def _date(serial: float, is_duration: bool, since_1904: bool) -> str:
    # Excel counts a 29 February 1900, which there never was.
    start = "1904-01-01" if since_1904 else "1899-12-31" if serial < 60 else "1899-12-30"
    try:
        elapsed = timedelta(seconds=round(serial * 86_400))
        moment = datetime.fromisoformat(start) + elapsed
    except OverflowError:
        return "#VALUE!"
    if is_duration or 0 <= serial < 1:
        return str(elapsed if is_duration else moment.time())
    return moment.date().isoformat() if moment.time() == time() else str(moment)


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[_Section, ...]:
    """Nothing for a format that leaves every number as it is."""
    parts: list[list[re.Match[str]]] = [[]]
    for token in _TOKEN.finditer(code[:MAX_LENGTH]):
        if token["other"] == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    sections = tuple(map(_section, parts))
    means_more = any(
        s.before or s.after or s.thousands or s.is_date or _is_code(s.picture) for s in sections
    )
    return sections if means_more else ()


def _section(tokens: list[re.Match[str]]) -> _Section:
    brackets = [token["bracket"] for token in tokens if token["bracket"]]
    tests = [(found[1], float(found[2])) for b in brackets if (found := _CONDITION.fullmatch(b))]
    condition = tests[0] if tests else None
    bare = "".join(token["other"] or token["digits"] or "" for token in tokens).lower()
    is_duration = any(re.fullmatch("h+|m+|s+", each, re.I) for each in brackets)
    if is_duration or (
        re.search("[ymdhs]", bare) and not re.search(r"[0#?@]|general", _whole(bare))
    ):
        return _Section(condition=condition, is_date=True, is_duration=is_duration)

    places = [at for at, token in enumerate(tokens) if token["digits"]]
    texts = [_text(token) for token in tokens]
    if not places:
        return _Section(_before("".join(texts)), condition=condition)
    first, end = places[0], places[-1] + 1
    tail = "".join(token["other"] or "x" for token in tokens[end:])
    marks = tail[: len(tail) - len(tail.lstrip(".,"))]
    picture = "".join(texts[first:end])
    if any(re.search("[/eE]", tokens[at][0]) for at in places):
        picture = "#"  # a fraction, an exponent or General
    elif first and tokens[first - 1]["other"] == ".":
        first, picture = first - 1, f".{picture}"
    return _Section(
        _before("".join(texts[:first])),
        picture,
        _after("".join(texts[end + len(marks) :])),
        condition,
        percent="%" in bare,
        thousands=marks.count(",") + len(re.findall(r",(?=,*\.)", bare)),
    )


def _whole(bare: str) -> str:
    """Without the parts of a second, whose zeros are no sign of a number."""
    return re.sub(r"s[.,]0+", "s", bare)


def _text(token: re.Match[str]) -> str:
    if token["digits"]:
        return token["digits"].replace("?", "#")
    if (bracket := token["bracket"] or "").startswith("$"):
        sign, _, place = bracket[1:].partition("-")
        return f" {_currency(sign, place)} " if sign else ""
    return token["quoted"] or token["escaped"] or token["other"] or ""


def _before(text: str) -> str:
    """Without the brackets and signs that only say whether the number is negative."""
    text = re.sub(r"^[\s(+−-]+|\s[\s(+−-]*$|(?<=[$€£¥])[(−-]$", " ", text)
    return re.sub(r"\s+", " ", text).lstrip()


def _after(text: str) -> str:
    text = " ".join(text.split()).lstrip(".,-–—) ").rstrip("-– ")
    return text if "(" in text else text.rstrip(") ")


def _currency(sign: str, place: str) -> str:
    """The code of a sign that several countries use, if the format says whose it is."""
    if sign in ("€", "£") or re.fullmatch("[A-Z]{3}", sign) or not place:
        return sign
    from babel import Locale, UnknownLocaleError
    from babel.numbers import get_currency_symbol, get_territory_currencies

    with suppress(ValueError, UnknownLocaleError):
        is_number = re.fullmatch("[0-9A-Fa-f]+", place)
        name = locale.windows_locale.get(int(place, 16) & 0xFFFF, "") if is_number else place
        there = Locale.parse(name.replace("-", "_"))
        for code in get_territory_currencies(there.territory or ""):
            own = get_currency_symbol(code, there).replace("￥", "¥")
            if own.rstrip(".") == sign.replace("￥", "¥").rstrip("."):
                return code
    return sign
