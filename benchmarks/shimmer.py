"""How much a picture shimmers while the camera creeps. The tests use the measure too."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PIL import Image

import fractal3d as f3
from fractal3d.pictures.lens import Z_UP, Lens, rotation_matrix

from .harness.rows import Row, verdict
from .harness.running import VIEW

SIZE = (480, 270)
CREEP = 0.1  # pixels a frame
SPONGE_RADIUS = np.sqrt(0.5)  # to its upright edges
TARGET = 0.4


class Shimmer(NamedTuple):
    """In gray levels, over the whole frame."""

    second_difference: float  # in time: the root mean square
    neighbor_difference: float  # the mean


def creeping_frames(
    camera: f3.Camera, motion: str, frames: int = 6, enlargement: int = 1
) -> list[Image.Image]:
    """In an orbit the sponge's upright edges creep at that speed, and in a pan all of it does."""
    position = np.array(camera.position)
    target = np.array(camera.target)
    lens = Lens.aimed(position, target, Z_UP, camera)
    images = []
    for frame in range(frames):
        way = frame * CREEP * lens.pixel(SIZE[1])
        if motion == "orbit":
            turn = rotation_matrix(Z_UP * way / SPONGE_RADIUS)
            moved = replace(camera, position=target + turn @ (position - target))
        else:
            step = way * lens.axes[0]
            moved = replace(camera, position=position + step, target=target + step)
        picture = f3.render("menger", camera=moved, resolution=enlargement * np.array(SIZE))
        images.append(Image.fromarray(np.asarray(picture)).resize(SIZE, Image.Resampling.BOX))
    return images


def shimmer(images: list[Image.Image]) -> Shimmer:
    grays = np.array([image.convert("L") for image in images], float)
    neighbors = np.mean([np.abs(np.diff(grays, axis=axis)).mean() for axis in (1, 2)])
    return Shimmer(float(np.sqrt(np.mean(np.diff(grays, 2, axis=0) ** 2))), float(neighbors))


def bench_shimmer() -> Iterator[Row]:
    for motion in ("orbit", "pan"):
        ours = shimmer(creeping_frames(VIEW, motion))
        large = shimmer(creeping_frames(VIEW, motion, enlargement=4))
        ratio = ours.second_difference / ours.neighbor_difference
        yield Row(
            f"the sponge's shimmer in a slow {motion}, 480×270, `good`",
            f"{ours.second_difference:.2g} gray levels",
            f"ours four times as large, scaled down: {large.second_difference:.2g}",
            f"{ratio:.2f} of the difference between neighboring pixels",
            f"at most {TARGET}",
            verdict(ratio <= TARGET),
        )
