"""Flames of flam3 and Apophysis whose transforms are all linear, and so are an affine IFS."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

import numpy as np

from ... import limits
from ...errors import FractalError, located, quoted
from ...model import affine
from ...model.constructors.ifs import graph_ifs, ifs
from ...model.fractal import Fractal
from ...model.numbers import NUMBER, Array
from . import entries

_LINEAR = ("linear", "linear3d")
# Attributes that move no point in the plane. Any other is a variation, or a parameter of one.
_NO_VARIATION = re.compile(
    r"weight|coefs|post|chaos|opacity|plotmode|name|enabled|animate|symmetry|color\w*|var_color"
    r"|flatten|motion_\w+|mod_\w+|material\w*|mirror_pre_post_translations|\w+_fx_priority|var1?"
)
# flam3 can name a variation by its number.
_NUMBERED = ("linear", "sinusoidal", "spherical", "swirl", "horseshoe", "polar", "handkerchief")
_MOST_TURNS = 180
_MOST_LINKED = 100  # transforms, where each has a state of its own


@dataclass
class _Element:
    tag: str
    line: int
    attributes: dict[str, str]
    children: list[_Element] = field(default_factory=list)
    closed: bool = False

    def numbers(self, name: str, default: str, count: int | None = None) -> list[float]:
        words = self.attributes.get(name, default).split()
        if not all(NUMBER.fullmatch(word) and "/" not in word for word in words) or (
            count is not None and len(words) != count
        ):
            wanted = (
                "numbers" if count is None else "a number" if count == 1 else f"{count} numbers"
            )
            raise FractalError(
                f"line {self.line}: {name} must be {wanted}, not {quoted(' '.join(words))}."
            )
        values = [float(word) for word in words]
        if not all(abs(value) < 1e15 for value in values):
            raise FractalError(f"line {self.line}: {name} holds a number beyond 1e15.")
        return values

    def number(self, name: str, default: str) -> float:
        return self.numbers(name, default, 1)[0]


class _Flames(HTMLParser):
    """Not an XML parser: Apophysis writes several roots, and names with a bare &."""

    def __init__(self) -> None:
        super().__init__()
        self.flames: list[_Element] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        element = _Element(tag, self.getpos()[0], {name: value or "" for name, value in attrs})
        if tag == "flame":
            self.flames.append(element)
        elif self.flames and not self.flames[-1].closed:
            self.flames[-1].children.append(element)

    def handle_endtag(self, tag: str) -> None:
        if tag == "flame" and self.flames:
            self.flames[-1].closed = True


def read_flame(text: str, wanted: str | None) -> Fractal:
    parser = _Flames()
    try:
        parser.feed(text)
    except (AssertionError, ValueError):
        raise FractalError("the flame's XML is damaged. Save it again.") from None
    if not parser.flames:
        raise FractalError("this is not a flame file: it has no <flame> element.")
    names = [flame.attributes.get("name", "").strip() for flame in parser.flames]
    place, notes = entries.choose(names, wanted)
    others = f" The file has {len(names)} flames; pick one as FILE:NAME." * (
        wanted is None and len(names) > 1
    )
    try:
        with located(f"flame {quoted(names[place] or place + 1)}"):
            fractal = _attractor(parser.flames[place])
    except FractalError as error:
        raise type(error)(f"{error}{others}") from None
    notes.append("a flame's palette and camera are not used; flame programs draw y downward")
    return fractal._noted(*notes).named(names[place] or "ifs")


def _attractor(flame: _Element) -> Fractal:
    if not flame.closed:
        raise FractalError("the file is truncated: </flame> is missing. Save or copy it again.")
    xforms = [child for child in flame.children if child.tag == "xform"]
    limits.MAPS.check(len(xforms), "the flame")
    used = [k for k, xform in enumerate(xforms) if xform.number("weight", "1") > 0]
    if not used:
        raise FractalError("it has no transform with a weight above 0.")
    turns = [turn for child in flame.children if child.tag == "symmetry" for turn in _turns(child)]
    maps = np.array([*(_map(xforms[k]) for k in used), *turns])
    weights = [xforms[k].number("weight", "1") for k in used] + [1.0] * len(turns)
    notes = ["transforms of weight 0 were left out"] * (len(used) < len(xforms))
    for final in flame.children:
        if final.tag == "finalxform" and final.number("enabled", "1"):
            maps = _seen_through(final, maps)

    chaos = {k: xforms[k].numbers("chaos", "") for k in used}
    solo = flame.number("soloxform", "-1")
    shown = [_is_shown(xforms[k]) and solo in (-1, k) for k in used] + [True] * len(turns)
    if any(value not in (0, 1) for row in chaos.values() for value in row):
        notes.append("of the chaos weights, only the zeros are used")
    if all(shown) and all(value > 0 for row in chaos.values() for value in row):
        return ifs(maps, weights=weights)._noted(*notes)
    limits.Limit(_MOST_LINKED, "transforms").check(len(maps), "a flame with chaos or opacity 0")
    may_follow = np.ones((len(maps), len(maps)), bool)
    for row, k in enumerate(used):
        may_follow[row, : len(used)] = [j >= len(chaos[k]) or chaos[k][j] > 0 for j in used]
    return _linked(maps, may_follow, np.array(shown))._noted(*notes)


def _is_shown(xform: _Element) -> bool:
    return xform.number("opacity", "1") > 0 and xform.attributes.get("plotmode") != "off"


def _map(xform: _Element) -> Array:
    """The coefficients, then the variation, then the post transform."""

    def matrix(name: str) -> Array:
        # flam3 lists the matrix by columns: x' = c0 x + c2 y + c4, and y' = c1 x + c3 y + c5.
        return np.reshape(xform.numbers(name, "1 0 0 1 0 0", 6), (3, 2)).T

    variations = _variations(xform)
    others = [name for name in variations if name not in _LINEAR]
    others = [name for name in others if not any(name.startswith(f"{o}_") for o in others)]
    if others:
        raise FractalError(
            f"line {xform.line}: the variation {', '.join(map(quoted, others[:6]))} is not affine. "
            "Only flames whose transforms are all linear can be read."
        )
    if not variations:
        raise FractalError(f'line {xform.line}: the transform has no variation. Add linear="1".')
    return affine.chain(matrix("post"), sum(variations.values()) * matrix("coefs"))


def _variations(xform: _Element) -> dict[str, float]:
    """Those with a weight other than 0."""

    def numbered(number: int) -> str:
        return _NUMBERED[number] if 0 <= number < len(_NUMBERED) else f"number {number}"

    weights = {numbered(k): value for k, value in enumerate(xform.numbers("var", ""))}
    if "var1" in xform.attributes:
        weights = {numbered(int(xform.number("var1", ""))): 1.0}
    for name, text in xform.attributes.items():
        if name in _LINEAR:
            weights[name] = xform.number(name, "")
        elif not _NO_VARIATION.fullmatch(name):
            weights[name] = 0.0 if re.fullmatch(r"\s*-?[0.]+\s*", text) else 1.0
    unused = tuple(f"{name}_" for name, weight in weights.items() if not weight)
    return {name: w for name, w in weights.items() if w and not name.startswith(unused)}


def _turns(symmetry: _Element) -> list[Array]:
    """Kind n is an n-fold rotation; a negative kind adds the mirror in the y axis."""
    kind = int(symmetry.number("kind", "0"))
    if not 0 < abs(kind) <= _MOST_TURNS:
        raise FractalError(
            f"line {symmetry.line}: a symmetry's kind is from 1 to {_MOST_TURNS}, or the negative "
            "of that. Kind 0 is another at every reading."
        )
    cosine = round(math.cos(2 * math.pi / abs(kind)), 15)
    sine = round(math.sin(2 * math.pi / abs(kind)), 15)
    rotation = np.array([[cosine, -sine, 0], [sine, cosine, 0]])
    mirror = np.array([[-1.0, 0, 0], [0, 1, 0]])
    return [rotation] * (abs(kind) > 1) + [mirror] * (kind < 0)


def _seen_through(final: _Element, maps: Array) -> Array:
    """The maps whose attractor is the final transform's image of theirs."""
    outer = _map(final)
    least, greatest = np.sort(affine.stretches(outer))
    if least <= 1e-9 * greatest:
        raise FractalError(f"line {final.line}: the final transform flattens the set. Remove it.")
    return affine.chain(affine.chain(outer, maps), affine.invert(outer))


def _linked(maps: Array, may_follow: Array, shown: Array) -> Fractal:
    """A graph-directed IFS, with a state for the points that each transform may be applied to."""
    alive = np.ones(len(maps), bool)
    while not np.array_equal(reached := alive & may_follow[alive].any(axis=0), alive):
        alive = reached

    def pieces(last: Array) -> list[tuple[str, Array]]:
        return [(f"before {k + 1}", maps[k]) for k in np.flatnonzero(last & alive)]

    if not (shown & alive).any():
        raise FractalError("no transform that is ever applied is visible.")
    before = {f"before {k + 1}": pieces(may_follow[:, k]) for k in np.flatnonzero(alive)}
    return graph_ifs({"shown": pieces(shown), **before})
