"""Points of a set from a chaos game, and silhouettes of them, with no code of any renderer."""

import numpy as np
from PIL import Image, ImageDraw
from scipy.ndimage import distance_transform_edt

WIDTH = 96
HEIGHT = 72


def chaos_game(graph, count=20_000, smallest=2e-3):
    """Each point follows a random path from the root, until its piece is `smallest` of the set."""
    random = np.random.default_rng(0)
    space = graph.space
    # Chances in proportion to size spread the points evenly enough; a stem gets its share too.
    weights = np.abs(np.linalg.det(graph.maps[:, :, :-1])) + 0.02 * graph.ratios
    totals = np.concatenate([[0], np.cumsum(weights * graph.endless[graph.targets])])
    states = np.zeros(count, int)
    linear = np.tile(np.eye(space), (count, 1, 1))
    points = np.zeros((count, space))
    active = np.arange(count)
    while len(active):
        low = totals[graph.first[states[active]]]
        high = totals[graph.first[states[active] + 1]]
        edges = np.searchsorted(totals, random.uniform(low, high), "right") - 1
        points[active] += (linear[active] @ graph.maps[edges, :, -1:])[..., 0]
        linear[active] = linear[active] @ graph.maps[edges, :, :-1]
        states[active] = graph.targets[edges]
        active = active[np.abs(linear[active]).max(axis=(1, 2)) > smallest]
    return points


def box_of(points):
    flat = points.reshape(-1, points.shape[-1])
    return np.array([flat.min(axis=0), flat.max(axis=0)])


def fitted(points, box):
    """Moved and stretched along each axis, so that their box is this one."""
    low, high = box_of(points)
    return box[0] + (points - low) / (high - low) * (box[1] - box[0])


def turned(points, angle, center=0):
    """Counterclockwise, in the plane or around the z axis."""
    turn = np.eye(points.shape[-1])
    turn[:2, :2] = [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]
    return center + (points - center) @ turn.T


def through_pinhole(points, camera):
    """Pixel coordinates (..., 2), counted from the bottom left corner."""
    forward = np.subtract(camera.target, camera.position)
    right = np.cross(forward, [0, 0, 1])
    axes = np.array([right, np.cross(right, forward), forward])
    local = (points - camera.position) @ (axes / np.linalg.norm(axes, axis=1, keepdims=True)).T
    focal_length = HEIGHT / 2 / np.tan(np.radians(camera.fov) / 2)
    return local[..., :2] / local[..., 2:] * focal_length + [WIDTH / 2, HEIGHT / 2]


def silhouette(pixels):
    """The mask [x, y] of points (n, 2) or of triangles (n, 3, 2)."""
    if pixels.ndim == 2:
        return np.histogram2d(*pixels.T, [np.arange(WIDTH + 1), np.arange(HEIGHT + 1)])[0] > 0
    image = Image.new("1", (WIDTH, HEIGHT))
    pen = ImageDraw.Draw(image)
    for corners in np.unique(np.floor(pixels).reshape(-1, 6), axis=0).tolist():
        pen.polygon(corners, fill=1)
    return np.asarray(image).T


def covered(image):
    """The mask [x, y] of a picture with a transparent background."""
    return np.asarray(image)[::-1, :, 3].T > 16


def mismatch(one, other, pixels=1.5):
    """The larger share of either mask that lies farther than so many pixels from the other."""
    if not (one.any() and other.any()):
        return 1.0
    return max(
        np.mean(distance_transform_edt(~b)[a] > pixels) for a, b in [(one, other), (other, one)]
    )
