"""Choosing a block and one of its sets, and making that a fractal."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ....errors import FractalError, quoted, suggestion
from ....model.fractal import Fractal
from ....model.numbers import Array
from .. import entries
from .equations import Equations, State
from .graphs import Builder
from .language.blocks import Block, File
from .language.evaluation import Scope
from .language.values import Variable, as_array, as_number, as_whole
from .language.work import NoValueError, Work
from .subspace import Subspace

_LARGEST_SPACE = 3
_USED_SETTINGS = ("$dim", "$subspace", "$root")
_CAMERA_UP = 2  # a camera in space is [position, target, up, field of view]
_A_SET = "A set is a union of mapped sets, as in A=(f|g)*A."


class _Choice(NamedTuple):
    block: Block
    set_name: str | None
    notes: list[str]


class _Root(NamedTuple):
    reachable: list[int]  # states, the root first
    notes: list[str]


def read_aifs(text: str, wanted: str | None) -> Fractal:
    """Read BLOCK, BLOCK:SET or :SET. By default, the main set of the first visible block."""
    file = File(text)
    block, set_name, notes = _choose(file, wanted)
    work = Work(block.line)
    with work.naming_the_line():
        scope = Scope(file, block, work)
        fractal = _fractal(scope, block, set_name)
    name = block.label or entries.UNNAMED
    return fractal._noted(*file.notes, *notes).named(name)


def list_blocks(text: str) -> entries.Entries:
    """Those that are not hidden."""
    file = File(text)
    labels = [block.label for block in file.blocks if not block.is_hidden]
    hidden = [block.label for block in file.blocks if block.is_hidden]
    return entries.numbered(labels, taken=[*hidden, *file.by_identifier])


def _choose(file: File, wanted: str | None) -> _Choice:
    """Hidden blocks are numbered after the visible ones. A whole name wins over BLOCK:SET."""
    visible = [block for block in file.blocks if not block.is_hidden]
    blocks = visible + [block for block in file.blocks if block.is_hidden]
    labels = [block.label for block in blocks]
    set_name = None
    if wanted and ":" in wanted and wanted.lower().strip() not in map(str.lower, labels):
        wanted, _, set_name = wanted.rpartition(":")
    if not wanted:
        _, notes = entries.choose(labels[: len(visible) or None], None)
        return _Choice(blocks[0], set_name, notes)
    if wanted in file.by_identifier:
        return _Choice(file.by_identifier[wanted], set_name, [])
    place, notes = entries.choose(labels, wanted)
    return _Choice(blocks[place], set_name, notes)


def _fractal(scope: Scope, block: Block, set_name: str | None) -> Fractal:
    settings = scope.definitions.settings
    for name, definition in settings.items():
        if name.startswith("$convert"):
            scope.work.line = definition.line
            raise FractalError(f"{name} is not read. Save the converted block in IFStile.")
    equations = Equations(scope.arithmetic)
    if not set_name and "$root" in settings:
        scope.work.line = settings["$root"].line
        set_name = settings["$root"].text.strip()
    if set_name:
        root = _named_set(scope, equations, set_name)
    else:
        root = _main_set(scope, equations, block)
    subspace = _subspace(scope)
    graph, notes = Builder(equations, _projection(scope, subspace), subspace).build(root.reachable)

    unused = [name for name in settings if name not in _USED_SETTINGS]
    if unused:
        notes += (f"set aside {', '.join(unused)}",)
    fractal = Fractal(graph)._noted(*root.notes, *notes)
    return fractal._with(_up="y") if _has_y_up(scope) else fractal


def _named_set(scope: Scope, equations: Equations, name: str) -> _Root:
    names = scope.definitions.variables
    if name not in names:
        advice = suggestion(name, names) if names else _A_SET
        raise FractalError(f"the block has no set {quoted(name)}. {advice}")
    variable = scope.variable(name)
    reachable = _states_of(variable, equations)
    if reachable is None:
        scope.work.line = variable.line
        raise FractalError(f"{name} is no set, since not all of it ends in one. {_A_SET}")
    return _Root(reachable, [])


def _states_of(variable: Variable, equations: Equations) -> list[int] | None:
    if variable.mentioned() is not variable:
        return None
    return equations.reachable(equations.number(State(variable)))


def _main_set(scope: Scope, equations: Equations, block: Block) -> _Root:
    """The last set that no earlier set is made of."""
    work = scope.work
    main = None
    sets: dict[str, None] = {}
    failures = []
    for name, definition in scope.definitions.variables.items():
        if definition.is_substitution or name in sets:
            continue
        variable = scope.variable(name)
        try:
            variable.mentioned()
        except NoValueError as error:
            failures.append((name, work.line, error))
            work.depth = 0
            continue
        reachable = _states_of(variable, equations)
        if reachable is not None and (alive := equations.not_empty(reachable)):
            main = reachable
            used = [equations.states[state].variable for state in reachable if state in alive]
            sets |= {one.name: None for one in used if scope.variables.get(one.name) is one}

    if main is None:
        if failures:
            _, work.line, failure = failures[-1]
            raise failure
        work.line = block.line
        raise FractalError(f"the block defines no set, or only empty ones. {_A_SET}")
    notes = [f"set aside {name}, for line {line}: {error}" for name, line, error in failures[-1:]]
    drawn = equations.states[main[0]].variable.name
    others = [name for name in sets if name != drawn]
    if others:
        notes.append(f"this is the set {drawn}; pick another as FILE:BLOCK:{others[0]}")
    return _Root(main, notes)


def _subspace(scope: Scope) -> Subspace | None:
    stated = scope.setting("$subspace")
    if stated is None or len(as_array(stated)) <= 1:
        return None
    matrix, *blocks = as_array(stated)
    return Subspace(scope.arithmetic.as_map(matrix), [as_whole(block) for block in blocks])


def _projection(scope: Scope, subspace: Subspace | None) -> Array:
    projection = np.eye(scope.arithmetic.size) if subspace is None else subspace.projection()
    if len(projection) > _LARGEST_SPACE:
        scope.work.line = scope.definitions.settings["$dim"].line
        raise FractalError(
            f"the set lies in {len(projection)} dimensions, and at most {_LARGEST_SPACE} are read. "
            "Project it with $subspace."
        )
    return projection


def _has_y_up(scope: Scope) -> bool:
    """The camera is not taken over, so a fault in it does no harm."""
    with suppress(FractalError, IndexError, ValueError):
        camera = as_array(scope.setting("$camera") or ())
        x, y, z = (float(as_number(entry)) for entry in as_array(camera[_CAMERA_UP]))
        return y > abs(x) + abs(z)
    return False
