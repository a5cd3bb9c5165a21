"""The manual's pages, and the examples in them. The tests read them through this too."""

import re
import shlex
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]

Makers = Iterator[tuple[str, Callable[[Path], object]]]
"""The path of each file within docs/, and a function that writes it."""

_BLOCK = re.compile(
    r"^```(\w+) ?([^\n]*)\n(.*?)^```\n(?:\n!\[[^\]]*\]\((images/[^)]+)\))?", re.M | re.S
)


class Block(NamedTuple):
    language: str
    file_name: str  # after the language, for a file that the reader is to type
    text: str
    picture: str  # the one that stands right below it, if any

    @property
    def commands(self) -> list[list[str]]:
        """The arguments of each call of fractal3d. Those in a `console` block are not run."""
        lines = self.text.splitlines() if self.language == "sh" else []
        calls = [shlex.split(line, comments=True) for line in lines]
        return [words[1:] for words in calls if words[:1] == ["fractal3d"]]


def blocks_of(page: Path) -> list[Block]:
    return [Block(*fields) for fields in _BLOCK.findall(page.read_text("utf-8"))]
