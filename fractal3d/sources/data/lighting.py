"""Flat-field correction: dividing a photo by the smooth light that falls on its paper.

The logarithm of the light is a polynomial, fitted first to the margins and then to all pixels that
agree with it. Unlike a filter, that does not take a filled shape for a shadow.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.legendre import legvander

from ...model.numbers import Array

_SAMPLES = 64  # along each side
_LEAST_SIDE = 32  # pixels
_MARGIN = 0.1  # of a side
_DEGREES = (1, 2, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6)  # of the fits in turn
_BLACK = 0.01  # of the brightest pixel: added, so that every pixel has a logarithm

# Differences of the logarithm, and so about shares of the light
_GRAIN = 0.07  # how far the paper may stray from the fit
_UNEVEN = 0.15  # light that differs by less is left as it is
_INK = 0.25

_LEAST_PAPER = 0.4  # of the picture
_LEAST_PAPER_IN_MARGINS = 0.75
_DIMMEST_PAPER = 0.1  # of the brightest pixel. A darker background shows only noise
_LEVELS = 100  # quantiles of the paper's brightness, among which smooth light leaves no gap
_OUTLIERS = 0.04  # at each end of the paper's range of light

_SHADED_MARGINS = 0.15  # a shadow comes from outside, and covers at least so much of them
_LEAST_LIT_MARGINS = 0.15
_PLAIN_SHADOW = 0.7  # of its pixels are about equally bright
_INK_IN_SHADOW = 0.5  # of that brightness, at most
_LEAST_INK = 0.005  # of its pixels


def uneven_light(gray: Array) -> Array | None:
    """The light at each pixel, as a share of the brightest.

    None unless the picture is clearly ink on plain paper, and the light on that clearly varies.
    """
    if min(gray.shape) < _LEAST_SIDE or gray.min() < 0 or gray.max() <= 0:
        return None
    samples = np.log(gray[np.ix_(*_sampled_places(gray))] / float(gray.max()) + _BLACK)
    coefficients = _fitted_light(samples)
    if coefficients is None:
        return None
    fitted = _evaluated(coefficients, samples.shape)
    is_paper = np.abs(samples - fitted) < _GRAIN
    if is_paper.mean() < _LEAST_PAPER or is_paper[_margins()].mean() < _LEAST_PAPER_IN_MARGINS:
        return None
    levels = np.quantile(samples[is_paper], np.linspace(_OUTLIERS, 1 - _OUTLIERS, _LEVELS))
    if np.diff(levels).max() > _GRAIN:  # the fit has bridged an edge between two plain areas
        return None
    dim, bright = np.quantile(fitted[is_paper], [_OUTLIERS, 1 - _OUTLIERS])
    if bright - dim < _UNEVEN or dim < np.log(_DIMMEST_PAPER):
        return None
    # Within a filled shape there is no paper to hold the polynomial.
    on_paper = fitted[is_paper]
    light = np.exp(_evaluated(coefficients, gray.shape).clip(on_paper.min(), on_paper.max()))
    shares = (gray / np.float32(gray.max()) + _BLACK) / light
    has_ink = np.count_nonzero(np.abs(np.log(shares)) > _INK) >= min(gray.shape)
    return np.asarray(light / light.max()) if has_ink else None


def seems_a_shadow(gray: Array, kept: Array) -> bool:
    """Whether what is kept, or the rest, is a plain, dimmer part of the paper with ink in it."""
    places = np.ix_(*_sampled_places(gray))
    samples = gray[places].astype(float)
    is_kept = kept[places]
    return _is_shade(samples, is_kept) or _is_shade(samples, ~is_kept)


def _is_shade(samples: Array, part: Array) -> bool:
    if not _SHADED_MARGINS < part[_margins()].mean() < 1 - _LEAST_LIT_MARGINS:
        return False
    shade = samples[part]
    level = np.median(shade)
    is_plain = np.mean(np.abs(shade - level) < _INK * level) > _PLAIN_SHADOW
    has_ink = np.mean(shade < _INK_IN_SHADOW * level) > _LEAST_INK
    paper = np.median(samples[~part])
    is_dimmed_paper = _INK * paper < level < paper
    return bool(is_plain and has_ink and is_dimmed_paper)


def _sampled_places(gray: Array) -> list[Array]:
    return [np.linspace(0, side - 1, _SAMPLES).round().astype(int) for side in gray.shape]


def _margins() -> Array:
    is_outer = np.abs(np.linspace(-1, 1, _SAMPLES)) > 1 - 2 * _MARGIN
    return np.logical_or.outer(is_outer, is_outer)


def _fitted_light(samples: Array) -> Array | None:
    """Legendre coefficients, by trimmed least squares. None if the paper is of one brightness."""
    is_paper = _margins()
    if np.mean(samples[is_paper] == np.median(samples[is_paper])) > 1 / 2:
        return None
    for degree in _DEGREES:
        along = legvander(np.linspace(-1, 1, _SAMPLES), degree)
        is_used = np.add.outer(range(degree + 1), range(degree + 1)) <= degree
        terms = np.einsum("ri,cj->rcij", along, along)[:, :, is_used]
        coefficients = np.zeros(is_used.shape)
        coefficients[is_used] = np.linalg.lstsq(terms[is_paper], samples[is_paper], rcond=None)[0]
        misses = np.abs(samples - _evaluated(coefficients, samples.shape))
        is_paper = misses <= max(_GRAIN, np.median(misses[is_paper]))
    return coefficients


def _evaluated(coefficients: Array, shape: tuple[int, ...]) -> Array:
    down, across = (legvander(np.linspace(-1, 1, side), len(coefficients) - 1) for side in shape)
    return np.asarray((down @ coefficients).astype(np.float32) @ across.T.astype(np.float32))
