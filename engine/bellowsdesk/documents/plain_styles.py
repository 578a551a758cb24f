"""WeasyPrint's default styles, less the rules that it would try on every element in vain."""

import re
from functools import cache
from importlib.resources import files
from typing import Any

# Right-to-left text, footnotes and made-up lists; or a style sheet that we cannot see.
_NEEDS_ALL = re.compile(r"\sdir\s*=|footnote|note\(|list-item|<link|@import", re.IGNORECASE)
_RARE_RULE = re.compile(r"^(?:[^{\n]*\[dir|::footnote-|::note-).*\}$", re.MULTILINE)


def use_if_enough(page: Any, html: str) -> None:
    if not _NEEDS_ALL.search(html):
        usual = page._ua_stylesheets
        page._ua_stylesheets = lambda forms=False: usual(forms) if forms else [_plain()]


@cache
def _plain() -> Any:
    from weasyprint import CSS
    from weasyprint.css.counters import CounterStyle

    text = _RARE_RULE.sub("", (files("weasyprint.css") / "html5_ua.css").read_text("utf-8"))
    text = text.replace("\n::marker ", "\nli::marker, summary::marker ")
    return CSS(string=text, counter_style=CounterStyle())
