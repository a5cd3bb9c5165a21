"""Flames of flam3 and Apophysis whose transforms are all linear, and so are an affine IFS."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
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
_ZERO = re.compile(r"\s*-?[0.]+\s*")
_IDENTITY = "1 0 0 1 0 0"
_LARGEST_NUMBER = 1e15
_HIGHEST_SYMMETRY = 180
_LISTED_VARIATIONS = 6  # in a message
_SINGULAR = 1e-9  # a map's least stretch over its greatest
_LINKED_TRANSFORMS = limits.Limit(100, "transforms")  # where each has a state of its own


@dataclass
class _Element:
    tag: str
    line: int
    attributes: dict[str, str]
    children: list[_Element] = field(default_factory=list)
    closed: bool = False

    def children_tagged(self, tag: str) -> list[_Element]:
        return [child for child in self.children if child.tag == tag]

    def number(self, name: str, default: str = "") -> float:
        return self.numbers(name, default, count=1)[0]

    def numbers(self, name: str, default: str = "", count: int | None = None) -> list[float]:
        words = self.attributes.get(name, default).split()
        are_decimals = all(NUMBER.fullmatch(word) and "/" not in word for word in words)
        if not are_decimals or (count is not None and len(words) != count):
            raise FractalError(
                f"line {self.line}: {name} must be {_so_many_numbers(count)}, "
                f"not {quoted(' '.join(words))}."
            )
        values = [float(word) for word in words]
        if any(abs(value) >= _LARGEST_NUMBER for value in values):
            raise FractalError(f"line {self.line}: {name} holds a number beyond 1e15.")
        return values


def _so_many_numbers(count: int | None) -> str:
    if count is None:
        return "numbers"
    return "a number" if count == 1 else f"{count} numbers"


class _FlameParser(HTMLParser):
    """An XML parser would fail: Apophysis writes several roots, and names with a bare &."""

    def __init__(self) -> None:
        super().__init__()
        self.flames: list[_Element] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        line, _ = self.getpos()
        element = _Element(tag, line, {name: value or "" for name, value in attrs})
        if tag == "flame":
            self.flames.append(element)
        elif self.flames and not self.flames[-1].closed:
            self.flames[-1].children.append(element)

    def handle_endtag(self, tag: str) -> None:
        if tag == "flame" and self.flames:
            self.flames[-1].closed = True


def read_flame(text: str, wanted: str | None) -> Fractal:
    """Read the flame that is wanted, or the first."""
    flames = _parse(text)
    names = _names(flames)
    place, notes = entries.choose(names, wanted)
    try:
        with located(f"flame {quoted(names[place] or place + 1)}"):
            fractal = _attractor(flames[place])
    except FractalError as error:
        if wanted is None and len(flames) > 1:
            advice = f"The file has {len(flames)} flames; pick one as FILE:NAME."
            raise type(error)(f"{error} {advice}") from None
        raise
    notes.append("a flame's palette and camera are not used; flame programs draw y downward")
    return fractal._noted(*notes).named(names[place] or entries.UNNAMED)


def list_flames(text: str) -> entries.Entries:
    return entries.numbered(_names(_parse(text)))


def _names(flames: list[_Element]) -> list[str]:
    return [flame.attributes.get("name", "").strip() for flame in flames]


def _parse(text: str) -> list[_Element]:
    parser = _FlameParser()
    try:
        parser.feed(text)
    except (AssertionError, ValueError):
        raise FractalError("the flame's XML is damaged. Save it again.") from None
    if not parser.flames:
        raise FractalError("this is not a flame file: it has no <flame> element.")
    return parser.flames


def _attractor(flame: _Element) -> Fractal:
    """A flame is a plain IFS unless it hides a transform, or forbids one to follow another."""
    if not flame.closed:
        raise FractalError("the file is truncated: </flame> is missing. Save or copy it again.")
    xforms = flame.children_tagged("xform")
    limits.MAPS.check(len(xforms), "the flame")
    used = {place: xform for place, xform in enumerate(xforms) if _weight(xform) > 0}
    if not used:
        raise FractalError("it has no transform with a weight above 0.")
    maps = _maps(flame, list(used.values()))
    symmetry_count = len(maps) - len(used)

    chaos = {place: xform.numbers("chaos") for place, xform in used.items()}
    chaos_weights = [weight for row in chaos.values() for weight in row]
    solo = flame.number("soloxform", "-1")
    shown = [_is_shown(xform) and solo in (-1, place) for place, xform in used.items()]
    if all(shown) and all(weight > 0 for weight in chaos_weights):
        weights = [_weight(xform) for xform in used.values()]
        fractal = ifs(maps, weights=weights + [1.0] * symmetry_count)
    else:
        _LINKED_TRANSFORMS.check(len(maps), "a flame with chaos or opacity 0")
        shown += [True] * symmetry_count
        fractal = _linked(maps, _transitions(chaos, len(maps)), np.array(shown))

    notes = []
    if len(used) < len(xforms):
        notes.append("transforms of weight 0 were left out")
    if any(weight not in (0, 1) for weight in chaos_weights):
        notes.append("of the chaos weights, only the zeros are used")
    return fractal._noted(*notes)


def _weight(xform: _Element) -> float:
    return xform.number("weight", "1")


def _is_shown(xform: _Element) -> bool:
    return xform.number("opacity", "1") > 0 and xform.attributes.get("plotmode") != "off"


def _maps(flame: _Element, xforms: list[_Element]) -> Array:
    """The maps of the transforms come first, and then those that symmetries add."""
    symmetries = []
    for symmetry in flame.children_tagged("symmetry"):
        symmetries += _symmetry_maps(symmetry)
    maps = np.array([_map(xform) for xform in xforms] + symmetries)
    for final in flame.children_tagged("finalxform"):
        if final.number("enabled", "1"):
            maps = _conjugated(maps, final)
    return maps


def _map(xform: _Element) -> Array:
    """A transform applies its coefficients, then its variations, then its post transform."""
    variations = _variations(xform)
    _check_are_linear(variations, xform.line)
    post = _matrix(xform, "post")
    scale = sum(variations.values())
    return affine.chain(post, scale * _matrix(xform, "coefs"))


def _matrix(xform: _Element, name: str) -> Array:
    """flam3 lists a matrix by columns: x' = c0 x + c2 y + c4, and y' = c1 x + c3 y + c5."""
    return np.reshape(xform.numbers(name, _IDENTITY, count=6), (3, 2)).T


def _variations(xform: _Element) -> dict[str, float]:
    """Return the weights that are not 0. Of a variation that is not linear, only that matters."""
    weights = {_variation_name(k): weight for k, weight in enumerate(xform.numbers("var"))}
    if "var1" in xform.attributes:
        weights = {_variation_name(int(xform.number("var1"))): 1.0}
    for name, text in xform.attributes.items():
        if name in _LINEAR:
            weights[name] = xform.number(name)
        elif not _NO_VARIATION.fullmatch(name):
            weights[name] = 0.0 if _ZERO.fullmatch(text) else 1.0
    of_unused = _parameter_prefixes(name for name, weight in weights.items() if weight == 0)
    return {
        name: weight
        for name, weight in weights.items()
        if weight != 0 and not name.startswith(of_unused)
    }


def _variation_name(number: int) -> str:
    return _NUMBERED[number] if 0 <= number < len(_NUMBERED) else f"number {number}"


def _parameter_prefixes(variations: Iterable[str]) -> tuple[str, ...]:
    """A parameter is named after its variation, as julian_power is."""
    return tuple(f"{variation}_" for variation in variations)


def _check_are_linear(variations: dict[str, float], line: int) -> None:
    if not variations:
        raise FractalError(f'line {line}: the transform has no variation. Add linear="1".')
    others = [name for name in variations if name not in _LINEAR]
    of_others = _parameter_prefixes(others)
    nonlinear = [name for name in others if not name.startswith(of_others)]
    if nonlinear:
        listed = ", ".join(map(quoted, nonlinear[:_LISTED_VARIATIONS]))
        raise FractalError(
            f"line {line}: the variation {listed} is not affine. "
            "Only flames whose transforms are all linear can be read."
        )


def _symmetry_maps(symmetry: _Element) -> list[Array]:
    """Kind n is an n-fold rotation; a negative kind adds the mirror in the y axis."""
    kind = int(symmetry.number("kind", "0"))
    folds = abs(kind)
    if not 1 <= folds <= _HIGHEST_SYMMETRY:
        raise FractalError(
            f"line {symmetry.line}: a symmetry's kind is from 1 to {_HIGHEST_SYMMETRY}, or the "
            "negative of that. Kind 0 is another at every reading."
        )
    maps = []
    if folds > 1:
        # Rounded, so that quarter turns and the halves in sixth turns are exact.
        cosine = round(math.cos(2 * math.pi / folds), 15)
        sine = round(math.sin(2 * math.pi / folds), 15)
        maps.append(np.array([[cosine, -sine, 0], [sine, cosine, 0]]))
    if kind < 0:
        maps.append(np.array([[-1.0, 0, 0], [0, 1, 0]]))
    return maps


def _conjugated(maps: Array, final: _Element) -> Array:
    """Conjugate the maps by the final transform, so that their attractor becomes its image."""
    image_from_set = _map(final)
    least, greatest = np.sort(affine.stretches(image_from_set))
    if least <= _SINGULAR * greatest:
        raise FractalError(f"line {final.line}: the final transform flattens the set. Remove it.")
    set_from_image = affine.invert(image_from_set)
    return affine.chain(affine.chain(image_from_set, maps), set_from_image)


def _transitions(chaos: dict[int, list[float]], map_count: int) -> Array:
    """Entry [i, j] of the result says whether map j may follow map i.

    `chaos` has a row of weights for each used transform, by its place in the file. A weight that
    is left out counts as 1, and so do those to and from the maps of symmetries.
    """
    may_follow = np.ones((map_count, map_count), bool)
    for row, weights in enumerate(chaos.values()):
        for column, place in enumerate(chaos):
            if place < len(weights):
                may_follow[row, column] = weights[place] > 0
    return may_follow


def _linked(maps: Array, may_follow: Array, shown: Array) -> Fractal:
    """Build a graph-directed IFS, with a state for the points that each map may be applied to."""
    recurring = _recurring(may_follow)
    if not (shown & recurring).any():
        raise FractalError("no transform that is ever applied is visible.")

    def pieces(applied_last: Array) -> list[tuple[str, Array]]:
        return [(f"before {k + 1}", maps[k]) for k in np.flatnonzero(applied_last & recurring)]

    states = {"shown": pieces(shown)}
    for k in np.flatnonzero(recurring):
        states[f"before {k + 1}"] = pieces(may_follow[:, k])
    return graph_ifs(states)


def _recurring(may_follow: Array) -> Array:
    """Find the maps that can still be applied after any number of steps."""
    recurring = np.ones(len(may_follow), bool)
    while True:
        reached = recurring & may_follow[recurring].any(axis=0)
        if np.array_equal(reached, recurring):
            return recurring
        recurring = reached
