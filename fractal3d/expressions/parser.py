"""A recursive descent parser that computes as it reads.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | "i"}
signed  = ("+" | "-") signed | atom ["^" signed]
atom    = decimal ["°"] | "½" | "√" atom | constant | function "(" sum ")" | "(" sum ")"
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from .. import limits
from ..errors import FractalError, LimitError, did_you_mean, quoted
from . import arithmetic
from .arithmetic import CONSTANTS, FUNCTIONS, FUNCTIONS_OF_ANGLES, OPERATORS, Number, bounded

IMAGINARY_UNIT = "i"
ROOT = "√"
VULGAR_FRACTIONS = "¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"

_DECIMAL = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?")
_TOKEN = re.compile(rf"{_DECIMAL.pattern}|[a-z_]+|\*\*|\S")
_SPELLINGS = {"**": "^", "−": "-", "×": "*", "·": "*", "π": "pi", "φ": "phi", "j": "i"}
_DEGREE = "°"
_END = ""


class _GrammarError(FractalError):
    """The text is no expression at all, whatever its value would be."""


def evaluate(text: str) -> Number:
    """The value of an expression: a Fraction if every step of it is rational."""
    return _evaluate(text, is_angle=False)


def degrees(text: str) -> Number:
    """As `evaluate`, for an angle. One that holds pi is refused, since it is meant in radians."""
    return _evaluate(text, is_angle=True)


def is_expression(text: str) -> bool:
    """Whether the text reads as arithmetic. It may still have no value, as 1/0 has none."""
    try:
        evaluate(text)
    except (_GrammarError, LimitError):
        return False
    except FractalError:
        return True
    return True


def _evaluate(text: str, is_angle: bool) -> Number:
    with computing(text):
        return Parser(text).read_all(is_angle)


@contextmanager
def computing(text: str) -> Iterator[None]:
    """Refuse a text that is too long, or whose arithmetic fails."""
    limits.EXPRESSION.check(len(text), "a number")
    try:
        yield
        return
    except ZeroDivisionError:
        problem = "divides by zero"
    except OverflowError:
        problem = "is too large: no part of it may be beyond 1e100"
    except ValueError:
        problem = "has no real value"
    raise FractalError(f"{quoted(text)} {problem}.")


class Parser:
    def __init__(self, text: str, decimal: Callable[[str], Fraction] = Fraction) -> None:
        self._text = text
        self._decimal = decimal
        self._wanted = "a finite number, such as 0.5, 1/3 or sqrt(3)/4"
        self._tokens = [_SPELLINGS.get(token, token) for token in _TOKEN.findall(text.lower())]
        self._position = 0
        self._uses_of_pi = 0  # so far, but for those that degrees() has converted

    def read_all(self, is_angle: bool) -> Number:
        value = self._sum(0)
        self._expect_end()
        if is_angle and self._uses_of_pi:
            raise self._meant_in_radians(value)
        return value

    @property
    def _next(self) -> str:
        return self._tokens[self._position] if self._position < len(self._tokens) else _END

    def _take(self) -> str:
        token = self._next
        self._position += 1
        return token

    def _expect(self, wanted: str) -> None:
        token = self._take()
        if token == wanted:
            return
        if token == _END:
            raise self._no_number(f"'{wanted}' is missing at its end")
        if wanted != "(" and (token in ("(", ROOT) or token.isalnum()):
            raise self._no_number(f"an operator such as * is missing before {quoted(token)}")
        raise self._no_number(f"{quoted(token)} is out of place")

    def _expect_end(self) -> None:
        self._expect(_END)

    def _check_depth(self, depth: int) -> None:
        limits.NESTING.check(depth, "a number")

    def _sum(self, depth: int) -> Number:
        value = self._product(depth)
        while self._next in ("+", "-"):
            operation = OPERATORS[self._take()]
            value = bounded(operation(value, self._product(depth)))
        return value

    def _product(self, depth: int) -> Number:
        value = self._signed(depth)
        while self._next in ("*", "/", IMAGINARY_UNIT):
            symbol = "*" if self._next == IMAGINARY_UNIT else self._take()
            value = bounded(OPERATORS[symbol](value, self._signed(depth)))
        return value

    def _signed(self, depth: int) -> Number:
        self._check_depth(depth)
        if self._next in ("+", "-"):
            sign = -1 if self._take() == "-" else 1
            return sign * self._signed(depth + 1)
        base = bounded(self._atom(depth))
        if self._next != "^":
            return base
        self._take()
        return bounded(arithmetic.power(base, self._signed(depth + 1)))

    def _atom(self, depth: int) -> Number:
        if self._next == "(":
            return self._in_parentheses(depth)
        token = self._take()
        if _DECIMAL.fullmatch(token):
            self._position += self._next == _DEGREE
            return self._decimal(token)
        if len(token) == 1 and token in VULGAR_FRACTIONS:
            numerator, denominator = unicodedata.normalize("NFKD", token).split(
                "\N{FRACTION SLASH}"
            )
            return Fraction(int(numerator), int(denominator))
        if token == ROOT:
            self._check_depth(depth)
            return FUNCTIONS["sqrt"](bounded(self._atom(depth + 1)))
        if token == IMAGINARY_UNIT:
            return 1j
        if token in CONSTANTS:
            self._uses_of_pi += token == "pi"
            return CONSTANTS[token]
        if token in FUNCTIONS:
            return self._call(token, depth)
        if token == _END:
            raise self._no_number("it ends too soon")
        guess = did_you_mean(token, [*FUNCTIONS, *CONSTANTS]) if token.isalpha() else ""
        raise self._no_number(f"{quoted(token)} has no meaning here", guess)

    def _in_parentheses(self, depth: int) -> Number:
        self._expect("(")
        value = self._sum(depth + 1)
        self._expect(")")
        return value

    def _call(self, name: str, depth: int) -> Number:
        uses_before = self._uses_of_pi
        argument = self._in_parentheses(depth)
        if name in FUNCTIONS_OF_ANGLES and self._uses_of_pi > uses_before:
            raise self._meant_in_radians(argument)
        if name == "degrees":
            self._uses_of_pi = uses_before
        return FUNCTIONS[name](argument)

    def _no_number(self, reason: str, advice: str = "") -> FractalError:
        message = f"{quoted(self._text)} is not {self._wanted}"
        return _GrammarError(f"{message}: {reason}. {advice}".strip())

    def _meant_in_radians(self, angle: Number) -> FractalError:
        return FractalError(
            f"{quoted(self._text)} has pi in an angle, but angles are in degrees. Write that angle "
            f"as {math.degrees(angle.real):.10g}, or convert it, as in degrees(pi/5)."
        )
