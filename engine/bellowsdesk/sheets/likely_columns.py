"""Which columns an unknown heading most likely means, to offer those first."""

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

from bellowsdesk.sheets.headings import Known, Vocabulary, unit_of
from bellowsdesk.sheets.names import fold

_MOST_LIKELY, _LEAST_LIKENESS = 5, 0.6


def likely_columns(
    heading: str, samples: Sequence[str], words: Vocabulary, titles: Mapping[str, str]
) -> list[str]:
    """By the likeness of the names, and by the unit that the heading or its cells have."""
    stem, *bracketed = re.split(r"[(\[]", heading[:80], maxsplit=1)
    units = [*bracketed, *(re.sub(r"^[^a-zA-Z°\"]*", "", cell[:40]) for cell in samples)]
    units = [unit for unit in units if any(unit_of(each, unit) for each in words.known.values())]

    def likeness(known: Known) -> float:
        names = (known.name, titles.get(known.name, ""), *known.spellings)
        near = max(SequenceMatcher(None, fold(stem), fold(name)).ratio() for name in names)
        if not units:
            return near
        return near + _LEAST_LIKENESS if any(unit_of(known, unit) for unit in units) else 0

    scores = {name: likeness(known) for name, known in words.known.items() if name in titles}
    ranked = sorted(scores, key=lambda name: -scores[name])
    return [name for name in ranked[:_MOST_LIKELY] if scores[name] >= _LEAST_LIKENESS]
