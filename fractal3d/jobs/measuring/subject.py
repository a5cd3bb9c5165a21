"""What is measured: data or a rule, and each measure of it by the best means that it allows."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ...analysis import dimension as formulas
from ...analysis import slices
from ...analysis.estimates import sets
from ...analysis.estimates.data import box_dimension, correlation_dimension
from ...analysis.estimates.lacunarity import lacunarity_of
from ...analysis.estimates.reporting import reported
from ...analysis.result import Dimension, Lacunarity, Spectrum
from ...analysis.spectra.formulas import by_formula
from ...analysis.spectra.sandbox import Sandbox, spectrum_of
from ...errors import FractalError, warn
from ...functions.points import PointCloud
from ...functions.sampled import Sampled
from ...model.constructors.lattice import Lattice
from ...model.fractal import Fractal, PlaneSlice
from ...options import SourceOptions
from ...options.analysis import MeasureOptions
from ...sources.data.reading import read_data
from ...sources.data.records import SHORTEST_DATA, Cloud, Data, Raster, Reading
from ...sources.loading import Loader
from ...sources.readers import formats

Result = TypeVar("Result", Dimension, Spectrum, Lacunarity)

_POINTS = 100_000  # that stand for a rule
_Q_OF_METHOD = {"information": 1.0, "correlation": 2.0}
_FORMULA_QS = tuple(np.arange(-10, 10.25, 0.25).tolist())
_SHORTEST_COUNTED = 8  # cells: a smaller array is a generator even with `boxes`


class Subject:
    def __init__(
        self,
        source: Any,
        options: MeasureOptions,
        edits: SourceOptions | None = None,
        *,
        needs_rule: bool = False,
        shortest: int | None = None,
    ) -> None:
        """`edits` other than a swap or a trim make a rule of the source, as `needs_rule` does.

        An array with fewer than `shortest` cells along every axis is a generator.
        """
        self.options = options
        edits = edits or SourceOptions()
        is_edited = replace(edits, swap=False, trim=False) != SourceOptions()
        shortest = shortest or (_SHORTEST_COUNTED if options.boxes else SHORTEST_DATA)
        reading = Reading(
            options.read_as,
            shortest,
            options.threshold,
            options.invert,
            edits.swap,
            options.columns,
        )
        self.data: Data | None = None
        self.rule: Fractal | Sampled | None = None
        if not (needs_rule or is_edited):
            self.data = read_data(source, reading)
        if self.data is not None:
            self.notes = self.data.notes
            return
        if reading.selects_cells or options.columns or options.read_as in ("picture", "points"):
            raise FractalError(
                "--threshold, --invert, --columns and --read-as picture or points are for data as "
                "they are, and this is taken as a rule."
            )
        self.rule = Loader().load(source, replace(edits, read_as=options.read_as))
        if needs_rule and isinstance(self.rule, PointCloud):
            raise FractalError(
                f"{self.rule.name} is points, and --order, --neighbors and files of maps are for "
                "a rule. Drop them, and the points are measured."
            )
        self.notes = (*self.rule.notes, *self._why_a_generator(source))

    def _why_a_generator(self, source: Any) -> tuple[str, ...]:
        """Where it could have been a picture."""
        rule = self.rule
        if self.options.read_as or type(rule) is not Lattice or len(rule._generators) > 1:
            return ()
        shape = rule._generators[0].tensor.shape
        suffix = Path(source).suffix.lower() if isinstance(source, str | os.PathLike) else ""
        is_binary = hasattr(source, "__array__") or suffix in formats.BINARY_SUFFIXES
        is_large = max(shape) >= SHORTEST_DATA and not isinstance(source, Fractal)
        if not (is_binary or is_large) or rule.space > 3:
            return ()
        cells = "x".join(map(str, rule._generators[0].sides))
        return (f"read as a generator of {cells} cells; --read-as picture measures it as it is",)

    @property
    def space(self) -> int:
        return (self.rule or self._samples).space

    def dimension(self) -> Dimension:
        if self.options.method == "set":
            return self._noted(self._of_set())
        return self._noted(self._of_measure(self.options.method))

    def spectrum(self) -> Spectrum:
        qs = self.options.q
        exact = self._exact_spectrum(qs or _FORMULA_QS)
        return self._noted(exact or spectrum_of(self._samples, qs, self.options.range))

    def lacunarity(self) -> Lacunarity:
        return self._noted(lacunarity_of(self._samples, self.options.range))

    def _noted(self, result: Result) -> Result:
        return replace(result, notes=self.notes)

    @property
    def _counts_boxes(self) -> bool:
        return self.options.boxes or self.options.range is not None

    def _of_set(self) -> Dimension:
        rule = self.rule
        stated = self.options.range
        if rule is None:
            _warn_of_a_full_array(self._samples)
            return box_dimension(self._samples, stated)
        if isinstance(rule, Sampled):
            exact = None if self._counts_boxes else formulas.of_sampled(rule)
            return exact or sets.of_samples(rule, stated)
        if not self._counts_boxes:
            return formulas.of_fractal(rule)
        if isinstance(rule, PlaneSlice):
            return slices.by_boxes(rule, stated)
        if rule.space > 3:
            return box_dimension(self._samples, stated)
        of_tips = sets.by_boxes(rule._graph, stated)
        return formulas.with_trunks(of_tips, rule._graph) if formulas.has_trunks(rule) else of_tips

    def _of_measure(self, method: str) -> Dimension:
        q = _Q_OF_METHOD[method]
        exact = self._exact_spectrum((q,))
        if exact is not None:
            (value,) = exact.dimensions
            return Dimension(
                value, "exact", f"{method} dimension, by {exact.method}", value / self.space
            )
        data = self._samples
        if isinstance(data, Cloud) and method == "correlation":
            return correlation_dimension(data, self.options.range)
        sandbox = Sandbox(data)
        line = sandbox.line(q, self.options.range)
        found = reported(line, sandbox.series(q), sandbox.extent, data.space, sandbox.unit)
        return replace(found, method=f"{method} dimension, from {found.method}")

    def _exact_spectrum(self, qs: tuple[float, ...]) -> Spectrum | None:
        rule = self.rule
        if self._counts_boxes or not isinstance(rule, Fractal) or isinstance(rule, PlaneSlice):
            return None
        return by_formula(rule, qs)

    @cached_property
    def _samples(self) -> Data:
        if self.rule is None:
            assert self.data is not None
            return self.data
        rule = self.rule._bare() if isinstance(self.rule, Fractal) else self.rule
        points = rule.points(_POINTS)
        if isinstance(rule, Lattice):  # an axis that is never cut is only a slab's thickness
            points[:, np.all([np.equal(one.sides, 1) for one in rule._generators], axis=0)] = 0
        return Cloud(points)


def _warn_of_a_full_array(data: Data) -> None:
    if not isinstance(data, Raster) or data.masses is None:
        return
    if data.kept.all() and np.ptp(data.masses):
        warn(
            "no cell of the array is 0, so its set is all of it. Give --threshold for a gray "
            "picture, --spectrum for a measure, or --read-as points for rows of coordinates."
        )
