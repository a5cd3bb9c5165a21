"""Iterated function systems that are hard in some way, and the chaos game to hold them against."""

import numpy as np

import fractal3d as f3


def chaos_game(maps, chances=None, walkers=1000, settling=250, kept=20):
    """Points of the attractor: where some random walks are, once they have settled onto it."""
    random = np.random.default_rng(0)
    points = np.zeros((walkers, maps.shape[1]))
    visited = []
    for _ in range(settling + kept):
        chosen = maps[random.choice(len(maps), size=walkers, p=chances)]
        points = np.einsum("nij,nj->ni", chosen[:, :, :-1], points) + chosen[:, :, -1]
        visited.append(points)
    return np.concatenate(visited[settling:])


def random_ifs(seed, ratio=None, shear=0.3, space=3):
    """Turned, mirrored and sheared pieces. Without a ratio, a dimension near that of the space."""
    random = np.random.default_rng(seed)
    count = random.integers(3, 7)
    ratio = ratio or count ** (-1 / (space * random.uniform(0.6, 0.95)))

    def isometry():
        return np.linalg.qr(random.normal(size=(space, space)))[0] * random.choice([-1, 1], space)

    maps = []
    for _ in range(count):
        stretches = ratio * np.exp(random.uniform(-shear, shear / 2, space))
        linear = isometry() @ np.diag(stretches) @ isometry()
        maps.append(np.column_stack([linear, random.uniform(-1, 1, space)]))
    return f3.ifs(maps)


def toward(points, ratio):
    """Each map shrinks toward one of the points."""
    points = np.asarray(points, float)
    linear = ratio * np.eye(points.shape[1])
    return f3.ifs([np.column_stack([linear, (1 - ratio) * point]) for point in points])


def moved(fractal, shift=0.0, scale=1.0):
    """The same set, scaled and then moved along every axis."""
    maps = fractal.maps
    maps[:, :, -1] = scale * maps[:, :, -1] + shift * (1 - maps[:, :, :-1].sum(axis=2))
    return f3.ifs(maps)


def spiral(space=2):
    """Its first map keeps 0.9995 of some length, though its powers shrink by 0.95 at each step."""
    maps = np.zeros((2, space, space + 1))
    maps[:, -1, -2] = 0.9, 0.3
    maps[0, :2, :2] = [[0.6, -0.72], [0.799, 0.54]]
    maps[1, :2, :2] = [[0.4, 0.1], [0, 0.3]]
    maps[1, :, -1] = [1, 0, 0.5][:space]
    return f3.ifs(maps)
