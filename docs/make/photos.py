"""Photos of the files that `mesh` writes. Mitsuba takes them, since it draws any mesh."""

import os
import re
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import manifold3d
import mitsuba as mi
import numpy as np
import trimesh
from PIL import Image, ImageColor

SIZE = (640, 480)

# The quicker variant aborts with some versions of LLVM, so it needs one to be named.
_VARIANT = "llvm_ad_rgb" if "DRJIT_LIBLLVM_PATH" in os.environ else "scalar_rgb"
_SAMPLES = 64
_FOV = 28  # degrees across
_FILL = 0.92
_TARGET_HEIGHT = 0.42  # of the solid's
_PLYWOOD = 3  # mm
_PLASTIC_COLOR = "#e8743b"
_WOOD_COLOR = "#d7a86e"
_FROM_THE_SIDE = (0.5, -1, 0.5)
_FROM_ABOVE = (0.2, -0.8, 1)
_FLAT = 0.3  # the height of a solid that is seen from above, for its width
_SPACING = 1.1  # of a job's files on the table, in their widths


def of_result(result: dict[str, Any], size: tuple[int, int]) -> Image.Image:
    """All the files in the JSON of `mesh`, side by side."""
    paths = [Path(name) for name in result["files"]]
    plain = _WOOD_COLOR if paths[0].suffix == ".svg" else _PLASTIC_COLOR
    filaments = [filament["color"] for filament in result.get("filaments", ())]
    bodies = []
    left = 0.0
    for path in paths:
        own = bodies_in(path)
        low, high = trimesh.util.concatenate(own).bounds
        for body in own:
            body.apply_translation([left - low[0], -(low[1] + high[1]) / 2, -low[2]])
        bodies += own
        left += _SPACING * (high - low)[0]
    extents = trimesh.util.concatenate(bodies).extents
    is_flat = extents[2] < _FLAT * extents[1]
    toward_camera = _FROM_ABOVE if is_flat else _FROM_THE_SIDE
    distance = _framing_distance(bodies, toward_camera, size[0] / size[1])
    return photo(bodies, filaments or [plain] * len(bodies), toward_camera, distance, size)


def _framing_distance(
    bodies: Sequence[trimesh.Trimesh], toward_camera: Sequence[float], aspect: float
) -> float:
    """The least from which the picture holds every vertex, with a margin."""
    whole = trimesh.util.concatenate(bodies)
    low, high = whole.bounds
    target = [*(low + high)[:2] / 2, low[2] + _TARGET_HEIGHT * (high - low)[2]]
    points = (whole.vertices - target) / whole.extents.max()
    back = trimesh.unitize(toward_camera)
    right = trimesh.unitize(np.cross([0, 0, 1], back))
    up = np.cross(back, right)
    reach = np.maximum(np.abs(points @ right), aspect * np.abs(points @ up))
    return float(np.max(points @ back + reach / (_FILL * np.tan(np.radians(_FOV / 2)))))


def photo(
    bodies: Sequence[trimesh.Trimesh],
    colors: Sequence[str],
    toward_camera: Sequence[float],
    distance: float,
    size: tuple[int, int] = SIZE,
) -> Image.Image:
    mi.set_variant(_VARIANT)
    with tempfile.TemporaryDirectory() as folder:
        scene = _scene_of(bodies, colors, toward_camera, distance, size, folder)
    radiance = np.array(mi.render(scene, spp=_SAMPLES))
    toned = (1 - np.exp(-1.5 * radiance)) ** (1 / 2.2)
    return Image.fromarray((255 * toned).round().astype(np.uint8))


def bodies_in(path: Path) -> list[trimesh.Trimesh]:
    if path.suffix == ".svg":
        return [_cut_out(path)]
    if path.suffix == ".stl":
        return [trimesh.load(path)]
    whole = trimesh.load(path, process=False).to_geometry()
    with zipfile.ZipFile(path) as archive:
        settings = ElementTree.fromstring(archive.read("Metadata/Slic3r_PE_model.config"))
    runs = [(int(run.get("firstid")), int(run.get("lastid"))) for run in settings.iter("volume")]
    return [whole.submesh([np.arange(first, last + 1)])[0] for first, last in runs]


def _cut_out(path: Path) -> trimesh.Trimesh:
    paths = ElementTree.parse(path).iterfind(".//{*}path")
    cuts = [each.get("d", "") for each in paths if each.get("d", "").rstrip().endswith("Z")]
    numbers = [re.findall(r"-?[\d.]+", cut) for cut in cuts]
    outlines = [np.array(each, float).reshape(-1, 2) * [1, -1] for each in numbers]
    mesh = manifold3d.CrossSection.even_odd(outlines).extrude(_PLYWOOD).to_mesh()
    return trimesh.Trimesh(mesh.vert_properties, mesh.tri_verts)


def _linear(color: str) -> dict[str, Any]:
    return {"type": "rgb", "value": (np.array(ImageColor.getrgb(color)) / 255) ** 2.2}


def _panel(position: list[float], side: float, radiance: float) -> dict[str, Any]:
    toward_origin = mi.ScalarTransform4f().look_at(position, [0, 0, 0], [0, 0, 1])
    emitter = {"type": "area", "radiance": {"type": "rgb", "value": radiance}}
    return {"type": "rectangle", "to_world": toward_origin.scale(side), "emitter": emitter}


def _scene_of(
    bodies: Sequence[trimesh.Trimesh],
    colors: Sequence[str],
    toward_camera: Sequence[float],
    distance: float,
    size: tuple[int, int],
    folder: str,
) -> Any:
    """On a table, with its longest side 1."""
    low, high = trimesh.util.concatenate(bodies).bounds
    side = (high - low).max()
    target = np.array([0, 0, _TARGET_HEIGHT * (high - low)[2] / side])
    eye = target + distance * trimesh.unitize(toward_camera)
    scene = {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": 5},
        "camera": {
            "type": "perspective",
            "fov": _FOV,
            "to_world": mi.ScalarTransform4f().look_at(eye.tolist(), target.tolist(), [0, 0, 1]),
            "film": {"type": "hdrfilm", "width": size[0], "height": size[1]},
            "sampler": {"type": "ldsampler"},
        },
        "sky": {"type": "constant", "radiance": {"type": "rgb", "value": 0.35}},
        "key": _panel([-1.6, -2.6, 3.2], 0.7, 24),
        "table": {
            "type": "rectangle",
            "to_world": mi.ScalarTransform4f().scale(200),
            "bsdf": {"type": "diffuse", "reflectance": _linear("#a9aeb6")},
        },
    }
    for number, (body, color) in enumerate(zip(bodies, colors, strict=True)):
        body.vertices = (body.vertices - [*(low + high)[:2] / 2, low[2]]) / side
        bsdf = {"type": "principled", "base_color": _linear(color), "roughness": 0.45}
        body.face_attributes.clear()
        body.export(path := Path(folder, f"{number}.ply"))
        shape = {"type": "ply", "filename": str(path), "face_normals": True, "bsdf": bsdf}
        scene[f"body{number}"] = shape
    return mi.load_dict(scene)
