"""A film's camera as a glTF animation, in the frame of the set's GLB at the default size."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..limits import USUAL_SIZE
from ..model.numbers import Array
from ..pictures.lens import Lens
from ..pictures.trace.shot import SolidShot
from ..solids.formats.gltf import Y_UP_FROM_Z_UP, Document
from .renderer import FilmRenderer

_MILLIMETERS_PER_METER = 1000
_LOOKING_BACKWARD = np.array([[1], [1], [-1]])  # a glTF camera looks along its negative z
_NEAR_PLANES = 100  # in the camera's least distance
_LEAST_NEAR_PLANE = 1e-9  # in meters


class _Pose(NamedTuple):
    """Lengths are in meters."""

    lens: Lens
    position: Array
    rotation: Array  # a quaternion
    log10_unit: float  # of the depth pass

    @property
    def log10_distance(self) -> float:
        return self.log10_unit + math.log10(self.lens.distance)


def camera_gltf(renderer: FilmRenderer, frames: range, extent: Array) -> str:
    """`extent` is the box of the set's mesh, in the set's own units.

    Single precision cannot follow a deep zoom, so the animation's extras also give, for each frame,
    the logarithms of the distance to the target and of the depth pass's unit.
    """
    poses = [_pose(renderer, index, extent) for index in frames]
    tracks = {
        "translation": [pose.position for pose in poses],
        "rotation": _without_sign_flips([pose.rotation for pose in poses]),
    }
    document = Document()
    times = document.accessor((np.array(frames) / renderer.fps).astype("<f4"))
    node: dict[str, Any] = {"name": "camera", "camera": 0}
    samplers: list[dict[str, int]] = []
    channels = []
    for name, values in tracks.items():
        node[name] = values[0].tolist()
        channels.append({"sampler": len(samplers), "target": {"node": 0, "path": name}})
        samplers.append({"input": times, "output": document.accessor(np.array(values, "<f4"))})
    extras = {
        "log10_distance": [pose.log10_distance for pose in poses],
        "log10_depth_unit": [pose.log10_unit for pose in poses],
        "yfov": [math.radians(pose.lens.fov) for pose in poses],
    }
    animation = {"name": "camera", "samplers": samplers, "channels": channels, "extras": extras}
    width, height = renderer.size
    camera = _projection(poses, width / height)
    document.json |= {"cameras": [camera], "nodes": [node], "animations": [animation]}
    return document.text()


def _pose(renderer: FilmRenderer, index: int, extent: Array) -> _Pose:
    from scipy.spatial.transform import Rotation

    shot = renderer.motion.at(renderer.moment(index))[0].shot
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


def _projection(poses: list[_Pose], aspect: float) -> dict[str, Any]:
    """glTF cannot animate it, so it is one for the whole film."""
    first = poses[0]
    last_lens = poses[-1].lens
    if last_lens.orthographic:
        half_height = 10**first.log10_distance * last_lens.slope
        far = 10 ** (first.log10_distance + 1)
        box = {"xmag": half_height * aspect, "ymag": half_height, "znear": 0, "zfar": far}
        return {"type": "orthographic", "orthographic": box}
    nearest = 10 ** min(pose.log10_distance for pose in poses)
    near = max(nearest / _NEAR_PLANES, _LEAST_NEAR_PLANE)
    frustum = {"yfov": math.radians(first.lens.fov), "aspectRatio": aspect, "znear": near}
    return {"type": "perspective", "perspective": frustum}
