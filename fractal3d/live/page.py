"""One HTML file that holds a description and the scripts."""

from __future__ import annotations

import base64
import gzip
import hashlib
import html
import json
from pathlib import Path
from string import Template
from typing import Any

from .. import limits
from ..files import PathLike, output_path, write_text
from .bundle import bundled
from .numbers import Json

SUFFIXES = (".html",)

_TEMPLATE = Path(__file__).with_name("page.html")
_STYLE = Path(__file__).with_name("page.css")
_NOTEBOOK_STYLE = "width:100%;height:520px;border:0"


class LivePage:
    """A page that shows a set and zooms into it without end. It shows itself in a notebook."""

    name: str
    text: str
    """The whole HTML file, which loads nothing else."""
    files: list[str]
    """Those that it was last saved as."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text
        self.files = []

    def save(self, path: PathLike) -> list[str]:
        """Write an .html file."""
        target = output_path(path, SUFFIXES, "a live page")
        write_text(target, self.text)
        self.files = [str(target)]
        return list(self.files)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with --json."""
        return {"name": self.name, "bytes": len(self.text.encode()), "files": list(self.files)}

    def _repr_html_(self) -> str:
        return (
            f'<iframe srcdoc="{html.escape(self.text)}" sandbox="allow-scripts allow-downloads" '
            f'allow="fullscreen; clipboard-write" style="{_NOTEBOOK_STYLE}"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<LivePage {self.name!r}: {len(self.text.encode()):,} bytes>"


def page_text(description: Json) -> str:
    """The description is packed, so none of the user's text in it can be taken for markup."""
    packed = gzip.compress(json.dumps(description, separators=(",", ":")).encode(), 6, mtime=0)
    script = bundled("page/main.js")
    text = Template(_TEMPLATE.read_text("utf-8")).substitute(
        name=html.escape(description["name"].encode(errors="replace").decode()),
        style=_STYLE.read_text("utf-8"),
        description=base64.b64encode(packed).decode(),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    advice = "Use a rule with fewer pieces, or simpler models as its shapes."
    limits.PAGE_BYTES.check(len(text.encode()), "the live page", advice)
    return text
