"""Characters that may have no font, and which font to install for them."""

import re
import unicodedata

# Latin letters, and the signs that our own texts use. DejaVu Sans has them all.
_SAFE = re.compile(r"[\s -~\xa0-ɏ‐-…′″€→−≤≥●θ₀]+")
_CJK = (
    "CJK",
    "HANGUL",
    "HIRAGANA",
    "KATAKANA",
    "BOPOMOFO",
    "IDEOGRAPHIC",
    "FULLWIDTH",
    "HALFWIDTH",
)
_MOST_SHOWN = 12


def unusual(text: str) -> str:
    """Each such character once."""
    return "".join(dict.fromkeys(_SAFE.sub("", text)))


def warnings_for(missing: str) -> list[str]:
    by_font: dict[tuple[str, str] | None, list[str]] = {}
    for character in missing:
        font = _font_for(character)
        by_font.setdefault(font, []).append(character if font else f"U+{ord(character):04X}")
    return [
        f"The PDF prints {' '.join(found[:_MOST_SHOWN])}{' …' * (len(found) > _MOST_SHOWN)} "
        + (
            f"as boxes. Install the font {font[0]} (on Debian, the package {font[1]}) and restart "
            "Bellowsdesk, or write the text in other letters."
            if font
            else "as boxes, because no usual font has such a character. Remove it from the text."
        )
        for font, found in by_font.items()
    ]


def _font_for(character: str) -> tuple[str, str] | None:
    if not (name := unicodedata.name(character, "")):
        return None
    if name.startswith(_CJK):
        return "Noto Sans CJK", "fonts-noto-cjk"
    if unicodedata.category(character) == "So" and ord(character) >= 0x2600:
        return "Noto Color Emoji", "fonts-noto-color-emoji"
    if unicodedata.category(character)[0] in "SP" or name.startswith(("LATIN", "COMBINING")):
        return "Noto Sans", "fonts-noto-core"
    return f"Noto Sans {name.split()[0].title()}", "fonts-noto-core"
