"""Spare WeasyPrint the work on styles that would come out the same for every quote."""

import re
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

# Right-to-left text, footnotes and made-up lists; or a style sheet that we cannot see.
_NEEDS_ALL = re.compile(r"\sdir\s*=|footnote|note\(|list-item|<link|@import", re.IGNORECASE)
_RARE_RULE = re.compile(r"^(?:[^{\n]*\[dir|::footnote-|::note-).*\}$", re.MULTILINE)
_STYLE = re.compile(r"<style>(.*?)</style>", re.DOTALL)
# What makes a style sheet depend on its document, or on its place among other sheets.
_NOT_ALONE = re.compile(r"@(?!page|top-|bottom-|left-|right-)|url\(|revert", re.IGNORECASE)
_OTHER_SHEET = re.compile("<style|<link", re.IGNORECASE)


def take_out(html: str) -> tuple[str, list[Any]]:
    """Return the HTML without the styles of its head, and those styles ready for use."""
    head, end, body = html.partition("</head>")
    text, rest = "\n".join(_STYLE.findall(head)), _STYLE.sub("", head) + end + body
    if not end or "<!--" in head or _NOT_ALONE.search(text) or _OTHER_SHEET.search(rest):
        return html, []
    return rest, [_parsed(text)]


def trim_defaults(page: Any, html: str) -> None:
    """Leave out those of WeasyPrint's own rules that it would try on every element in vain."""
    if not _NEEDS_ALL.search(html):
        usual = page._ua_stylesheets
        page._ua_stylesheets = lambda forms=False: usual(forms) if forms else [_trimmed()]


@lru_cache(maxsize=8)
def _parsed(text: str) -> Any:
    from weasyprint import CSS

    return CSS(string=text)


@cache
def _trimmed() -> Any:
    text = _RARE_RULE.sub("", (files("weasyprint.css") / "html5_ua.css").read_text("utf-8"))
    return _parsed(text.replace("\n::marker ", "\nli::marker, summary::marker "))
