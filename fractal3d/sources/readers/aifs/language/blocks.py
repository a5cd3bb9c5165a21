"""A file's blocks and their definitions, as text. A block is looked into only if it is needed."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from .....errors import FractalError, quoted, suggestion
from ....text import plain
from .work import Work

_HEADING = re.compile(r"^[^\S\n]*+@([^\n#]*)", re.MULTILINE)
_ID_AND_PARENT = re.compile(r"\s*+(\w*+)\s*+(?::\s*+(\w*+))?[\s;]*+", re.ASCII)
_COMMENT = re.compile(r"#[^\n]*")
_COMMENTS = re.compile(r"(?:[\s;]++|#[^\n]*+)*+")
_DIMENSION = re.compile(r"\$dim[ \t]*+=")
_LABEL = re.compile(r"(?:^|;)[^\S\n]*+\$([na])[^\S\n]*+=([^\n;]*)", re.MULTILINE)
_VARIABLE = re.compile(r"[$&]?[A-Za-z_]\w*", re.ASCII)
_JAVASCRIPT = re.compile(
    r"^[ \t]*+(@@[ \t]*+$|//|/\*|(export|import|function|const|let|var)\b)", re.MULTILINE
)
_OWN_SETTINGS = ("$n", "$a")  # texts of one line, which no child inherits


def looks_like_aifs(text: str) -> bool:
    return text.startswith("@", _after_comments(text)) and _DIMENSION.search(text) is not None


def _after_comments(text: str) -> int:
    comments = _COMMENTS.match(text)
    return comments.end() if comments else 0


class Block(NamedTuple):
    line: int
    heading: str  # after the @
    body: str  # from the end of the heading's line, without comments
    identifier: str
    name: str
    is_hidden: bool

    @property
    def label(self) -> str:
        return self.name or self.identifier


@dataclass(eq=False)
class Definition:
    name: str  # a setting's starts with $
    line: int
    is_substitution: bool
    lines: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return plain("\n".join(self.lines))


class Definitions(NamedTuple):
    """All that a block defines or inherits, in the order in which the names first appear."""

    variables: dict[str, Definition]
    settings: dict[str, Definition]
    last: str | None  # the variable that a call returns


class File:
    def __init__(self, text: str) -> None:
        _check_start(text)
        self.blocks: list[Block] = []
        self.notes: list[str] = []
        self._split(_COMMENT.sub("", text))
        if not self.blocks:
            raise FractalError("there is no block. Start one with a line that holds only @.")
        # Of two blocks with one identifier, the first counts.
        self.by_identifier = {block.identifier: block for block in reversed(self.blocks)}
        self.by_identifier.pop("", None)
        self._own: dict[int, dict[str, Definition]] = {}  # both by the block's line
        self._definitions: dict[int, Definitions] = {}

    def _split(self, text: str) -> None:
        headings = list(_HEADING.finditer(text))
        ends = [*(heading.start() for heading in headings[1:]), len(text)]
        line = 1
        counted = 0
        for heading, end in zip(headings, ends):
            line += text.count("\n", counted, heading.start())
            counted = heading.start()
            title = heading[1].strip()
            if title == "@end":
                return
            if not title.startswith("@"):
                self.blocks.append(_block(line, title, text[heading.end() : end]))
            elif not title.startswith("@version") and not self.notes:
                self.notes.append(f"set aside line {line}: {quoted('@' + title)} is not followed")

    def definitions(self, block: Block, work: Work) -> Definitions:
        if block.line not in self._definitions:
            line = work.line
            self._definitions[block.line] = self._inherited(block, work)
            work.line = line
        return self._definitions[block.line]

    def _inherited(self, block: Block, work: Work) -> Definitions:
        variables = {}
        settings = {}
        last = None
        for ancestor in reversed(self._lineage(block, work)):
            if ancestor.line not in self._own:
                self._own[ancestor.line] = _own_definitions(ancestor, work)
            work.spend(1 + len(self._own[ancestor.line]))
            for name, definition in self._own[ancestor.line].items():
                if not name.startswith("$"):
                    variables[name] = definition
                    last = name
                elif name not in _OWN_SETTINGS:
                    settings[name] = definition
        return Definitions(variables, settings, last)

    def _lineage(self, block: Block, work: Work) -> list[Block]:
        """The block, its parent, and so on."""
        lineage = {block.line: block}
        while parent := _parent(block, work):
            if parent not in self.by_identifier:
                advice = suggestion(parent, self.by_identifier) if self.by_identifier else "Add it."
                raise FractalError(f"there is no block {quoted(parent)} to inherit from. {advice}")
            block = self.by_identifier[parent]
            if block.line in lineage:
                raise FractalError(f"{quoted(parent)} inherits from itself. Drop one parent.")
            lineage[block.line] = block
        return list(lineage.values())


def _check_start(text: str) -> None:
    start = _after_comments(text)
    if start == len(text) or text[start] == "@":
        return
    line = text.count("\n", 0, start) + 1
    if _JAVASCRIPT.search(text):
        raise FractalError(
            f"line {line}: the file starts with JavaScript, which fractal3d never runs. "
            "Delete the script, through its closing @@, and write its results as definitions."
        )
    raise FractalError(
        f"line {line}: this stands before the first block. "
        "Put a line with @ above a definition, or # before a remark."
    )


def _block(line: int, heading: str, body: str) -> Block:
    labels = dict(_LABEL.findall(body))
    identifier = heading.partition(":")[0].strip()
    name = labels.get("n", "").strip()
    return Block(line, heading, body, identifier, name, is_hidden="h" in labels.get("a", ""))


def _parent(block: Block, work: Work) -> str | None:
    work.line = block.line
    found = _ID_AND_PARENT.fullmatch(block.heading)
    if found is None:
        raise FractalError(
            f"{quoted('@' + block.heading)} is no heading. "
            "Write @, @ID, @:PARENT or @ID:PARENT on a line of its own."
        )
    return found[2]


def _own_definitions(block: Block, work: Work) -> dict[str, Definition]:
    """A definition runs to a semicolon, or to the next line with an equals sign."""
    definitions: dict[str, Definition] = {}
    current = None
    for number, line in enumerate(block.body.split("\n"), block.line):
        work.line = number
        for place, statement in enumerate(line.split(";")):
            if place or (current and current.name in _OWN_SETTINGS):
                current = None
            if "=" in statement:
                current = _new_definition(statement, number)
                if definitions.setdefault(current.name, current) is not current:
                    earlier = definitions[current.name].line
                    raise FractalError(f"line {earlier} defines {current.name} too. Keep one.")
            elif current is not None:
                current.lines.append(statement)
            elif statement.strip():
                raise FractalError(
                    f"{quoted(statement.strip())} is no definition. "
                    "Write NAME=VALUE, or put # before a remark."
                )
    return definitions


def _new_definition(statement: str, line: int) -> Definition:
    left, _, right = statement.partition("=")
    name = plain(left).strip()
    if not _VARIABLE.fullmatch(name):
        raise FractalError(
            f"{quoted(name)} is no name for a variable. Use letters, digits and _, a letter first."
        )
    return Definition(name.removeprefix("&"), line, name.startswith("&"), [right])
