"""A film's camera as a glTF animation, in the frame of the set's GLB at the default size."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..errors import warn
from ..limits import USUAL_SIZE
from ..model.numbers import Array
from ..pictures.lens import Lens
from ..pictures.trace.shot import SolidShot
from ..solids.formats.gltf import Y_UP_FROM_Z_UP, Document
from .renderer import FilmRenderer

_MILLIMETERS_PER_METER = 1000
_LOOKING_BACKWARD = np.array([[1], [1], [-1]])  # a glTF camera looks along its negative z
_NEAR_PLANES = 100  # in the camera's least distance
_FAR_PLANE = 10  # in an orthographic camera's greatest distance
_LEAST_LENGTH = 1e-9  # in meters
_ROUNDING = 1e-7  # of single precision
_POINTER = "KHR_animation_pointer"  # the extension that animates more than nodes


class _Pose(NamedTuple):
    """Lengths are in meters."""

    lens: Lens
    position: Array
    rotation: Array  # a quaternion
    log10_unit: float  # of the depth pass

    @property
    def log10_distance(self) -> float:
        return self.log10_unit + math.log10(self.lens.distance)


class _Animation:
    """Channels that all have a value at each frame."""

    def __init__(self, document: Document, times: Array) -> None:
        self.document = document
        self.times = document.accessor(times.astype("<f4"))
        self.samplers: list[dict[str, int]] = []
        self.channels: list[dict[str, Any]] = []

    def add(self, target: dict[str, Any], values: Array) -> None:
        output = self.document.accessor(values.astype("<f4"))
        self.channels.append({"sampler": len(self.samplers), "target": target})
        self.samplers.append({"input": self.times, "output": output})


def camera_gltf(renderer: FilmRenderer, frames: range, extent: Array) -> str:
    """`extent` is the box of the set's mesh, in the set's own units.

    Single precision cannot follow a deep zoom, so the animation's extras also give, for each frame,
    the logarithms of the distance to the target and of the depth pass's unit.
    """
    poses = [_pose(renderer, index, extent) for index in frames]
    document = Document()
    document.json |= {"cameras": [], "nodes": []}
    animation = _Animation(document, np.array(frames) / renderer.fps)
    width, height = renderer.size
    projections = list(dict.fromkeys(pose.lens.orthographic for pose in poses))
    for orthographic in projections:
        _add_camera(animation, poses, width / height, orthographic=orthographic)
    extras = {
        "log10_distance": [pose.log10_distance for pose in poses],
        "log10_depth_unit": [pose.log10_unit for pose in poses],
        "yfov": [math.radians(pose.lens.fov) for pose in poses],
        "orthographic": [pose.lens.orthographic for pose in poses],
    }
    tracks = {"samplers": animation.samplers, "channels": animation.channels}
    document.json["animations"] = [{"name": "camera", **tracks, "extras": extras}]
    document.json["scenes"] = [{"nodes": list(range(len(projections)))}]
    if "extensionsUsed" in document.json:
        warn(
            "the camera's field of view or orthographic size changes, which takes the extension "
            f"{_POINTER}. An importer that ignores it keeps the first frame's; the animation's "
            "extras give every frame's."
        )
    if len(projections) > 1:
        warn(
            "some shots are orthographic and some are not, so the glTF file has a camera of each "
            "kind. Switch between them where the shots do."
        )
    return document.text()


def _pose(renderer: FilmRenderer, index: int, extent: Array) -> _Pose:
    from scipy.spatial.transform import Rotation

    shot = renderer.motion.leading_shot(renderer.moment(index))
    assert isinstance(shot, SolidShot)  # a flat film is refused its passes
    lens = shot.lens
    meters = USUAL_SIZE / _MILLIMETERS_PER_METER / float(np.ptp(extent, axis=0).max())
    position = shot.origin + math.exp(shot.log_unit) * lens.position
    gltf_from_camera = Y_UP_FROM_Z_UP @ (lens.axes * _LOOKING_BACKWARD).T
    return _Pose(
        lens=lens,
        position=Y_UP_FROM_Z_UP @ (position - extent[0]) * meters,
        rotation=Rotation.from_matrix(gltf_from_camera).as_quat(),
        log10_unit=shot.log_unit / math.log(10) + math.log10(meters),
    )


def _without_sign_flips(quaternions: list[Array]) -> list[Array]:
    """q and -q are one rotation, but a player may go the long way round from one to the other."""
    steady = quaternions[:1]
    for quaternion in quaternions[1:]:
        steady.append(-quaternion if quaternion @ steady[-1] < 0 else quaternion)
    return steady


def _camera(poses: list[_Pose], aspect: float, *, orthographic: bool) -> dict[str, Any]:
    """As it is in the first pose, with planes near and far enough for all."""
    lens = {name: track[0] for name, track in _lens_tracks(poses, aspect, orthographic).items()}
    distances = [10**pose.log10_distance for pose in poses]
    if orthographic:
        far = max(_FAR_PLANE * max(distances), _LEAST_LENGTH)
        return {"type": "orthographic", "orthographic": lens | {"znear": 0, "zfar": far}}
    near = max(min(distances) / _NEAR_PLANES, _LEAST_LENGTH)
    return {"type": "perspective", "perspective": lens | {"aspectRatio": aspect, "znear": near}}


def _lens_tracks(poses: list[_Pose], aspect: float, orthographic: bool) -> dict[str, list[float]]:
    """The properties of a camera that may change. Blender wants xmag and ymag together."""
    if not orthographic:
        return {"yfov": [math.radians(pose.lens.fov) for pose in poses]}
    heights = [max(10**pose.log10_distance * pose.lens.slope, _LEAST_LENGTH) for pose in poses]
    return {"xmag": [aspect * height for height in heights], "ymag": heights}


def _add_camera(
    animation: _Animation, poses: list[_Pose], aspect: float, *, orthographic: bool
) -> None:
    """With a node of its own, since glTF cannot change a camera's type."""
    gltf = animation.document.json
    number = len(gltf["cameras"])
    camera = _camera(poses, aspect, orthographic=orthographic)
    node: dict[str, Any] = {"name": camera["type"] if number else "camera", "camera": number}
    tracks = {
        "translation": [pose.position for pose in poses],
        "rotation": _without_sign_flips([pose.rotation for pose in poses]),
    }
    for name, vectors in tracks.items():
        node[name] = vectors[0].tolist()
        animation.add({"node": number, "path": name}, np.array(vectors))
    lens_tracks = _lens_tracks(poses, aspect, orthographic)
    if any(np.ptp(track) > _ROUNDING * max(track) for track in lens_tracks.values()):
        gltf["extensionsUsed"] = [_POINTER]
        for name, track in lens_tracks.items():
            pointer = {"pointer": f"/cameras/{number}/{camera['type']}/{name}"}
            animation.add({"path": "pointer", "extensions": {_POINTER: pointer}}, np.array(track))
    gltf["cameras"].append(camera)
    gltf["nodes"].append(node)
