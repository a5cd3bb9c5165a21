"""The scripts as one, for a page that loads nothing.

They are modules that keep to a subset: named imports from relative paths, with no circle, and
`export` only before a declaration. So each can become a function that returns its exports.
"""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

SCRIPTS = Path(__file__).with_name("script")

_IMPORT = re.compile(r'^import\s*(\{[^}]*\})\s*from\s*"([^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?function\*? |class |const )(\w+)", re.MULTILINE)
_DOCUMENTATION = re.compile(r"^ */\*\*(?:(?!\*/).)*\*/\n", re.MULTILINE | re.DOTALL)


@cache
def bundled(entry: str) -> str:
    """The module at this path in SCRIPTS, after all that it imports."""
    names: dict[Path, str] = {}
    texts: list[str] = []

    def include(path: Path) -> str:
        if path not in names:
            text = _DOCUMENTATION.sub("", path.read_text("utf-8"))
            text = _IMPORT.sub(lambda found: destructured(path, *found.groups()), text)
            exports = ", ".join(name for _, name in _EXPORT.findall(text))
            text = _EXPORT.sub(r"\1\2", text)
            names[path] = f"module{len(names)}"
            texts.append(
                f"const {names[path]} = (() => {{\n{text}return {{ {exports} }};\n}})();\n"
            )
        return names[path]

    def destructured(importer: Path, imported: str, relative_path: str) -> str:
        return f"const {imported} = {include((importer.parent / relative_path).resolve())};"

    include((SCRIPTS / entry).resolve())
    return "".join(texts)
