"""One scene, for this renderer and for Mitsuba 3. benchmarks/light.py uses it too.

The translation follows what users are told about lights and materials, and shares no code with the
renderer, so that a mistake there is not repeated here. Choose Mitsuba's variant before calling it.
"""

import math
import warnings
from dataclasses import dataclass
from functools import cache

import mitsuba as mi
import numpy as np
from PIL import ImageColor

import fractal3d as f3
from fractal3d.zoom.view import View

UP = (0, 0, 1)
GLASS_INDEX = 1.5
TILE_SIDE = 32  # left to Mitsuba, this and so its noise would depend on the number of cores
MATTE = f3.Material("matte", color="#e0c090")
WHITE_SKY = f3.Environment("white")

# Mitsuba's panoramas have y up and z in the middle column; ours have z up and x there.
WORLD_FROM_PANORAMA = np.array([[0, 0, 1, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1]], float)


@dataclass(frozen=True, kw_only=True)
class Scene:
    source: object
    order: int | None
    camera: f3.Camera  # with a position and a target
    material: f3.Material = MATTE  # with a color
    lights: tuple[f3.Light, ...] = ()  # suns and lamps of size 0, and panels with a target
    environment: f3.Environment = WHITE_SKY
    bounces: int = 3
    resolution: tuple[int, int] = (96, 72)


def our_picture(scene, **options):
    """The background is transparent, so `linear` holds only the light that comes from the set."""
    return f3.render(
        scene.source,
        order=scene.order,
        camera=scene.camera,
        material=scene.material,
        lights=scene.lights,
        environment=scene.environment,
        bounces=scene.bounces,
        resolution=scene.resolution,
        quality="best",
        background="transparent",
        ground=False,
        haze=0,
        **options,
    )


def mitsuba_radiance(loaded, samples, seed=0):
    """(height, width, 3), of what `mitsuba_scene` returned."""
    return np.array(mi.render(loaded, spp=samples, seed=seed))


def mitsuba_scene(scene, sampler="multijitter"):
    vertices, faces = triangles(scene.source, scene.order)
    length = float(np.ptp(vertices, axis=0).max())
    hides_sky = not scene.material.emission  # the switch would hide a glowing set too
    parts = {
        "type": "scene",
        "integrator": {
            "type": "path",
            "max_depth": scene.bounces + 1,
            "hide_emitters": hides_sky,
            "block_size": TILE_SIDE,
        },
        "sensor": _sensor(scene, sampler),
        "set": _shape(vertices, faces, scene.material),
    }
    if scene.environment.source != "black":  # Mitsuba would spend shadow rays on it
        parts["environment"] = _environment(scene.environment)
    for number, light in enumerate(scene.lights):
        parts[f"light_{number}"] = _light(light, length)
    return mi.load_dict(parts)


@cache
def triangles(source, order):
    """The vertices and faces of its mesh, put back in the set's own coordinates."""
    with warnings.catch_warnings(action="ignore", category=f3.FractalWarning):  # of loose parts
        mesh = f3.mesh(source, order=order, contacts="keep").to_trimesh()
    low, high = View.whole(f3.load(source)._graph, order).extent
    scale = np.max(high - low) / mesh.extents.max()
    return low + scale * (mesh.vertices - mesh.bounds[0]), np.array(mesh.faces)


def linear_color(name):
    encoded = np.array(ImageColor.getrgb(name)) / 255
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


def _rgb(color, factor=1.0):
    return {"type": "rgb", "value": (factor * linear_color(color)).tolist()}


def _aimed(position, target):
    return mi.ScalarTransform4f().look_at(origin=position, target=target, up=UP)


def _sensor(scene, sampler):
    width, height = scene.resolution
    return {
        "type": "perspective",
        "fov": scene.camera.fov,
        "fov_axis": "y",
        "to_world": _aimed(scene.camera.position, scene.camera.target),
        "sampler": {"type": sampler},
        "film": {
            "type": "hdrfilm",
            "width": width,
            "height": height,
            "rfilter": {"type": "tent"},
            "sample_border": True,  # or its filter is cut off at the edge of the picture
        },
    }


def _shape(vertices, faces, material):
    properties = mi.Properties()
    properties["bsdf"] = mi.load_dict(_bsdf(material))
    if material.emission:
        radiance = _rgb(material.color, material.emission)
        properties["emitter"] = mi.load_dict({"type": "area", "radiance": radiance})
    mesh = mi.Mesh("set", len(vertices), len(faces), props=properties)  # so with face normals
    buffers = mi.traverse(mesh)
    buffers["vertex_positions"] = vertices.astype(np.float32).ravel()
    buffers["faces"] = faces.astype(np.uint32).ravel()
    buffers.update()
    return mesh


def _bsdf(material):
    color = _rgb(material.color)
    if material.metallic == 1:
        roughness = material.roughness
        return {"type": "principled", "base_color": color, "metallic": 1.0, "roughness": roughness}
    if material.preset == "glass" and material.color == "white":
        return {"type": "dielectric", "int_ior": GLASS_INDEX, "ext_ior": 1.0}
    if material.preset == "matte":
        return {"type": "diffuse", "reflectance": color}
    raise ValueError(f"Mitsuba has nothing quite like {material}")


def _environment(environment):
    if not environment.source.endswith((".hdr", ".exr")):
        return {"type": "constant", "radiance": _rgb(environment.source, environment.power)}
    turn = mi.ScalarTransform4f().rotate(UP, environment.azimuth)
    return {
        "type": "envmap",
        "filename": environment.source,
        "scale": environment.power,
        "to_world": turn @ mi.ScalarTransform4f(WORLD_FROM_PANORAMA.tolist()),
    }


def _light(light, length):
    """Its power is the radiance of white paper that faces it, from half a length away."""
    irradiance = math.pi * light.power
    if light.kind == "sun":
        azimuth = math.radians(light.azimuth)
        elevation = math.radians(light.elevation)
        toward = (math.cos(azimuth), math.sin(azimuth), math.tan(elevation))
        return {
            "type": "directional",
            "direction": (-np.array(toward) / np.linalg.norm(toward)).tolist(),
            "irradiance": _rgb(light.color, irradiance),
        }
    intensity = irradiance * (length / 2) ** 2
    if light.kind == "lamp":
        position = list(light.position)
        return {"type": "point", "position": position, "intensity": _rgb(light.color, intensity)}
    side = light.size * length
    return {
        "type": "rectangle",
        "to_world": _aimed(light.position, light.target).scale(side / 2),
        "bsdf": {"type": "diffuse", "reflectance": _rgb("black")},
        "emitter": {"type": "area", "radiance": _rgb(light.color, intensity / side**2)},
    }
