"""Compare names, however they are spelt."""

import re
import unicodedata

_NOT_A_LETTER = re.compile(r"[\W_]")


def fold(name: str) -> str:
    """The form in which names are compared: "O.D. Max", "odMax" and "od_max" are one name."""
    return _NOT_A_LETTER.sub("", unicodedata.normalize("NFKC", name).casefold())
