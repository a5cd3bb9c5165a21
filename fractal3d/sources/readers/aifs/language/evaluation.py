"""Evaluating the definitions of a block, each when it is first needed."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..... import limits
from .....errors import FractalError, did_you_mean, quoted
from . import functions, syntax
from .blocks import Block, Definition, File
from .syntax import OPEN_ARRAY, Call, Chain, Index, Items, Literal, Name, Node, Slice
from .values import Arithmetic, Union, Value, Variable, as_array, as_whole
from .work import NoValueError, Work

_OLD_SUBSPACE = re.compile(r"\s*+[A-Za-z_]\w*+(\s++\d++)++\s*+", re.ASCII)  # as in: g 0 1
_STEPS_PER_CALL = 10
_MOST_COMPARED_NAMES = 2000  # for a suggestion


class Scope:
    """The variables of a block, or of one call of a block."""

    def __init__(self, file: File, block: Block, work: Work, caller: Scope | None = None) -> None:
        self.file = file
        self.work = work
        self.definitions = file.definitions(block, work)
        self.trees: dict[Definition, Node] = {} if caller is None else caller.trees
        self.variables: dict[str, Variable] = {}
        dimension = None if caller is None else caller.arithmetic.dimension
        self.arithmetic: Arithmetic = Arithmetic(self._own_dimension() or dimension, work)

    def _own_dimension(self) -> int | None:
        definition = self.definitions.settings.get("$dim")
        if definition is None:
            return None
        tree = self.tree(definition)
        line = self.work.line
        self.work.line = definition.line
        if not isinstance(tree, Literal) or tree.value < 0:
            raise FractalError("$dim is not a plain number. Write it as in $dim=2.")
        dimension = as_whole(tree.value)
        limits.AIFS_DIMENSIONS.check(dimension, "$dim", "Use a smaller space.")
        self.work.line = line
        return dimension

    def tree(self, definition: Definition) -> Node:
        if definition not in self.trees:
            text = definition.text
            if definition.name == "$subspace" and _OLD_SUBSPACE.fullmatch(text):
                text = f"[{','.join(text.split())}]"
            self.trees[definition] = syntax.parse(text, definition.line, self.work)
        return self.trees[definition]

    def variable(self, name: str) -> Variable:
        if name not in self.variables:
            definition = self.definitions.variables[name]
            compute = partial(Context(self, name).evaluate, self.tree(definition))
            self.variables[name] = Variable(name, definition.line, compute)
        return self.variables[name]

    def setting(self, name: str) -> Value | None:
        """Leaves the work at the setting's line, for what may be wrong with its value."""
        definition = self.definitions.settings.get(name)
        if definition is None:
            return None
        self.work.line = definition.line
        return Context(self, name).evaluate(self.tree(definition))


class Context(NamedTuple):
    """Where an expression stands."""

    scope: Scope
    defined: str  # the variable that it belongs to
    open_arrays: tuple[list[Value], ...] = ()  # those being built around it, innermost first

    def evaluate(self, tree: Node) -> Value:
        work = self.scope.work
        outer_line = work.line
        work.line = tree.line
        work.enter()
        value: Value
        match tree:
            case Literal():
                value = tree.value
            case Name():
                value = self._look_up(tree.name)
            case Chain() if tree.operators[0] == "|":
                value = self._deferred(partial(self._unite, tree), tree.line)
            case Chain():
                value = self._calculate(tree)
            case Items():
                value = self._build_array(tree.items)
            case Index():
                value = self._index(tree)
            case Slice():
                value = self._slice(tree)
            case Call():
                value = self._call(tree)
        work.leave()
        work.line = outer_line
        return value

    def _deferred(self, compute: Callable[[], Value], line: int) -> Variable:
        """Unions wait, so that sets can follow each other without end. An open array cannot."""
        variable = Variable("", line, compute)
        if self.open_arrays:
            variable.mentioned()
        return variable

    def _look_up(self, name: str) -> Value:
        scope = self.scope
        if name == OPEN_ARRAY:
            return self._open_array(0)
        definition = scope.definitions.variables.get(name)
        if definition is None:
            if name not in functions.CONSTANTS:
                raise self._unknown(name)
            return functions.CONSTANTS[name]
        if definition.is_substitution and name not in scope.variables:
            return self.evaluate(scope.tree(definition))
        return scope.variable(name).mentioned()

    def _unknown(self, name: str) -> FractalError:
        if name in functions.TEMPLATES:
            return NoValueError(
                f"{self.defined} is left open: it holds the template {name}, which IFStile fills "
                f"at random. Give {self.defined} a value, or choose a block that does."
            )
        if name in functions.NOT_AFFINE:
            return FractalError(f"{name} is no affine map, so it is not read. Remove it.")
        if name in functions.FUNCTIONS or name in self.scope.file.by_identifier:
            return FractalError(f"{name} is a function. Call it, as in {name}(...).")
        known = [
            *functions.FUNCTIONS,
            *functions.CONSTANTS,
            *self.scope.definitions.variables,
            *self.scope.file.by_identifier,
        ]
        advice = did_you_mean(name, known[:_MOST_COMPARED_NAMES])
        return FractalError(f"{quoted(name)} is not defined. {advice or 'Define it in the block.'}")

    def _unite(self, tree: Chain) -> Union:
        parts = []
        for operand in tree.operands:
            self.scope.work.line = operand.line
            parts.append(self.scope.arithmetic.as_operand(self.evaluate(operand)))
        return Union(tuple(parts))

    def _calculate(self, tree: Chain) -> Value:
        value = self.evaluate(tree.operands[0])
        for operator, operand in zip(tree.operators, tree.operands[1:]):
            value = self.scope.arithmetic.apply(operator, value, self.evaluate(operand))
        return value

    def _open_array(self, level: int) -> list[Value]:
        if not 0 <= level < len(self.open_arrays):
            raise FractalError(f"$({level}) stands for no array here. Put it inside brackets.")
        return self.open_arrays[level]

    def _build_array(self, items: Sequence[Node]) -> Value:
        """The array itself as an item starts a loop, whose condition and body come next."""
        array: list[Value] = []
        inside = self._replace(open_arrays=(array, *self.open_arrays))
        remaining = iter(items)
        for item in remaining:
            if inside._append(inside.evaluate(item)):
                continue
            condition = next(remaining, None)
            body = next(remaining, None)
            if condition is None:
                raise FractalError("$ starts a generator. Add its condition and its body.")
            inside._generate(condition, body)
        return tuple(array)

    def _generate(self, condition: Node, body: Node | None) -> None:
        """A body that is the array itself ends the loop, so it can do without a condition."""
        while body is None or functions.holds(self.evaluate(condition), self.scope.work):
            if not self._append(self.evaluate(body or condition)):
                return

    def _append(self, value: Value) -> bool:
        """Add to the innermost open array, unless the value is that array."""
        array = self.open_arrays[0]
        if value is array:
            return False
        if isinstance(value, list):
            self.scope.work.spend(len(value))
            value = tuple(value)
        array.append(value)
        return True

    def _index(self, tree: Index) -> Value:
        array = as_array(self.evaluate(tree.array))
        if tree.index is None:
            return tuple(functions.flattened(array, self.scope.work))
        return self._pick(array, self.evaluate(tree.index))

    def _pick(self, array: Sequence[Value], index: Value) -> Value:
        if not isinstance(index, tuple | list):
            return array[_place(index, len(array))]
        self.scope.work.spend(len(index))
        return tuple(array[_place(one, len(array))] for one in index)

    def _slice(self, tree: Slice) -> Value:
        array = as_array(self.evaluate(tree.array))
        bounds = slice(
            *[None if one is None else as_whole(self.evaluate(one)) for one in tree.bounds]
        )
        if bounds.step == 0:
            raise FractalError("the slice has the step 0. Give it another.")
        part = tuple(array[bounds])
        self.scope.work.spend(len(part))
        return part

    def _call(self, tree: Call) -> Value:
        callee = tree.callee
        if not isinstance(callee, Name):
            return self._call_array(tree)
        name = callee.name
        if name == "if":
            return self._choose(tree.arguments)
        if name in functions.TEMPLATES or name in functions.NOT_AFFINE:
            raise self._unknown(name)
        if name == "$union":
            return self._deferred(partial(self._call_function, name, tree), tree.line)
        if name in functions.FUNCTIONS:
            return self._call_function(name, tree)
        if name == OPEN_ARRAY and len(tree.arguments) == 1:
            return self._open_array(as_whole(self.evaluate(tree.arguments[0])))
        if name in self.scope.file.by_identifier and name not in self.scope.definitions.variables:
            return self._call_block(name, tree.arguments)
        return self._call_array(tree)

    def _choose(self, arguments: Sequence[Node]) -> Value:
        """Only the branch that is taken is evaluated."""
        work = self.scope.work
        if len(arguments) == 1:
            return Fraction(functions.holds(self.evaluate(arguments[0]), work))
        if len(arguments) == 2:
            return functions.compare(self.evaluate(arguments[0]), self.evaluate(arguments[1]), work)
        if len(arguments) % 2 == 0:
            raise FractalError("this `if` has no value for when no condition holds. Add one.")
        for condition, branch in zip(arguments[::2], arguments[1::2]):
            if functions.holds(self.evaluate(condition), work):
                return self.evaluate(branch)
        return self.evaluate(arguments[-1])

    def _call_function(self, name: str, tree: Call) -> Value:
        self.scope.work.line = tree.line
        function = functions.FUNCTIONS[name]
        function.check_count(name, len(tree.arguments))
        return function.compute(self.scope.arithmetic, *map(self.evaluate, tree.arguments))

    def _call_array(self, tree: Call) -> Value:
        """The array's size or, with an index, one item. The others are not evaluated."""
        if len(tree.arguments) > 1:
            as_array(self.evaluate(tree.callee))
            raise FractalError("an array is called with several arguments. Give one index.")
        if not tree.arguments:
            return Fraction(len(as_array(self.evaluate(tree.callee))))
        index = self.evaluate(tree.arguments[0])
        items = self._independent_items(tree.callee)
        if items is None or isinstance(index, tuple | list):
            return self._pick(as_array(self.evaluate(tree.callee)), index)
        return self.evaluate(items[_place(index, len(items))])

    def _independent_items(self, tree: Node) -> Sequence[Node] | None:
        """The items of an array that is written out, if none of them refers to an open array."""
        if isinstance(tree, Name) and tree.name not in self.scope.variables:
            definition = self.scope.definitions.variables.get(tree.name)
            tree = tree if definition is None else self.scope.tree(definition)
        if not isinstance(tree, Items) or tree.refers_to_open_array:
            return None
        return tree.items

    def _call_block(self, name: str, arguments: Sequence[Node]) -> Value:
        """The arguments replace the block's first variables, and its last one is the result."""
        scope = self.scope
        called = Scope(scope.file, scope.file.by_identifier[name], scope.work, caller=scope)
        variables, settings, last = called.definitions
        if last is None or len(arguments) > len(variables):
            raise FractalError(
                f"the block {name} has {len(variables)} variables. "
                "Define one for each argument, and the result last."
            )
        if settings.get("$subspace") not in (None, scope.definitions.settings.get("$subspace")):
            raise FractalError(f"the block {name} has its own $subspace. Inherit from it instead.")
        for parameter, argument in zip(variables, arguments):
            compute = partial(self._argument, argument)
            called.variables[parameter] = self._deferred(compute, argument.line)
        scope.work.spend(_STEPS_PER_CALL)
        scope.work.enter()
        result = called.variable(last).mentioned()
        scope.work.leave()
        return result

    def _argument(self, tree: Node) -> Value:
        value = self.evaluate(tree)
        if isinstance(value, list):  # which would go on growing
            self.scope.work.spend(len(value))
            return tuple(value)
        return value


def _place(index: Value, length: int) -> int:
    place = as_whole(index)
    if not -length <= place < length:
        shown = quoted(place)
        raise NoValueError(f"an array of length {length} has no item {shown}. Count from 0.")
    return place
