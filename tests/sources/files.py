"""Small files of each format, for the tests of readers. None is written by fractal3d itself."""

import io
import struct

import numpy as np
import trimesh
from PIL import Image

FERN_ROWS = [
    "0 0 0 .16 0 0 .01",
    ".85 .04 -.04 .85 0 1.6 .85",
    ".2 -.26 .23 .22 0 1.6 .07",
    "-.15 .28 .26 .24 0 .44 .07",
]
FERN = "\n".join(FERN_ROWS)

# Without any symmetry, and with sides that all differ.
CELLS = np.random.default_rng(1).random((4, 3, 5)) < 0.5
CUBE_OF_CELLS = np.random.default_rng(2).random((4, 4, 4)) < 0.5

GASKET_COEFS = ('coefs="0.5 0 0 0.5 0 0"', 'coefs="0.5 0 0 0.5 1 0"', 'coefs="0.5 0 0 0.5 0 1"')


def saved(folder, content, name="x.txt", encoding="utf-8"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def flame(*xforms, name="one", more=""):
    """Each of `xforms` holds the attributes of a transform, and `more` any further elements."""
    inside = "".join(f'<xform weight="1" color="0" {xform}/>\n' for xform in xforms)
    return f'<flame name="{name}" size="100 100">\n{inside}{more}</flame>\n'


def linear(xforms):
    return [f'linear="1" {xform}' for xform in xforms]


def gasket_flame():
    return flame(*linear(GASKET_COEFS))


def slices(cells, level=255, dtype=np.uint8):
    """Make an image of each layer as it is seen from above, the lowest first."""
    layers = np.moveaxis(cells, 2, 0)
    return [Image.fromarray(np.rot90(layer).astype(dtype) * level) for layer in layers]


def tiff_bytes(pages):
    file = io.BytesIO()
    pages[0].save(file, "TIFF", save_all=True, append_images=pages[1:])
    return file.getvalue()


def npy_bytes(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def npz_bytes(**arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def binvox_bytes(cube):
    return trimesh.exchange.binvox.export_binvox(trimesh.voxel.VoxelGrid(cube))


def red_and_blue_vox():
    """The model is a red voxel and, next to it along x, a blue one."""
    red = [255, 0, 0, 255]
    blue = [0, 0, 255, 255]
    palette = _chunk(b"RGBA", bytes(red + blue).ljust(1024, b"\0"))
    return _vox_file(150, _bar(color_indices=[1, 2]) + palette)


def vox_scene():
    """A bar of three voxels along x is placed as it is, turned and moved, and hidden."""
    quarter_turn = 0b001_00_01  # x' = -y, y' = x
    placements = [  # a node's attributes, and its frame
        ({}, {"_t": "0 0 0"}),
        ({}, {"_t": "3 1 2", "_r": str(quarter_turn)}),
        ({"_hidden": "1"}, {"_t": "50 0 0"}),
    ]
    nodes = [2, 4, 6]
    chunks = _bar(color_indices=[1, 1, 2])
    chunks += _transform_node(0, child=1, layer=-1, attributes={}, frame={})
    chunks += _chunk(b"nGRP", 1, {}, len(nodes), *nodes)
    for node, (attributes, frame) in zip(nodes, placements):
        chunks += _transform_node(node, child=node + 1, layer=0, attributes=attributes, frame=frame)
        chunks += _shape_node(node + 1, model=0)
    return _vox_file(200, chunks)


def _bar(color_indices):
    length = len(color_indices)
    voxels = [bytes([x, 0, 0, index]) for x, index in enumerate(color_indices)]
    return _chunk(b"SIZE", length, 1, 1) + _chunk(b"XYZI", length, *voxels)


def _transform_node(number, *, child, layer, attributes, frame):
    reserved = -1
    frame_count = 1
    return _chunk(b"nTRN", number, attributes, child, reserved, layer, frame_count, frame)


def _shape_node(number, *, model):
    model_count = 1
    return _chunk(b"nSHP", number, {}, model_count, model, {})


def _vox_file(version, chunks):
    return b"VOX " + struct.pack("<I4sII", version, b"MAIN", 0, len(chunks)) + chunks


def _chunk(kind, *fields):
    content = b"".join(map(_packed, fields))
    return kind + struct.pack("<II", len(content), 0) + content


def _packed(field):
    if isinstance(field, bytes):
        return field
    if isinstance(field, int):
        return struct.pack("<i", field)
    texts = [text.encode() for pair in field.items() for text in pair]
    return _packed(len(field)) + b"".join(_packed(len(text)) + text for text in texts)
