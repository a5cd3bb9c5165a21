"""Mitsuba cannot hold a limit set, so here the descent stands in for it."""

import pytest

import fractal3d as f3
from fractal3d.tracers.bvh_tracer import BvhTracer

from .subjects import SUBJECTS, Difference, difference, traced

SAMPLES = 16
SUN = f3.Light("sun", size=0, azimuth=20, elevation=35)
LIGHTINGS = {"white sky": {}, "sun": {"lights": (SUN,), "environment": f3.Environment("black")}}

# A cloud has no surface, and each tracer guesses its normals. Under a sky that matters little.
# Under a sun the field tracer's guesses make it about a tenth darker.
TOLERANCES = {
    ("field fractal", "white sky"): Difference(mean=0.01, block=0.03),
    ("field fractal", "sun"): Difference(mean=0.01, block=0.03),
    ("field cloud", "white sky"): Difference(mean=0.05, block=0.14),
    ("field cloud", "sun"): Difference(mean=0.16, block=0.35),
}


@pytest.mark.parametrize(("name", "lighting"), TOLERANCES)
def test_the_field_tracer_is_lit_as_the_descent_is(name, lighting):
    subject = SUBJECTS[name]
    scene = subject.scene(**LIGHTINGS[lighting])
    marched = traced(scene, subject.tracer, SAMPLES)
    descended = traced(scene, BvhTracer, SAMPLES)
    found = difference(marched.radiance, descended.radiance)
    print(f"{found.mean:+.2%} in the mean, {found.block:.2%} in the worst block")
    assert abs(found.mean) < TOLERANCES[name, lighting].mean
    assert found.block < TOLERANCES[name, lighting].block
