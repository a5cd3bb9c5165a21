"""What the looks cost, and the time that the path tracer and Mitsuba 3 take to an equal error."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

import fractal3d as f3
from fractal3d.coloring.srgb import to_srgb

from .harness.rows import Row, compared, faster
from .harness.running import VIEW, MissingPeerError, seconds
from .pictures import SPONGE_FORMULA, frame, mandelbulber

INSIDE = f3.Camera(position=(0.4, 0.18, 0.44), target=(0.56, 0.62, 0.52), fov=70)

# A converged 1920×1080 picture would take the peer half an hour. This is a part of it, with
# pixels of the same size: a sunlit face, and holes of every level.
RESOLUTION = (320, 180)
DETAIL = replace(VIEW, target=(0.97, 0.7, 0.68), fov=5.1)
ORDER = 4
BOUNCES = 6  # as `best` has them
SUN = f3.Light("sun", size=0, azimuth=-15, elevation=48, power=0.7)
SKY = f3.Environment("#b0b8c8")
TARGET = 10

VARIANTS = ("llvm_ad_rgb", "scalar_rgb")
SAMPLERS = ("multijitter", "ldsampler")
SAMPLE_COUNTS = (16, 64, 256)  # ldsampler takes only powers of four
REFERENCE_PASSES = 6  # each with the largest of those counts


class Trial(NamedTuple):
    seconds: float
    error: float


class Reference(NamedTuple):
    image: np.ndarray  # encoded
    variance: float  # of its own noise

    @classmethod
    def of(cls, passes: list[np.ndarray]) -> "Reference":
        """The mean of two halves has a quarter of the variance of their difference."""
        halves = encoded(np.mean(passes[::2], axis=0)) - encoded(np.mean(passes[1::2], axis=0))
        return cls(encoded(np.mean(passes, axis=0)), float(np.mean(halves**2)) / 4)

    def error(self, radiance: np.ndarray) -> float:
        """The root mean square, without the part that is the reference's."""
        return float(np.sqrt(np.mean((encoded(radiance) - self.image) ** 2) - self.variance))


def encoded(radiance: np.ndarray) -> np.ndarray:
    return to_srgb(np.clip(radiance, 0, 1))


def seconds_to_reach(error: float, trials: list[Trial]) -> float:
    """By the power law through the two trials that are nearest to that error."""
    first, second = sorted(trials, key=lambda trial: abs(np.log(trial.error / error)))[:2]
    exponent = np.log(second.seconds / first.seconds) / np.log(second.error / first.error)
    return float(first.seconds * (error / first.error) ** exponent)


def lit_frame(look: str, camera: f3.Camera) -> float:
    options = {"quality": "good", "repeats": 1, "look": look, "camera": camera}
    frame(resolution=(16, 9), **options)  # loads the kernels
    return frame(**options)


def bench_looks() -> Iterator[Row]:
    times = {look: lit_frame(look, VIEW) for look in f3.looks()}
    work = f"the sponge, `good`, in {len(times)} looks"
    yield faster(
        work, times, "Mandelbulber, in its one plain look", mandelbulber(SPONGE_FORMULA), 3
    )
    slowest = max(times, key=times.get)
    work = f"the sponge in {slowest} from inside, where it fills the picture"
    yield compared(work, lit_frame(slowest, INSIDE), "ours from outside", times[slowest])


def bench_mitsuba() -> Iterator[Row]:
    """Each time is the better of two, so that it holds no compiling. Nor does it hold loading."""
    if find_spec("mitsuba") is None:
        raise MissingPeerError("needs the package mitsuba")
    import mitsuba as mi

    from tests.reference.scenes import Scene, mitsuba_radiance, mitsuba_scene, our_picture

    scene = Scene(
        source="menger",
        order=ORDER,
        camera=DETAIL,
        lights=(SUN,),
        environment=SKY,
        bounces=BOUNCES,
        resolution=RESOLUTION,
    )

    def variant_seconds(variant: str) -> float:
        try:
            mi.set_variant(variant)
        except ImportError:  # it needs LLVM
            return np.inf
        loaded = mitsuba_scene(scene)
        return seconds(lambda: mitsuba_radiance(loaded, SAMPLE_COUNTS[1]), 2)

    variant = min(VARIANTS, key=variant_seconds)
    mi.set_variant(variant)
    peers = {sampler: mitsuba_scene(scene, sampler) for sampler in SAMPLERS}
    seeds = range(1, REFERENCE_PASSES + 1)  # the trials have the seed 0
    reference = Reference.of(
        [mitsuba_radiance(peers[SAMPLERS[0]], SAMPLE_COUNTS[-1], seed) for seed in seeds]
    )

    def trial(render: Callable[[], np.ndarray]) -> Trial:
        pictures = []
        return Trial(seconds(lambda: pictures.append(render()), 2), reference.error(pictures[-1]))

    trials = {
        sampler: [trial(partial(mitsuba_radiance, loaded, count)) for count in SAMPLE_COUNTS]
        for sampler, loaded in peers.items()
    }

    def row(work: str, **options: object) -> Row:
        ours = trial(lambda: our_picture(scene, **options).linear)
        peer, sampler = min((seconds_to_reach(ours.error, trials[name]), name) for name in trials)
        peer_name = f"Mitsuba ({variant}, {sampler}), not denoised"
        return faster(
            f"{work}, to an error of {ours.error:.2g}", ours.seconds, peer_name, peer, TARGET
        )

    yield row(f"a detail of the order-{ORDER} sponge, 320×180, `best`, denoised")
    yield row("the same, not denoised", denoise=False).without_target()
