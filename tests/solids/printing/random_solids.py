"""Small solids of every kind, with random finishing. A seed gives one source and its options."""

import numpy as np
from support import random_generator
from systems import random_ifs, toward

import fractal3d as f3


def lattice(random):
    generator = random_generator(random.integers(1 << 30))
    return generator, {"order": int(random.integers(1, 3))}


def convex(random):
    """Copies of a random polyhedron at its corners, which touch or overlap."""
    corners = random.normal(size=(random.integers(4, 7), 3))
    ratio = 0.5 if random.random() < 0.6 else random.uniform(0.5, 0.62)
    return toward(corners, ratio), {"order": int(random.integers(1, 3))}


def dust(random):
    if random.random() < 0.5:
        corners = random.normal(size=(random.integers(4, 7), 3))
        return toward(corners, random.uniform(0.25, 0.45)), {"order": int(random.integers(1, 3))}
    generator = np.zeros((3, 3, 3), int)
    generator[::2, ::2, ::2] = random.random((2, 2, 2)) < 0.7
    generator[0, 0, 0] = 1
    return generator, {"order": int(random.integers(1, 3))}


def cloud(random):
    options = {"voxels": int(random.integers(10, 22)), "blocks": bool(random.random() < 0.3)}
    return random_ifs(random.integers(1 << 30)), options


def plate(random):
    seed = random.integers(1 << 30)
    source = random_generator(seed, space=2) if random.random() < 0.5 else random_ifs(seed, space=2)
    form = str(random.choice(["plate", "plate", "relief", "stack"]))
    return source, {"order": int(random.integers(1, 4)), "form": form}


def shaped(random):
    """Shapes that are apart, touch or overlap, in a lattice's cells."""
    name = random.choice(["sphere", "cube", "frame", "cylinder", "cone", "torus"])
    shape = f"{name} size={random.choice([0.8, 1, 1, 1.15])}"
    generator = random_generator(random.integers(1 << 30), most=3)
    return f3.load(f3.kronecker(generator), shape=shape), {"order": 1, "max_triangles": 20_000}


def tree(random):
    maps = [
        f"scale {random.uniform(0.45, 0.75):.2f}, rotate {random.integers(10, 70)} y, "
        f"rotate {random.integers(360)} z, move 0 0 1"
        for _ in range(random.integers(1, 4))
    ]
    trunks = ["branches radius=0.2", "sphere radius=0.7", "cube radius=0.5 center=0,0,0.5"]
    options = {"order": int(random.integers(1, 4)), "max_triangles": 20_000}
    return f3.ifs(maps, trunk=str(random.choice(trunks))), options


KINDS = [lattice, convex, dust, cloud, plate]
SHAPED_KINDS = [shaped, tree]

_PLANES = ["x", "y", "z", "diagonal", "x+2y", "y-z"]
_FITTINGS = {
    "stand": ["stand", "stand", "stand clearance=0.3"],
    "base": ["base", "base square", "base rim=2", "base square rim=1.5 margin=0"],
    "loop": ["loop", "loop hole=2 thickness=1"],
    "pillars": ["pillars"],
}


def finishing(random, size):
    options = {}

    def sometimes(chance, name, choices):
        if random.random() < chance:
            options[name] = choices[random.integers(len(choices))]

    angles = "x={:.0f} y={:.0f}".format(*random.uniform(-180, 180, 2))
    sometimes(0.35, "printer", ["fdm", "resin", "sls"])
    sometimes(0.35, "orient", ["auto", "corner", "-x", angles, random.normal(size=3).tolist()])
    sometimes(0.3, "loose", ["struts", "struts", "plate", "negative"])
    sometimes(0.25, "cavities", ["fill", "drain"])
    sometimes(0.15, "split", _PLANES)
    sometimes(0.07, "bed", [(size * random.uniform(0.55, 1.1, 3)).round().tolist()])
    sometimes(0.15, "merge_faces", [True])
    sometimes(0.1, "neck", [0.8, 1.5])
    sometimes(0.1, "color", [True, "level"])
    added = [str(random.choice(texts)) for texts in _FITTINGS.values() if random.random() < 0.15]
    if ("split" in options or "bed" in options) and random.random() < 0.6:
        added.append("pegs")
    return options | {"add": added}


def random_case(seed, kinds=KINDS):
    """The name of its kind, a source, and the options of `mesh`."""
    random = np.random.default_rng(seed)
    kind = kinds[seed % len(kinds)]
    source, options = kind(random)
    if isinstance(source, np.ndarray) and source.dtype.kind == "i":
        source = f3.kronecker(source)
    size = round(random.uniform(12, 45), 1)
    return kind.__name__, source, options | {"size": size} | finishing(random, size)
