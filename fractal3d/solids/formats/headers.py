"""A mesh's name in a file's header, where it must stay text."""

from __future__ import annotations

_LONGEST_NAME = 60  # it fits an STL's header with our own words


def header_text(name: str) -> str:
    """The name as one line of printable ASCII that cannot continue onto the next."""
    return "".join(c if " " <= c <= "~" and c != "\\" else "_" for c in name[:_LONGEST_NAME])
