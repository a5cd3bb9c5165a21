"""The record that every reader of models fills, and the steps that they share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .... import limits
from ....errors import FractalError
from ....model.numbers import Array

_UNPAINTED = 0.8  # the gray of a part that has no color, beside parts that have


class ModelFile(NamedTuple):
    """A surface of triangles, with z up."""

    vertices: Array  # (n, 3) float64
    faces: Array  # (m, 3) int64, counterclockwise from outside
    colors: Array | None = None  # (m, 3) sRGB from 0 to 1
    notes: tuple[str, ...] = ()


def damaged(kind: str, reason: str = "") -> FractalError:
    cause = f": {reason}" if reason else " or cut short"
    return FractalError(f"this {kind} file is damaged{cause}. Export it again.")


def check_triangles(count: float) -> None:
    limits.MODEL_TRIANGLES.check(count, "the model", "Simplify it in a mesh editor.")


def check_faces(faces: Array, vertex_count: int) -> None:
    if faces.size and not 0 <= faces.min() <= faces.max() < vertex_count:
        raise FractalError(
            f"the model is damaged: a face names a vertex that is not among its {vertex_count:,}."
        )


def without_unused_vertices(model: ModelFile) -> ModelFile:
    check_faces(model.faces, len(model.vertices))
    used, faces = np.unique(model.faces, return_inverse=True)
    return model._replace(vertices=model.vertices[used], faces=faces.reshape(-1, 3))


def placed(part: ModelFile, model_from_part: Array) -> ModelFile:
    """A copy of a part for each of the maps (k, 3, 4). A mirrored copy keeps its outside."""
    part = without_unused_vertices(part)
    copies = len(model_from_part)
    linear = model_from_part[:, :, :3]
    vertices = part.vertices @ linear.mT + model_from_part[:, None, :, 3]
    faces = part.faces + len(part.vertices) * np.arange(copies)[:, None, None]
    is_mirrored = np.linalg.det(linear) < 0
    faces[is_mirrored] = faces[is_mirrored, :, ::-1]
    colors = None if part.colors is None else np.tile(part.colors, (copies, 1))
    return ModelFile(vertices.reshape(-1, 3), faces.reshape(-1, 3), colors)


def joined(parts: Sequence[ModelFile]) -> ModelFile:
    if not parts:
        return ModelFile(np.zeros((0, 3)), np.zeros((0, 3), np.int64))
    starts = np.cumsum([0, *(len(part.vertices) for part in parts)])
    vertices = np.concatenate([part.vertices for part in parts])
    faces = np.concatenate([part.faces + start for part, start in zip(parts, starts)])
    if all(part.colors is None for part in parts):
        return ModelFile(vertices, faces)
    colors = [unpainted(len(part.faces)) if part.colors is None else part.colors for part in parts]
    return ModelFile(vertices, faces, np.concatenate(colors))


def unpainted(count: int) -> Array:
    return np.full((count, 3), _UNPAINTED)


def unit_colors(rows: Any) -> Array | None:
    """RGB from 0 to 1, from rows of bytes or of floats. Any alpha is dropped."""
    if rows is None or np.ndim(rows) != 2 or np.shape(rows)[1] < 3:
        return None
    colors = np.asarray(rows)[:, :3]
    is_bytes = colors.dtype.kind in "ui" or colors.max(initial=0) > 1
    return np.asarray(np.clip(np.nan_to_num(colors / 255 if is_bytes else colors), 0, 1))


def face_colors(vertex_colors: Array | None, faces: Array) -> Array | None:
    if vertex_colors is None:
        return None
    check_faces(faces, len(vertex_colors))
    return np.asarray(vertex_colors[faces].mean(axis=1))
