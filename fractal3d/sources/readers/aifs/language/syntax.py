"""The text of a definition as a tree, by recursive descent.

From the loosest to the tightest, the operators are | then + - then * / % then signs then ^.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..... import limits
from .....errors import FractalError, quoted
from .....model.numbers import SNAPPED_DENOMINATOR
from .work import Work

OPEN_ARRAY = "$"
"""The name of the array that is being built."""

_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>[A-Za-z_$]\w*)|(?P<sign>\S)",
    re.ASCII,
)
_END = "the end"
_SLICE_BOUNDS = 3
_LOOSEST_FIRST = (("|",), ("+", "-"), ("*", "/", "%"))


@dataclass(frozen=True, slots=True)
class Node:
    line: int


@dataclass(frozen=True, slots=True)
class Literal(Node):
    value: Fraction | float


@dataclass(frozen=True, slots=True)
class Name(Node):
    name: str


@dataclass(frozen=True, slots=True)
class Chain(Node):
    """Operands with operators of one rank between them, which apply from the left."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Items(Node):
    items: tuple[Node, ...]
    refers_to_open_array: bool  # a $ stands somewhere inside


@dataclass(frozen=True, slots=True)
class Call(Node):
    callee: Node
    arguments: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Index(Node):
    """With no index, the array is flattened."""

    array: Node
    index: Node | None


@dataclass(frozen=True, slots=True)
class Slice(Node):
    array: Node
    bounds: tuple[Node | None, ...]  # the start, the stop, and perhaps the step


class _Token(NamedTuple):
    kind: str | None
    text: str
    line: int


def parse(text: str, line: int, work: Work) -> Node:
    """`line` is the number of the text's first line."""
    outer_line = work.line
    work.allow_for(text)
    parser = _Parser(_tokens(text, line), work)
    tree = parser.expression()
    parser.expect(_END, "an operator such as * or |")
    work.line = outer_line
    return tree


def _tokens(text: str, first_line: int) -> list[_Token]:
    tokens = [
        _Token(found.lastgroup, found[0], number)
        for number, line in enumerate(text.split("\n"), first_line)
        for found in _TOKEN.finditer(line)
    ]
    return [*tokens, _Token(None, _END, tokens[-1].line if tokens else first_line)]


def _number(text: str) -> Fraction | float:
    """A decimal is exact if it is a simple fraction, as 0.25 is. Others may be rounded."""
    if text.isdigit():
        limits.AIFS_BITS.check(len(text) * math.log2(10), "this number", "Use a smaller one.")
        return Fraction(text)
    value = float(text)
    if math.isinf(value):
        raise FractalError(f"{quoted(text)} is not a finite number. Use a smaller one.")
    near = Fraction(value).limit_denominator(SNAPPED_DENOMINATOR)
    return near if near == Fraction(repr(value)) else value


class _Parser:
    def __init__(self, tokens: list[_Token], work: Work) -> None:
        self.tokens = tokens
        self.work = work
        self.place = 0
        self.depth = 0
        self.dollars = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.place]

    def take(self) -> _Token:
        token = self.next
        self.work.line = token.line
        self.place += 1
        return token

    def accept(self, text: str) -> bool:
        if self.next.text != text:
            return False
        self.take()
        return True

    def expect(self, text: str, wanted: str) -> None:
        if not self.accept(text):
            raise self._unexpected(self.take(), wanted)

    def _unexpected(self, token: _Token, wanted: str) -> FractalError:
        if token.text == _END:
            return FractalError(f"the definition ends too early. Add {wanted}.")
        return FractalError(f"{quoted(token.text)} is out of place. Put {wanted} there.")

    def expression(self, rank: int = 0) -> Node:
        operands = []
        operators: list[str] = []
        line = self.next.line
        while True:
            is_tightest = rank + 1 == len(_LOOSEST_FIRST)
            operands.append(self._signed() if is_tightest else self.expression(rank + 1))
            if self.next.text not in _LOOSEST_FIRST[rank]:
                return Chain(line, tuple(operands), tuple(operators)) if operators else operands[0]
            operators.append(self.take().text)

    def _signed(self) -> Node:
        """Every bracket and every sign leads through here once more."""
        line = self.next.line
        limits.AIFS_BRACKETS.check(self.depth, "the definition", "Give its parts names.")
        self.depth += 1
        tree: Node
        if self.accept("-"):
            tree = _negated(self._signed(), line)
        elif self.accept("+"):
            tree = self._signed()
        else:
            tree = self._power()
        self.depth -= 1
        return tree

    def _power(self) -> Node:
        operands = [self._with_suffixes()]
        while self.accept("^"):
            is_signed = self.next.text in ("-", "+")
            operands.append(self._signed() if is_signed else self._with_suffixes())
        if len(operands) == 1:
            return operands[0]
        return Chain(operands[0].line, tuple(operands), ("^",) * (len(operands) - 1))

    def _with_suffixes(self) -> Node:
        tree = self._operand()
        while True:
            if self.accept("("):
                tree = Call(tree.line, tree, self._list(")"))
            elif self.accept("["):
                tree = self._subscript(tree)
            else:
                return tree

    def _operand(self) -> Node:
        token = self.take()
        if token.kind == "number":
            return Literal(token.line, _number(token.text))
        if token.kind == "name":
            self.dollars += token.text == OPEN_ARRAY
            return Name(token.line, token.text)
        if token.text == "[":
            dollars_before = self.dollars
            items = self._list("]")
            return Items(token.line, items, self.dollars > dollars_before)
        if token.text == "(":
            tree = self.expression()
            self.expect(")", "an operator or ')'")
            return tree
        raise self._unexpected(token, "a number, a name or an opening bracket")

    def _list(self, closing: str) -> tuple[Node, ...]:
        """A comma may follow the last item."""
        items = []
        while not self.accept(closing):
            items.append(self.expression())
            if self.next.text != closing:
                self.expect(",", f"a comma or '{closing}'")
        return tuple(items)

    def _subscript(self, array: Node) -> Node:
        bounds = [self._bound()]
        while len(bounds) < _SLICE_BOUNDS and self.accept(":"):
            bounds.append(self._bound())
        self.expect("]", "one index and ']'")
        if len(bounds) == 1:
            return Index(array.line, array, bounds[0])
        return Slice(array.line, array, tuple(bounds))

    def _bound(self) -> Node | None:
        return None if self.next.text in (":", "]") else self.expression()


def _negated(tree: Node, line: int) -> Node:
    if isinstance(tree, Literal):
        return Literal(line, -tree.value)
    return Chain(line, (Literal(line, Fraction(-1)), tree), ("*",))
