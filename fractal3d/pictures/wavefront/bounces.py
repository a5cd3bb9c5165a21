"""The stages that carry paths on from their vertices, and that finish them."""

from __future__ import annotations

import math

from ...coloring.kernels import luminance
from ...kernels.jit import kernel, signed, unsigned
from ...kernels.scalars import fraction
from ...kernels.vectors import dot, largest, loaded, product, scaled, store
from ...model.numbers import Array
from ..lighting.scattering import density_of, scatter, scatter_at_glass
from .records import IN_AIR, Queues, Stage, write_ray
from .sampling import CHOOSING, SCATTERING, Numbers, pair_at
from .vertices import leaving, read_vertex, surface_at

_DIFFUSE_ALPHA = 0.12  # the least of a highlight that is seen in a diffuse surface
_ROUGH_ALPHA = 0.1
_CAUSTIC_DENSITY = 0.3  # as a diffuse ray's, so that a sun seen through glass makes no fireflies
_SURE_BOUNCES = 2  # before Russian roulette
_SURE_WEIGHT = 0.6  # a path that carries this much always goes on
_DIGITS_OF_CHOICE = 16  # what is left of a number after so many steps serves as another


@kernel
def scatter_rays(stage: Stage, queues: Queues, numbers: Numbers, count: int, bounce: int) -> int:
    """Queue a ray from each vertex whose path survives. Returns how many."""
    rays = 0
    for row in range(count):
        queued = queues.vertices[row]
        vertex = read_vertex(queued)
        surface = surface_at(stage, queued)
        pixel = queues.pixels[queued.sample]
        pair = pair_at(numbers, pixel, bounce, SCATTERING)
        choice, roulette = pair_at(numbers, pixel, bounce, CHOOSING)
        glass = signed(queued.glass)
        density = math.inf  # where no bright part of the sky could be sampled instead
        if stage.materials.records[unsigned(vertex.material)].is_glass:
            scattered = scatter_at_glass(surface, vertex.color, glass != IN_AIR, pair, choice)
            if queued.least_alpha > _ROUGH_ALPHA:
                density = _CAUSTIC_DENSITY
            if dot(scattered.direction, vertex.normal) < 0:
                glass = vertex.material if glass == IN_AIR else IN_AIR
        else:
            scattered = scatter(surface, pair)
            if stage.panorama.is_peaked:
                density = max(density_of(surface, scattered.direction), 1e-30)
        weight = product(loaded(queued.weight), scattered.weight)
        survival = 1.0 if bounce < _SURE_BOUNCES else min(largest(weight) / _SURE_WEIGHT, 1.0)
        if not (roulette < survival and largest(weight) > 0):
            continue

        # The end of the reach is spread out, so that nothing pops as it comes within it.
        reach = stage.method.reach * (1 + fraction(choice * _DIGITS_OF_CHOICE)) / 2
        spread = stage.method.spread * scattered.spread if glass == IN_AIR else 0.0
        ray = leaving(vertex, scattered.direction, reach, spread)
        write_ray(queues.rays[unsigned(rays)], ray, stage.clips)
        path = queues.paths[unsigned(rays)]
        store(path.weight, scaled(weight, 1 / survival))
        path.density = density
        path.is_diffuse = scattered.spread == 1
        blur = 0.0 if stage.method.is_exact else min(scattered.spread, _DIFFUSE_ALPHA)
        path.least_alpha = max(queued.least_alpha, blur)
        path.sample = queued.sample
        path.glass = glass
        rays += 1
    return rays


@kernel
def finish_paths(secondaries: Array, brightest: float) -> None:
    """Clamp fireflies, and note the squares from which the denoiser learns the variance."""
    for row in range(len(secondaries)):
        secondary = secondaries[row]
        bounced = loaded(secondary.bounced)
        if largest(bounced) > brightest:
            bounced = scaled(bounced, brightest / largest(bounced))
            store(secondary.bounced, bounced)
        estimate = luminance(loaded(secondary.bounced_estimate))
        secondary.square = luminance(bounced) ** 2 / (estimate + 1e-20)
