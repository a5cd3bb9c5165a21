"""Affine formulas, such as (x + 2)/3 or 0.85x - 0.04y, read to their coefficients.

The grammar is that of numbers, with variables as further atoms. A product may omit its "*".
"""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction

from ..errors import FractalError, quoted
from . import arithmetic
from .arithmetic import CONSTANTS, FUNCTIONS, OPERATORS, Number, bounded
from .parser import IMAGINARY_UNIT, ROOT, Parser, computing

Form = list[Number]
"""A factor for each variable, and then the constant."""

_POWERS = str.maketrans({"²": "^2", "³": "^3"})


def affine_form(text: str, variables: str, decimal: Callable[[str], Fraction] = Fraction) -> Form:
    """Each variable is one letter. `decimal` gives the value of a number as it is written."""
    with computing(text):
        return _AffineParser(text, variables, decimal).read_form()


class _AffineParser(Parser):
    def __init__(self, text: str, variables: str, decimal: Callable[[str], Fraction]) -> None:
        run_of_variables = re.compile(rf"(?<![a-z])[{variables}]{{2,}}(?![a-z])")
        apart = run_of_variables.sub(lambda run: " ".join(run[0]), text.lower())
        super().__init__(apart.translate(_POWERS), decimal)
        self._text = text
        self._variables = list(variables)
        self._wanted = f"an affine formula in {', '.join(variables)}"

    def read_form(self) -> Form:
        form = self._sum_of_forms(0)
        self._expect_end()
        return form

    def _sum_of_forms(self, depth: int) -> Form:
        form = self._product_of_forms(depth)
        while self._next in ("+", "-"):
            operation = OPERATORS[self._take()]
            form = [bounded(operation(*pair)) for pair in zip(form, self._product_of_forms(depth))]
        return form

    def _product_of_forms(self, depth: int) -> Form:
        form = self._signed_form(depth)
        symbol = ""
        while self._next in ("*", "/") or self._starts_a_factor():
            follows_a_divisor = symbol == "/"
            symbol = self._take() if self._next in ("*", "/") else ""
            is_imaginary = self._next == IMAGINARY_UNIT
            other = self._signed_form(depth)
            if follows_a_divisor and not (symbol or is_imaginary or _varies(other)):
                raise self._no_number("it is unclear where a divisor ends", "Add * or parentheses.")
            form = self._combined(form, symbol or "*", other)
        return form

    def _starts_a_factor(self) -> bool:
        return self._next in ("(", ROOT, IMAGINARY_UNIT, *self._variables, *FUNCTIONS, *CONSTANTS)

    def _combined(self, form: Form, symbol: str, other: Form) -> Form:
        if not _varies(other):
            return [bounded(OPERATORS[symbol](entry, other[-1])) for entry in form]
        if symbol == "/":
            raise self._not_affine("divides by a variable")
        if _varies(form):
            raise self._not_affine("multiplies variables")
        return self._combined(other, symbol, form)

    def _signed_form(self, depth: int) -> Form:
        self._check_depth(depth)
        if self._next in ("+", "-"):
            sign = -1 if self._take() == "-" else 1
            return [sign * entry for entry in self._signed_form(depth + 1)]
        form = self._atomic_form(depth)
        if self._next != "^":
            return form
        if _varies(form):
            raise self._not_affine("takes a power of a variable")
        self._take()
        return [*form[:-1], bounded(arithmetic.power(form[-1], self._signed(depth + 1)))]

    def _atomic_form(self, depth: int) -> Form:
        if self._next == "(":
            self._take()
            form = self._sum_of_forms(depth + 1)
            self._expect(")")
            return form
        if self._next in self._variables:
            name = self._take()
            return [*(Fraction(name == one) for one in self._variables), Fraction(0)]
        return [*(Fraction(0) for _ in self._variables), bounded(self._atom(depth))]

    def _atom(self, depth: int) -> Number:
        if self._next in self._variables:
            raise self._not_affine("has a variable in a function or an exponent")
        return super()._atom(depth)

    def _not_affine(self, reason: str) -> FractalError:
        return FractalError(
            f"{quoted(self._text)} is not affine: it {reason}. "
            "Only sums of multiples of the variables and a constant are."
        )


def _varies(form: Form) -> bool:
    return any(form[:-1])
