"""Make the pictures of the recipes in printing.md, from the files that their commands write.

Mitsuba draws them, since it takes any mesh. Run `make gallery`; ONLY=word remakes some.
"""

import re
import shlex
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import manifold3d
import mitsuba as mi
import numpy as np
import trimesh
from PIL import Image, ImageColor

DOCS = Path(__file__).resolve().parent
SIZE = (640, 480)
SAMPLES = 64
PLYWOOD = 3  # mm

# For each picture: the direction toward the camera, its distance, and the colors of the bodies
VIEWS = {
    "sponge": ((0.45, -1, 0.3), 3.65, ["#e8743b"]),
    "lamp": ((0.5, -1, 0.38), 3.3, ["#f2b84b"]),
    "pendant": ((0.35, -1, 0.35), 3.6, ["#2fa7a0"]),
    "plaque": ((0.9, -0.45, 1.25), 2.55, ["ivory", "forestgreen"]),
    "coaster": ((0.2, -0.8, 1), 2.5, ["#d7a86e"]),
}


def recipes():
    """The words of each command, by the name of its picture."""
    page = (DOCS / "printing.md").read_text("utf-8")
    found = re.findall(r"```sh\n(fractal3d .*)\n```\n\n!\[.*\]\(images/recipes/(\w+)\.jpg\)", page)
    return {name: shlex.split(command) for command, name in found}


def bodies_in(path):
    if path.suffix == ".svg":
        return [cut_out(path)]
    if path.suffix == ".stl":
        return [trimesh.load(path)]
    whole = trimesh.load(path, process=False).to_geometry()
    with zipfile.ZipFile(path) as archive:
        settings = ElementTree.fromstring(archive.read("Metadata/Slic3r_PE_model.config"))
    runs = [(int(run.get("firstid")), int(run.get("lastid"))) for run in settings.iter("volume")]
    return [whole.submesh([np.arange(first, last + 1)])[0] for first, last in runs]


def cut_out(path):
    paths = ElementTree.parse(path).iterfind(".//{*}path")
    numbers = [re.findall(r"-?[\d.]+", each.get("d")) for each in paths]
    outlines = [np.array(each, float).reshape(-1, 2) * [1, -1] for each in numbers]
    mesh = manifold3d.CrossSection.even_odd(outlines).extrude(PLYWOOD).to_mesh()
    return trimesh.Trimesh(mesh.vert_properties, mesh.tri_verts)


def linear(color):
    return {"type": "rgb", "value": (np.array(ImageColor.getrgb(color)) / 255) ** 2.2}


def panel(position, side, radiance):
    toward_origin = mi.ScalarTransform4f().look_at(position, [0, 0, 0], [0, 0, 1])
    emitter = {"type": "area", "radiance": {"type": "rgb", "value": radiance}}
    return {"type": "rectangle", "to_world": toward_origin.scale(side), "emitter": emitter}


def scene_of(name, bodies, folder):
    """On a table, with its longest side 1."""
    toward_camera, distance, colors = VIEWS[name]
    low, high = trimesh.util.concatenate(bodies).bounds
    side = (high - low).max()
    target = np.array([0, 0, 0.42 * (high - low)[2] / side])
    eye = target + distance * trimesh.unitize(toward_camera)
    scene = {
        "type": "scene",
        "integrator": {"type": "path", "max_depth": 8},
        "camera": {
            "type": "perspective",
            "fov": 28,
            "to_world": mi.ScalarTransform4f().look_at(eye.tolist(), target.tolist(), [0, 0, 1]),
            "film": {"type": "hdrfilm", "width": SIZE[0], "height": SIZE[1]},
            "sampler": {"type": "ldsampler"},
        },
        "sky": {"type": "constant", "radiance": {"type": "rgb", "value": 0.35}},
        "key": panel([-1.6, -2.6, 3.2], 0.7, 24),
        "table": {
            "type": "rectangle",
            "to_world": mi.ScalarTransform4f().scale(200),
            "bsdf": {"type": "diffuse", "reflectance": linear("#a9aeb6")},
        },
    }
    for number, (body, color) in enumerate(zip(bodies, colors, strict=True)):
        body.vertices = (body.vertices - [*(low + high)[:2] / 2, low[2]]) / side
        bsdf = {"type": "principled", "base_color": linear(color), "roughness": 0.45}
        body.face_attributes.clear()
        body.export(path := Path(folder, f"{number}.ply"))
        shape = {"type": "ply", "filename": str(path), "face_normals": True, "bsdf": bsdf}
        scene[f"body{number}"] = shape
    return mi.load_dict(scene)


def make_picture(name, words):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", *words], cwd=folder, check=True)
        scene = scene_of(name, bodies_in(Path(folder, words[-1])), folder)
    radiance = np.array(mi.render(scene, spp=SAMPLES))
    toned = (1 - np.exp(-1.5 * radiance)) ** (1 / 2.2)
    image = Image.fromarray((255 * toned).round().astype(np.uint8))
    image.save(DOCS / f"images/recipes/{name}.jpg", quality=86, subsampling=0, optimize=True)


if __name__ == "__main__":
    mi.set_variant("scalar_rgb")
    for name, words in recipes().items():
        if any(word in name for word in sys.argv[1:] or [""]):
            make_picture(name, words)
