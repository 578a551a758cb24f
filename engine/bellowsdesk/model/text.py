"""Users' text where it must stand on one line: in a mail's header, in XML or in DXF."""


def one_line(text: str) -> str:
    """Line breaks and control characters become single spaces."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
