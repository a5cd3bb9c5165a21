"""Estimated dimensions of thirty known sets, beside PoreSpy's box counting."""

import time
from collections.abc import Callable, Iterator

import numpy as np

import fractal3d as f3

from . import known_sets
from .harness.rows import Row, compared, verdict
from .harness.running import MissingPeerError

SEEDS = range(10, 14)  # each set comes in every style
PEER_SIDES = [2, 4, 8, 16, 32, 64]  # pixels. It also runs with its own, and the better counts
PEER_OWN_SIDES = 10
PEER_GRID = 256  # cells along the longest side, into which it gets points
BETWEEN_INK_AND_PAPER = 64
MEDIAN_MISS = 0.02
HELD_SHARE = 0.9


def porespy_dimension(mask: np.ndarray, sides: list[int] | int) -> float:
    """The least-squares slope of its counts, which leave out the boxes that are full.

    For a set with an interior that measures the outline, so those sets are not held against it.
    """
    try:
        import porespy
    except ImportError:
        raise MissingPeerError("needs porespy") from None
    porespy.settings.tqdm["disable"] = True
    found = porespy.metrics.boxcount(mask, sides)
    counts = np.array(found.count)
    return -np.polyfit(np.log(found.size[counts > 0]), np.log(counts[counts > 0]), 1)[0]


def mask_of_picture(picture: np.ndarray) -> np.ndarray:
    """The peer is told the background."""
    contrast = np.abs(np.atleast_3d(picture.astype(int) - picture[0, 0])).max(axis=2)
    return contrast >= BETWEEN_INK_AND_PAPER


def mask_of_points(points: np.ndarray) -> np.ndarray:
    offsets = points - points.min(axis=0)
    mask = np.zeros((PEER_GRID, PEER_GRID), bool)
    mask[tuple((offsets / offsets.max() * (PEER_GRID - 1e-6)).astype(int).T)] = True
    return mask


def timed(measure: Callable[[object], object], inputs: list) -> tuple[list, float]:
    measure(inputs[0])  # loads the libraries
    began = time.perf_counter()
    results = [measure(one) for one in inputs]
    return results, (time.perf_counter() - began) / len(inputs)


def spread(misses: np.ndarray, names: np.ndarray) -> str:
    best = misses.argmin()
    worst = misses.argmax()
    return (
        f"{misses[best]:.3f} ({names[best]}) / {np.median(misses):.3f} / "
        f"{misses[worst]:.2f} ({names[worst]})"
    )


def bench_dimensions() -> Iterator[Row]:
    sets, pictures, clouds = zip(*(trial for seed in SEEDS for trial in known_sets.trials(seed)))
    truths = np.array([known.dimension for known in sets])
    names = np.array([known.name for known in sets])
    is_thin = truths < 2 - 1e-6
    for name, inputs, to_mask in (
        ("pictures", pictures, mask_of_picture),
        ("points", clouds, mask_of_points),
    ):
        masks = [to_mask(one) for one in inputs]
        runs = [
            timed(lambda mask, sides=sides: porespy_dimension(mask, sides), masks)
            for sides in (PEER_SIDES, PEER_OWN_SIDES)
        ]
        peer, peer_seconds = min(runs, key=lambda run: np.median(np.abs(run[0] - truths)[is_thin]))
        found, seconds = timed(f3.dimension, inputs)
        misses = np.abs([one.value for one in found] - truths)
        errors = np.array([one.error for one in found])
        peer_misses = np.abs(peer - truths)[is_thin]
        median = np.median(misses[is_thin])
        yield Row(
            f"the miss on {len(set(names[is_thin]))} sets with no interior, from {name}: "
            "best / median / worst",
            spread(misses[is_thin], names[is_thin]),
            f"PoreSpy: {spread(peer_misses, names[is_thin])}",
            f"{np.median(peer_misses) / median:.0f}× nearer in the median",
            f"a median under {MEDIAN_MISS}",
            verdict(median < MEDIAN_MISS),
        )
        yield Row(
            f"the same with the {len(set(names[~is_thin]))} sets that have an interior",
            spread(misses, names),
            "PoreSpy measures their outlines",
            "",
            f"a median under {MEDIAN_MISS}",
            verdict(np.median(misses) < MEDIAN_MISS),
        )
        held = np.mean(misses <= errors)
        yield Row(
            "stated ranges that hold the truth",
            f"{held:.0%}; the median is ± {np.median(errors):.3f}",
            "PoreSpy states none",
            "",
            f"{HELD_SHARE:.0%}",
            verdict(held >= HELD_SHARE),
        )
        yield compared("the mean time for one", seconds, "PoreSpy, given a mask", peer_seconds)
