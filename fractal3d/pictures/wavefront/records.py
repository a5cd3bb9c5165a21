"""The records that pass between the stages of the path tracer, and how rays enter its queues."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...coloring.tables import ColorTables
from ...kernels.jit import helper, unsigned
from ...kernels.vectors import Axes, Vector, dot, loaded, store
from ...model.numbers import Array
from ...tracers import rays as R
from ...tracers.ray_rows import Ray
from ..framebuffer.samples import PRIMARY, SECONDARY
from ..lighting.environment import Panorama
from ..lighting.materials import Materials


class Eye(NamedTuple):
    """The camera."""

    position: Vector
    right: Vector
    up: Vector
    forward: Vector
    width: float
    height: float
    pixel: float  # the width of one, at a distance of 1
    distance: float  # to the target
    orthographic: bool
    aperture: float  # the lens's radius
    focus: float  # the distance that is sharp
    horizon: float  # nothing farther shows


class Subject(NamedTuple):
    """The set, and the floor that it stands on."""

    center: Vector
    radius: float
    up: Vector
    scale: float  # pieces of this size decide the color
    level_ratio: float
    hollowness: float  # how much of the sky the smallest holes are guessed to lose
    is_cloud: bool  # it has no walls, so its levels go by how hollow a point lies
    fades_levels: bool  # they are whole but for a zoom, which fades between them
    floor: float  # its height; minus infinity for none
    floor_is_seen: bool  # otherwise only its shadow is, on the backdrop


class Air(NamedTuple):
    """The sky and the haze."""

    sky_axes: Axes
    sky_power: float
    sky_is_seen: bool
    ambient: Vector  # the sky's mean
    ambient_slopes: Axes  # how light on a surface grows with its normal's x, y and z
    haze: float  # extinction for each unit of length
    haze_light: Vector
    haze_tint: Vector  # of the sunlight that it scatters
    haze_start: float  # distances from the camera
    haze_end: float


class Method(NamedTuple):
    bounces: int
    is_exact: bool  # no clamp, and no other remedy for noise that has a bias
    guesses_the_rest: bool  # the last surface of a path gets ambient light
    scatterings: int  # the most rays of a path after the camera's
    brightest_bounce: float  # a radiance: a path that brings more is a firefly
    dithers_detail: bool
    reach: float  # nothing farther from a surface shades it
    spread: float  # of the footprint of a diffusely scattered ray
    shadow_leak: float  # the light that glass lets into its shadow


# What a scattered ray carries
PATH = np.dtype(
    [
        ("weight", float, 3),
        ("density", float),  # with which its direction was drawn
        ("least_alpha", float),  # once a path is diffuse, sharper highlights would be fireflies
        ("is_diffuse", np.bool_),  # then the sky needs no smoothing
        ("sample", np.uint32),
        ("glass", np.int32),  # the material that the ray is inside, or IN_AIR
    ],
    align=True,
)
IN_AIR = -1

# Where a path has met a surface, and what it carries from there to its sample
VERTEX = np.dtype(
    [
        ("point", float, 3),
        ("normal", float, 3),
        ("to_viewer", float, 3),
        ("color", np.float32, 3),
        ("weight", np.float32, 3),
        ("offset", float),
        ("footprint", float),
        ("least_alpha", np.float32),
        ("material", np.int32),
        ("sample", np.uint32),
        ("glass", np.int32),
    ],
    align=True,
)


class Term(IntEnum):
    """Where the light of a shadow ray goes."""

    DIRECT = 0
    BOUNCED = 1
    GLOW = 2
    FLOOR = 3  # a luminance, in the first channel


# What a shadow ray brings if nothing is in its way
SHADOW = np.dtype([("light", np.float32, 3), ("sample", np.uint32), ("term", np.int32)])


class Stage(NamedTuple):
    """All that the kernels know of a picture. Each field always has one type, or they recompile."""

    eye: Eye
    subject: Subject
    air: Air
    method: Method
    clips: Array  # (k, 4): planes [n, c], such that only the points with n . x <= c show
    colors: ColorTables
    materials: Materials
    lights: Array  # of LIGHT
    panorama: Panorama
    light_level: float  # about how bright its light is: 1 as in the looks, or more

    @property
    def catches_shadows(self) -> bool:
        return self.subject.floor > -np.inf and not self.subject.floor_is_seen

    @property
    def has_glow(self) -> bool:
        return bool(self.air.haze > 0 and self.lights["glow"].any())

    @property
    def has_glass(self) -> bool:
        return bool(self.materials.records["is_glass"].any())


class Queues(NamedTuple):
    """One pass over a tile. The first five have a row for each sample; the others are packed."""

    camera_rays: Array
    pixels: Array  # each sample's place in the sampler's pattern
    distances: Array  # to what its camera ray met
    primary: Array
    secondary: Array
    vertices: Array
    rays: Array
    paths: Array
    hits: Array
    piece_paths: Array
    shadow_rays: Array
    shadows: Array
    shadow_hits: Array

    @classmethod
    def of_size(cls, samples: int, lights: int) -> Queues:
        shadows = samples * (lights + 1)  # with the sky's
        hits = np.zeros((samples, R.HIT_FIELDS))
        hits[:, R.ENTERED_SIZE] = np.inf  # where no tracer is asked for it
        return cls(
            camera_rays=np.empty((samples, R.RAY_FIELDS)),
            pixels=np.empty(samples, np.int32),
            distances=np.empty(samples),
            primary=np.zeros(samples, PRIMARY),
            secondary=np.zeros(samples, SECONDARY),
            vertices=np.empty(samples, VERTEX),
            rays=np.empty((samples, R.RAY_FIELDS)),
            paths=np.empty(samples, PATH),
            hits=hits,
            piece_paths=np.zeros((samples, R.PIECE_PATH_FIELDS), np.int32),
            shadow_rays=np.empty((shadows, R.RAY_FIELDS)),
            shadows=np.empty(shadows, SHADOW),
            shadow_hits=np.empty((shadows, R.HIT_FIELDS)),
        )


@helper
def write_ray(row: Array, ray: Ray, clips: Array) -> None:
    """Cut to where all the planes hold."""
    near = ray.near
    far = ray.far
    for k in range(len(clips)):
        room = clips[k, 3] - dot(loaded(clips[k]), ray.origin)
        rate = dot(loaded(clips[k]), ray.direction)
        if rate < 0:
            near = max(near, room / rate)
        else:
            far = min(far, room / max(rate, 1e-30))
    row[R.ORIGIN], row[R.ORIGIN + 1], row[R.ORIGIN + 2] = ray.origin
    row[R.DIRECTION], row[R.DIRECTION + 1], row[R.DIRECTION + 2] = ray.direction
    row[R.NEAR] = near
    row[R.FAR] = far
    row[R.FOOTPRINT] = ray.footprint
    row[R.FOOTPRINT_SPREAD] = ray.footprint_spread


@helper
def queue_shadow(
    queues: Queues, count: int, ray: Ray, clips: Array, light: Vector, sample: int, term: int
) -> int:
    """Returns the queue's new length."""
    write_ray(queues.shadow_rays[unsigned(count)], ray, clips)
    shadow = queues.shadows[unsigned(count)]
    store(shadow.light, light)
    shadow.sample = sample
    shadow.term = term
    return count + 1
