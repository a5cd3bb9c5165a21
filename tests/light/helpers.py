"""Small pictures whose light is known."""

import numpy as np

import fractal3d as f3
from fractal3d.coloring.srgb import LUMINANCE

CUBE = [[[1, 1], [1, 1]], [[1, 1], [1, 1]]]
FROM_X = f3.Camera(position=(3, 0.5, 0.5), target=(0.5, 0.5, 0.5), fov=30)
INSIDE = f3.Camera(position=(0.4, 0.18, 0.44), target=(0.56, 0.62, 0.52), fov=70)

DARK_ROOM = {
    "material": "matte",
    "color": "white",
    "lights": [],
    "environment": "black",
    "ground": False,
    "haze": 0,
    "denoise": False,
    "quality": "best",
    "samples": 8,
    "resolution": (48, 48),
}


def radiance(source=CUBE, **options):
    return f3.render(source, **DARK_ROOM | options).linear


def pixels(source="menger", **options):
    return np.asarray(f3.render(source, **{"resolution": (96, 72)} | options)).astype(float)


def gray(image):
    return np.asarray(image, float)[..., :3] @ LUMINANCE


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))
