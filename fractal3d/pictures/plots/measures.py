"""The plots of a fitted dimension, a spectrum and a lacunarity."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...analysis.result import Dimension, Lacunarity, Spectrum, with_error
from ...model.numbers import Array
from .figures import ACCENT, INK, label_axes, new_figure

_GRAY = "#8a939e"
_RANGE_COLOR = "#fbeee6"
_LEAST_STRIDE = 1.9  # the ratio of the two sides that a local slope is taken between
_LEAST_WINDOW = 0.25  # of slopes, each way from the fitted one
_MARKED_QS = (0, 1, 2)


def dimension_plot(dimension: Dimension) -> Any:
    """The counts with the fitted line, and below them the local dimensions: minus the slopes."""
    figure = new_figure(6.4, 6.2)
    above, below = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    sides = np.array(dimension._sides())
    fitted = np.array(dimension._are_fitted())
    counts = np.array(dimension.corrected_counts)
    slope = dimension.value if dimension.tips is None else dimension.tips
    ends = sides[fitted][[0, -1]]
    for axes in (above, below):
        axes.axvspan(*ends, color=_RANGE_COLOR)
    place = below.get_xaxis_transform()
    below.text(
        np.sqrt(ends.prod()), 0.04, "fitted range", transform=place, ha="center", color=ACCENT
    )

    counted = np.array(dimension.box_counts, float)
    is_corrected = not np.allclose(counts, counted, rtol=0.01, atol=0.5)
    if is_corrected:
        raw = {"color": _GRAY, "markersize": 4, "linestyle": "", "marker": "+"}
        above.plot(sides, counted, label="counted", **raw)
        below.plot(*_local_slopes(sides, counted), **raw)
    above.loglog(
        sides,
        counts,
        "o",
        color=INK,
        markersize=3.5,
        label="corrected" if is_corrected else "counted",
    )
    level = np.exp(np.mean(np.log(counts[fitted]) + slope * np.log(sides[fitted])))
    label = f"dimension {dimension._counted_figure()}"
    above.plot(ends, level / ends**slope, color=ACCENT, linewidth=1.4, label=label)
    above.set_title(
        "box counting of the tips" if dimension.tips is not None else dimension.method, fontsize=10
    )
    label_axes(above, "", "boxes")
    above.legend(frameon=False)

    middles, slopes = _local_slopes(sides, counts)
    error = dimension.error or 0
    below.fill_between(ends, slope - error, slope + error, color=ACCENT, alpha=0.2, linewidth=0)
    below.plot(ends, [slope, slope], color=ACCENT, linewidth=1.4)
    below.plot(middles, slopes, "o-", color=INK, markersize=3, linewidth=0.7)
    in_range = slopes[(middles >= ends[0]) & (middles <= ends[1])]
    window = max(_LEAST_WINDOW, 1.5 * error, 1.5 * np.abs(in_range - slope).max(initial=0))
    below.set_ylim(slope - window, slope + window)
    label_axes(below, _side_label(dimension.unit), "local dimension")
    return figure


def _local_slopes(sides: Array, counts: Array) -> tuple[Array, Array]:
    """Each is taken over about an octave."""
    later = np.searchsorted(sides, _LEAST_STRIDE * sides)
    first = np.flatnonzero(later < len(sides))
    last = later[first]
    slopes = np.log(counts[first] / counts[last]) / np.log(sides[last] / sides[first])
    return np.sqrt(sides[first] * sides[last]), slopes


def _side_label(unit: str) -> str:
    return f"side of a box, in {unit}" if unit else "side of a box"


def spectrum_plot(spectrum: Spectrum) -> Any:
    figure = new_figure(9.6, 4.2)
    left, right = figure.subplots(1, 2)
    by_q = np.argsort(spectrum.q)
    q, dimensions, alpha, f = (
        np.array(values)[by_q]
        for values in (spectrum.q, spectrum.dimensions, spectrum.alpha, spectrum.f)
    )
    errors = None if spectrum.errors is None else np.array(spectrum.errors)[by_q]
    style = "-" if errors is None else "o-"
    left.errorbar(q, dimensions, errors, fmt=style, color=INK, markersize=3.5, capsize=2)
    right.plot(alpha, f, style, color=INK, markersize=3.5)
    lines = []
    for place in np.flatnonzero(np.isin(q, _MARKED_QS)):
        left.plot(q[place], dimensions[place], "o", color=ACCENT, zorder=3)
        right.plot(alpha[place], f[place], "o", color=ACCENT, zorder=3)
        error = None if errors is None else float(errors[place])
        lines.append(f"D({q[place]:g}) = {with_error(dimensions[place], error)}")
    left.text(
        0.97, 0.97, "\n".join(lines), transform=left.transAxes, ha="right", va="top", color=ACCENT
    )
    for limits, values in (
        (left.set_ylim, dimensions),
        (right.set_xlim, alpha),
        (right.set_ylim, f),
    ):
        if np.ptp(values) < _LEAST_WINDOW:  # an even measure, whose noise should not look like form
            limits(values.mean() - _LEAST_WINDOW, values.mean() + _LEAST_WINDOW)
    label_axes(left, "q", "D(q)")
    label_axes(right, "α", "f(α)")
    figure.suptitle(f"{spectrum.kind}: {spectrum.method}", fontsize=10)
    return figure


def lacunarity_plot(lacunarity: Lacunarity) -> Any:
    from matplotlib.ticker import MaxNLocator

    figure = new_figure(6.4, 4.4)
    axes = figure.subplots()
    axes.loglog(lacunarity.sizes, lacunarity.values, "o-", color=INK, markersize=3.5)
    axes.axhline(1, color=_GRAY, linewidth=0.8)
    axes.set_ylim(0.95, max(1.5, 1.1 * max(lacunarity.values)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    if max(lacunarity.values) < 10:
        axes.yaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10]))
    label_axes(axes, _side_label(lacunarity.unit), "lacunarity")
    return figure
