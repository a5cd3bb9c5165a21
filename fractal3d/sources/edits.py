"""The edits that any source takes, from a job's options or from the keys of its table."""

from __future__ import annotations

from pathlib import Path

from ..errors import FractalError, located
from ..functions.sampled import Sampled
from ..model.constructors import lattice, random_sets
from ..model.fractal import Fractal
from ..model.lattices.planes import Side
from ..options import FilmOptions, JobOptions, ShowOptions, SourceOptions
from . import shapes


def edited(
    fractal: Fractal | Sampled, options: SourceOptions, folder: Path | None
) -> Fractal | Sampled:
    """Trim, swap, turn, randomize, slice and shape a fractal. It keeps its notes.

    The cells of a lattice's slice get the shapes. In any other set the plane cuts them.
    """
    result = fractal
    if options.trim or options.swap or options.turns:
        if not isinstance(result, lattice.Lattice):
            raise FractalError(f"{result.name} has no generator to trim, swap or turn.")
        result = result._edited(trim=options.trim, swap=options.swap, turns=options.turns)
    result = _randomized(result, options)
    if isinstance(result, lattice.Lattice):
        result = _shaped(_sliced(result, options), options, folder)
    else:
        result = _sliced(_shaped(result, options, folder), options)
    if result is fractal:
        return fractal
    return result._noted(*fractal.notes)


def _sliced(source: Fractal | Sampled, options: SourceOptions) -> Fractal | Sampled:
    if options.slice is not None:
        with located("a slice needs a set made of affine pieces"):
            pieces = with_pieces(source)
        return pieces.slice(options.slice, side=options.side)
    if options.side is None:
        return source
    is_last_edit = isinstance(options, JobOptions)
    may_move_a_slice = isinstance(options, FilmOptions | ShowOptions)
    if (is_last_edit and not may_move_a_slice) or not isinstance(source, lattice.Lattice):
        raise FractalError(
            "--side goes with --slice, or with a slice that moves through a lattice."
        )
    return source._with(_side=Side(options.side))


def _shaped(
    source: Fractal | Sampled, options: SourceOptions, folder: Path | None
) -> Fractal | Sampled:
    if options.shape is None and options.trunk is None:
        return source
    with located("shapes and trunks need a set made of affine pieces"):
        pieces = with_pieces(source)
    return shapes.shaped(pieces, options.shape, options.trunk, folder)


def _randomized(source: Fractal | Sampled, options: SourceOptions) -> Fractal | Sampled:
    seed = options.random_seed
    if options.variable is None and options.percolate is None:
        if seed:
            raise FractalError("--random-seed goes with --percolate or --variable.")
        return source
    fractal = with_pieces(source)
    if options.variable is not None:
        rules = random_sets.rules_of(fractal)
        fractal = random_sets.v_variable(rules, v=options.variable, seed=seed)
    if options.percolate is not None:
        fractal = random_sets.percolation(fractal, options.percolate, seed=seed)
    return fractal


def with_pieces(source: Fractal | Sampled) -> Fractal:
    """The source as a piece graph. One that is known only by samples is refused."""
    return source if isinstance(source, Fractal) else source.to_fractal()
