"""Writing a fractal as one block, with a set for each state."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from .... import limits
from ....errors import FractalError, warn
from ....model.contraction import ball, check_contracts
from ....model.fractal import Fractal
from ....model.graph import Graph
from ....model.numbers import SNAPPED_DENOMINATOR
from .language.maps import Map, Number
from .lifting import Lifted, lifted

_SYNTAX = re.compile(r"[#;=@]")  # would end a name, or start something else
_LONGEST_PLAIN_CHAIN = 32  # sets of one piece each, which a reader evaluates within each other
_CAMERA_DISTANCE = 4  # radii of the set, which then fills a field of view of 30 degrees


def format_aifs(fractal: Fractal) -> str:
    graph = fractal._graph
    if graph.grid is not None:
        _check_contracts(fractal)
    if graph.colors is not None:
        warn(f"an .aifs file holds no colors, so {fractal.name} is saved without its own.")
    system = lifted(graph)
    if system.is_rounded:
        warn(f"no $subspace gives {fractal.name}'s projection, so its maps are saved as decimals.")

    lines = ["@"]
    if name := _as_text(fractal.name):
        lines.append(f"$n={name}")
    lines.append(f"$dim={system.maps[0].size}")
    if graph.space == 3 and fractal._up == "y":
        lines.append(_upright_camera(graph))
    if system.subspace is not None:
        matrix, blocks = system.subspace
        lines.append(f"$subspace=[{_map(matrix)},{','.join(map(str, blocks))}]")
    text = "\n".join([*lines, *_equations(graph, system)]) + "\n"
    if not limits.TEXT_BYTES.allows(len(text)):
        warn(f"{fractal.name} takes {limits.in_bytes(len(text))}, more than fractal3d reads back.")
    return text


def _check_contracts(lattice: Fractal) -> None:
    try:
        check_contracts(lattice._graph)
    except FractalError:
        raise FractalError(
            f"{lattice.name} has an axis that is not divided, so it is the attractor of no IFS. "
            "Drop that axis, or give it two cells."
        ) from None


def _as_text(name: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return _SYNTAX.sub("_", printable).strip()


def _upright_camera(graph: Graph) -> str:
    center, radius = ball(graph)
    position = center + np.array([0, 0, _CAMERA_DISTANCE * radius])
    return f"$camera=[{_array(position.tolist())},{_array(center.tolist())},[0,1,0],30]"


def _equations(graph: Graph, system: Lifted) -> list[str]:
    """Each map that occurs is defined once, and the sets follow."""
    texts = {one_map: _map(one_map) for one_map in set(system.maps)}
    distinct = dict.fromkeys(texts[one_map] for one_map in system.maps)
    names = {text: f"f{number}" for number, text in enumerate(distinct, 1)}
    lines = [f"{name}={text}" for text, name in names.items()]
    copies = [
        f"{names[texts[one_map]]}*A{target}" for one_map, target in zip(system.maps, graph.targets)
    ]
    for state in range(graph.states):
        parts = copies[graph.edges(state)]
        if not parts or (len(parts) == 1 and graph.states > _LONGEST_PLAIN_CHAIN):
            parts.append("$e")
        lines.append(f"A{state}={'|'.join(parts)}")
    if system.frame is None:
        return [*lines, "$root=A0"]
    return [*lines, f"S={_map(system.frame)}*A0", "$root=S"]


def _map(one_map: Map) -> str:
    linear = one_map.entries[:, :-1]
    translation = one_map.entries[:, -1]
    is_scaling = np.array_equal(linear, linear[0, 0] * np.eye(len(linear), dtype=object))
    text = f"({_number(linear[0, 0])})" if is_scaling else _array(linear.flat)
    return f"{_array(translation)}*{text}" if any(translation) else text


def _array(numbers: Iterable[Number]) -> str:
    return f"[{','.join(map(_number, numbers))}]"


def _number(number: Number) -> str:
    if isinstance(number, float):
        near = Fraction(number).limit_denominator(SNAPPED_DENOMINATOR)
        return min(str(near), repr(number), key=len) if float(near) == number else repr(number)
    return str(number)
