"""Mesh files and mesh objects, as welded surfaces."""

import struct
from contextlib import suppress

import numpy as np
import pytest
import pyvista
import trimesh
from hypothesis import given
from hypothesis import strategies as st

import fractal3d as f3
from fractal3d.sources.readers.models import MODEL_SUFFIXES, count_open_edges, from_mesh, read_model

from .samples import (
    CORNERS,
    FACES,
    FILES,
    VOLUME,
    assembly,
    box,
    glb,
    mesh_object,
    model_xml,
    tetrahedron,
    three_mf,
    volume,
)


def bounds(model):
    return np.array([model.vertices.min(axis=0), model.vertices.max(axis=0)])


def areas(model):
    return trimesh.triangles.area(model.vertices[model.faces])


@pytest.mark.parametrize("suffix", MODEL_SUFFIXES)
def test_our_own_files_come_back_as_they_went(tmp_path, suffix):
    cells = np.ones((3, 4, 5), int)
    cells[1, 1, 1] = cells[0, 3, 4] = 0
    mesh = f3.mesh(cells, order=2, size=50, color="piece")
    mesh.save(tmp_path / f"x{suffix}")
    model = read_model((tmp_path / f"x{suffix}").read_bytes(), suffix.upper())
    original = from_mesh(mesh)
    assert count_open_edges(model.faces) == 0
    assert volume(model) == pytest.approx(mesh.volume, rel=1e-5)
    assert bounds(model) == pytest.approx(np.array([(0, 0, 0), mesh.size]), abs=1e-4)
    assert model.vertices.mean(axis=0) == pytest.approx(original.vertices.mean(axis=0), abs=1e-4)
    if suffix != ".stl":
        assert model.colors.mean(axis=0) == pytest.approx(original.colors.mean(axis=0), abs=0.005)


@pytest.mark.parametrize("name", FILES)
def test_other_programs_files_are_welded(name):
    model = read_model(FILES[name], name[-4:])
    assert (model.vertices.shape, model.faces.shape, model.colors) == ((4, 3), (4, 3), None)
    assert (model.vertices.dtype, model.faces.dtype) == (np.float64, np.int64)
    assert volume(model) == pytest.approx(VOLUME)


@pytest.mark.parametrize("name", ["text.stl", "text.obj", "text.ply"])
@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("1.5", "1,5").replace(" ", " \t").encode(),
    ],
)
def test_text_in_any_spelling(name, respell):
    assert volume(read_model(respell(FILES[name].decode()), name[-4:])) == pytest.approx(VOLUME)


def test_obj_with_polygons_objects_and_negative_numbers():
    notch = "v 3 0 0\nv 3 3 0\nv 2 3 0\nv 2 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nv 0 0 0\n"
    square = "v 0 0 5\nv 1 0 5\nv 1 1 5\nv 0 1 5 # last\nvt 0 0\nv 9 9 9\n"
    text = (
        f"mtllib /no/such.mtl\no notch\n{notch}f -8 -7 -6 -5 \\\n -4 -3 -2 -1\n"
        f"o square\n{square}f 9/1 10/1 -3//1 -2/1/1\nf 1 1 2\n"
    )
    model = read_model(text.encode(), ".obj")
    assert (len(model.vertices), len(model.faces)) == (12, 8)
    assert areas(model).sum() == pytest.approx(7 + 1)
    assert count_open_edges(model.faces) == 12


def test_big_endian_ply_with_mixed_polygons_and_colors():
    header = (
        "ply\nformat binary_big_endian 1.0\nelement vertex 5\nproperty double x\n"
        "property double y\nproperty double z\nelement face 5\n"
        "property list uchar short vertex_index\n"
        "property uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n"
    )
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 3]], ">f8")
    sides = [struct.pack(">B3h3B", 3, k, (k + 1) % 4, 4, 0, 0, 255) for k in range(4)]
    floor = struct.pack(">B4h3B", 4, 3, 2, 1, 0, 255, 0, 0)
    model = read_model(b"".join([header.encode(), corners.tobytes(), *sides, floor]), ".ply")
    assert volume(model) == pytest.approx(1)
    assert model.colors.tolist() == [[0, 0, 1]] * 4 + [[1, 0, 0]] * 2


def test_glb_nodes_are_placed_as_trimesh_places_them():
    nodes = [
        {"children": [1, 2], "translation": [1, 2, 3], "rotation": [0.1, 0.7, -0.5, 0.5]},
        {"mesh": 0, "scale": [-2, 1, 1]},
        {"mesh": 0, "matrix": [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 9, 0, 0, 1]},
    ]
    model = read_model(glb(nodes=nodes), ".glb")
    turn = trimesh.transformations.quaternion_matrix([0.5, 0.1, 0.7, -0.5])[:3, :3]
    in_parent = np.vstack([CORNERS * (-2, 1, 1), CORNERS[:, [1, 0, 2]] * (-1, 1, 1) + (9, 0, 0)])
    x, y, z = 1000 * (in_parent @ turn.T + (1, 2, 3)).T
    assert np.sort(model.vertices, axis=0) == pytest.approx(np.sort([x, -z, y]).T)
    assert volume(model) == pytest.approx(3e9 * VOLUME)


def test_glb_instances():
    instancing = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}}
    model = read_model(glb(nodes=[{"mesh": 0, "extensions": instancing}]), ".glb")
    assert volume(model) == pytest.approx(4e9 * VOLUME)
    assert np.ptp(model.vertices, axis=0) == pytest.approx([3000, 6000, 4000])


def test_3mf_with_components_in_other_parts():
    path = 'p:path="/3D/Objects/a%20b.model"'
    root = model_xml(
        assembly(
            1,
            f'{path} objectid="1"',
            f'{path} objectid="1" transform="-1 0 0 0 1 0 0 0 1 -1 0 0"',
            f'{path} objectid="2" transform="9 0 0 0 9 0 0 0 9 0 0 0"',
        )
        + mesh_object(2),
        '<item objectid="1" transform="0 1 0 -1 0 0 0 0 1 0 0 5"/>',
        unit="centimeter",
    )
    part = model_xml(mesh_object(1) + mesh_object(2, "other"), "", unit="centimeter")
    model = read_model(three_mf(root, {"3D/Objects/a b.model": part}), ".3mf")
    assert volume(model) == pytest.approx(2000 * VOLUME)
    assert bounds(model).tolist() == [[-20, -25, 50], [0, 15, 80]]


def test_a_slicers_modifier_is_no_part_of_the_model():
    both = mesh_object(1, corners=[*CORNERS, *(CORNERS + 5)], faces=[*FACES, *(FACES + 4)])
    volumes = "".join(
        f'<volume firstid="{first}" lastid="{first + 3}">'
        f'<metadata type="volume" key="volume_type" value="{kind}"/></volume>'
        for first, kind in ((0, "SupportBlocker"), (4, "ModelPart"))
    )
    settings = f'<config><object id="1">{volumes}</object></config>'
    data = three_mf(model_xml(both), {"Metadata/Slic3r_PE_model.config": settings})
    assert read_model(data, ".3mf").vertices.tolist() == (CORNERS + 5).tolist()


@pytest.mark.parametrize("turned", ["none", "all", "some faces", "one solid"])
def test_solids_face_outward_and_cavities_stay(turned):
    cavity = box((1, 1, 1), (3, 3, 3))
    cavity.invert()
    hollow = trimesh.util.concatenate([box((0, 0, 0), (4, 4, 4)), cavity])
    mesh = trimesh.util.concatenate([hollow, box((9, 0, 0), (14, 5, 5))])
    chosen = {"none": [], "all": range(36), "some faces": range(0, 36, 4), "one solid": range(24)}
    faces = mesh.faces.copy()
    faces[chosen[turned]] = faces[chosen[turned], ::-1]
    model = from_mesh(trimesh.Trimesh(mesh.vertices, faces, process=False))
    assert volume(model) == pytest.approx(64 - 8 + 125)


@pytest.mark.parametrize("size", [1e-8, 1, 1e8])
def test_rounded_seams_and_repeated_faces_are_mended(size):
    soup = CORNERS[[*FACES, FACES[0]]].reshape(-1, 3)
    soup = size * (soup + np.random.default_rng(0).normal(0, 1e-8, soup.shape))
    model = from_mesh(trimesh.Trimesh(soup, np.arange(15).reshape(5, 3), process=False))
    assert (len(model.vertices), len(model.faces), count_open_edges(model.faces)) == (4, 4, 0)


def test_objects_of_other_libraries():
    scene = trimesh.Scene()
    scene.add_geometry(tetrahedron(), transform=np.diag([-2.0, 1, 1, 1]))
    assert volume(from_mesh(scene)) == pytest.approx(2 * VOLUME)
    assert from_mesh(tetrahedron()).vertices.tolist() == CORNERS.tolist()
    assert volume(from_mesh(pyvista.Cube())) == pytest.approx(1)
    assert volume(from_mesh(pyvista.ImageData(dimensions=(2, 3, 4)))) == pytest.approx(6)
    for other in (pyvista.PolyData(CORNERS), trimesh.PointCloud(CORNERS), CORNERS, "x.stl", None):
        assert from_mesh(other) is None


def doubling_components():
    levels = [assembly(k, *[f'objectid="{k + 1}"'] * 10) for k in range(1, 11)]
    return three_mf(model_xml("".join(levels) + mesh_object(11)))


def declaring_gigabytes():
    data = bytearray(FILES["binary.3mf"])
    struct.pack_into("<I", data, data.index(b"PK\1\2") + 24, 4_000_000_000)
    return bytes(data)


REFUSED = [
    (".stl", b"", "empty"),
    (".stl", bytes(84), "no faces"),
    (".stl", FILES["text.stl"].replace(b"1.5", b"nan"), "NaN"),
    (".stl", FILES["text.stl"].replace(b"1.5", b""), "three vertices"),
    (".stl", FILES["binary.glb"], r"Rename it to end in \.glb"),
    (".stl", b"<!DOCTYPE html><title>Sign in</title>", "no model"),
    (".obj", FILES["text.stl"], r"Rename it to end in \.stl"),
    (".obj", b"v 0 0 0\nf 1 2 3", "not among its 1"),
    (".obj", b"# a\nv 0 0\n", "line 2"),
    (".obj", b"v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3", "no surface"),
    (".ply", FILES["binary.ply"].replace(b"face 4", b"face 9999999999"), "limit is 2,000,000"),
    (".glb", glb(extensionsRequired=["KHR_draco_mesh_compression"]), "Draco"),
    (".glb", glb(buffers=[{"uri": "other.bin"}]), "opens no file"),
    (".glb", glb(nodes=[{"mesh": 0, "children": [0]}]), "tree"),
    (".glb", glb(accessors=[{"count": 4}, {"count": 10**12}]), "limit is 2,000,000"),
    (".3mf", doubling_components(), "40,000,000,000 triangles"),
    (".3mf", declaring_gigabytes(), "unpacked model"),
    (".3mf", three_mf(model_xml(assembly(1, 'objectid="1"'))), "nesting"),
    (".3mf", three_mf("<a>" * 1000), "nesting"),
    (".3mf", three_mf('<!DOCTYPE a [<!ENTITY b "c">]><a/>'), "DOCTYPE"),
    (".3mf", three_mf(model_xml(assembly(1, 'objectid="1" p:path="/../x"'))), "missing"),
    (".step", b"x", "a model is one of"),
    *((name[-4:], data[:-30], "cut short") for name, data in FILES.items() if name != "text.obj"),
]


@pytest.mark.parametrize(("suffix", "data", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_refusals_name_their_cause(suffix, data, cause):
    with pytest.raises(f3.FractalError, match=cause):
        read_model(data, suffix)


KEYS = "mesh children matrix scale rotation primitives attributes POSITION indices mode count nodes"
json_values = st.recursive(
    st.sampled_from([0, 1, -1, 5, 0.5, 1e300, 10**30, None, True, "a"]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=3)
    ),
    max_leaves=8,
)


@given(st.sampled_from(["scenes", "nodes", "meshes", "accessors", "buffers"]), json_values)
def test_any_json_in_a_glb(key, value):
    with suppress(f3.FractalError):
        assert np.isfinite(read_model(glb(**{key: [value]}), ".glb").vertices).all()


@given(st.integers(0, 550), st.integers(0, 6), st.text('01-.e9"<>/ xv', max_size=5))
def test_any_xml_in_a_3mf(start, length, patch):
    text = model_xml(mesh_object(2) + assembly(1, 'objectid="2"'))
    start = len(text) - start
    with suppress(f3.FractalError):
        model = read_model(three_mf(text[:start] + patch + text[start + length :]), ".3mf")
        assert model.faces.max() < len(model.vertices)
