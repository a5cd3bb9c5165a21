"""Every entry that is listed for a file can be read from it."""

import io

import numpy as np
import pytest
import scipy.sparse
from scipy.io import savemat

from fractal3d.sources.loading import Loader
from fractal3d.sources.readers.formats import list_entries

from .aifs.texts import FAMILY
from .files import FERN, GASKET_COEFS, flame, linear, npz_bytes, vox_scene

ARRAYS = {"two": np.eye(2, dtype=int), "three": np.eye(3, dtype=int)}


def written(save, content):
    file = io.BytesIO()
    save(file, content)
    return file.getvalue()


def fractint(name, count):
    rows = "".join(f"0.25 0 0 0.25 {shift} 0\n" for shift in range(count))
    return f"{name} {{ ; a comment {{\n{rows}}}\n".encode()


def aifs(identifier, name, count):
    maps = "|".join(f"[{shift}]/4" for shift in range(count))
    return f"@{identifier}\n$n={name}\n$dim=1\nA=({maps})*A\n".encode()


def gasket(count):
    return flame(*linear(GASKET_COEFS[:count]), name="same").encode()


@pytest.mark.parametrize(
    ("name", "data", "pieces_by_label"),
    [
        ("x.ifs", fractint("2", 2) + fractint("1", 3), [("2", 2), ("1", 3)]),
        ("x.txt", fractint("a", 2) + fractint("b", 3), [("a", 2), ("b", 3)]),
        ("x.FLAME", gasket(2) + gasket(3), [("same", 2), ("same", 3)]),
        ("x.aifs", FAMILY.encode(), [("Twin dragon", 2), ("Levy: a curve", 2)]),
        ("x.aifs", aifs("2", "a", 2) + aifs("1", "b", 3), [("a", 2), ("b", 3)]),
        ("x.vox", vox_scene(), [("model 1", 3), ("all, as they are arranged", 6)]),
        ("x.npz", npz_bytes(**ARRAYS), [("two", 2), ("three", 3)]),
        ("x.mat", written(savemat, ARRAYS), [("two", 2), ("three", 3)]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_entry_gives_its_own_set(name, data, pieces_by_label):
    found = [
        (label, Loader(None).from_bytes(data, name, entry, None).pieces())
        for entry, label in list_entries(data, name).items()
    ]
    assert found == pieces_by_label


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("one.ifs", fractint("a", 2)),
        ("table.txt", FERN.encode()),
        ("scenery.mat", written(savemat, {"g": 2, "H": np.ones((1, 2, 2))})),
        ("sparse.npz", written(scipy.sparse.save_npz, scipy.sparse.csr_array(np.eye(2)))),
        ("damaged.npz", npz_bytes(**ARRAYS)[:40]),
        ("damaged.mat", b"not MATLAB"),
        ("damaged.vox", vox_scene()[:40]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_there_may_be_nothing_to_choose(name, data):
    assert list_entries(data, name) == {}
