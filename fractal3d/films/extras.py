"""What a film can have beside it: a contact sheet, and its camera as a glTF animation."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..limits import USUAL_SIZE
from ..model.numbers import Array
from ..pictures.trace.shot import SolidShot
from ..solids.formats.gltf import Y_UP_FROM_Z_UP, Document
from .reel import Reel

_SHEET_WIDTH, _GAP = 400, 6


def contact_sheet(reel: Reel, frames: range, threads: int) -> Array:
    """Twelve frames, evenly spaced, in rows of four."""
    size = _SHEET_WIDTH, max(2, round(_SHEET_WIDTH * reel.size[1] / reel.size[0]))
    small = replace(reel, size=size, blur=1, passes=False)
    chosen = np.unique(np.linspace(frames[0], frames[-1], 12).round().astype(int))
    images = [np.pad(small.frame(k, threads).image, [(_GAP, 0), (_GAP, 0), (0, 0)]) for k in chosen]
    images += [0 * images[0]] * (-len(images) % 4)
    rows = [np.hstack(images[start : start + 4]) for start in range(0, len(images), 4)]
    return np.pad(np.vstack(rows), [(0, _GAP), (0, _GAP), (0, 0)])


def camera_gltf(reel: Reel, frames: range, extent: Array) -> str:
    """The camera in the frame of the set's GLB at the default size, whose box is `extent`.

    Single precision cannot follow a deep zoom, so the animation's extras also give, for each frame,
    the logarithms of the distance to the target and of the depth pass's unit, both in meters.
    """
    from scipy.spatial.transform import Rotation

    meters = USUAL_SIZE / 1000 / float(np.ptp(extent, axis=0).max())
    positions, turns, distances, units, fovs = (list[Any]() for _ in range(5))
    for index in frames:
        shot = reel.path.at(reel.moment(index))[0][1]
        assert isinstance(shot, SolidShot)
        lens, origin, log_unit = shot.lens, shot.origin, shot.log_unit
        positions.append(
            Y_UP_FROM_Z_UP @ (origin + math.exp(log_unit) * lens.position - extent[0]) * meters
        )
        turn = Rotation.from_matrix(Y_UP_FROM_Z_UP @ (lens.axes * [[1], [1], [-1]]).T).as_quat()
        turns.append(-turn if turns and turn @ turns[-1] < 0 else turn)
        units.append(log_unit / math.log(10) + math.log10(meters))
        distances.append(units[-1] + math.log10(lens.distance))
        fovs.append(math.radians(lens.fov))
    document, aspect = Document(), reel.size[0] / reel.size[1]
    times = document.accessor((np.array(frames) / reel.fps).astype("<f4"))
    samplers = [
        {"input": times, "output": document.accessor(np.array(v, "<f4"))}
        for v in (positions, turns)
    ]
    near = max(10 ** min(distances) / 100, 1e-9)
    camera = {
        "type": "perspective",
        "perspective": {"yfov": fovs[0], "aspectRatio": aspect, "znear": near},
    }
    if lens.orthographic:
        half = 10 ** distances[0] * lens.slope
        box = {"xmag": half * aspect, "ymag": half, "znear": 0, "zfar": 10 ** (distances[0] + 1)}
        camera = {"type": "orthographic", "orthographic": box}
    channels = [
        {"sampler": k, "target": {"node": 0, "path": p}}
        for k, p in enumerate(("translation", "rotation"))
    ]
    extras = {"log10_distance": distances, "log10_depth_unit": units, "yfov": fovs}
    document.json |= {
        "cameras": [camera],
        "nodes": [
            {
                "name": "camera",
                "camera": 0,
                "translation": positions[0].tolist(),
                "rotation": turns[0].tolist(),
            }
        ],
        "animations": [
            {"name": "camera", "samplers": samplers, "channels": channels, "extras": extras}
        ],
    }
    return document.text()
