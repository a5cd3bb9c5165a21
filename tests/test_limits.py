"""Every stated limit is in docs/limits.md, and is tried just past its edge in little memory."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

import fractal3d as f3
from fractal3d import limits
from fractal3d.options import InfoOptions, MeshOptions, RenderOptions

PAST_THE_EDGE = {
    "TRIANGLES": "f3.mesh('menger', order=7)",
    "BOOLEAN_TRIANGLES": "f3.mesh('sierpinski-tetrahedron', order=10)",
    "MODEL_TRIANGLES": (
        "from fractal3d.sources.readers.models import from_mesh; "
        "from_mesh(f3.mesh('menger', order=5))"
    ),
    "ARRAY_CELLS": "f3.load('cantor').to_array(order=19)",
    "VOXELS": "f3.mesh('menger', voxels=520)",
    "PIECES": "f3.render(np.ones((2001, 2000), np.uint8))",
    "SVG_PIECES": "f3.render('koch', order=10).save('p.svg')",
    "SHEETS": "f3.mesh('menger', order=1, size=1001, thickness=1).save('s.svg')",
    "PIXELS": "f3.render('menger', resolution=(20_000, 15_001))",
    "FRAMES": "f3.film('menger', 'f.mp4', seconds=33_334)",
    "BED_PARTS": "f3.mesh('menger', order=1, size=70, bed=(10, 10, 10))",
    "CHANNELS": (
        "cells = np.ones((57,) * 3, int); cells[1::2, 1::2, 1::2] = 0; "
        "f3.mesh(cells, order=1, cavities='drain')"
    ),
    "PILLARS": "f3.mesh('cantor-dust', order=5, add='pillars')",
    "VASE_LAYERS": "f3.mesh('koch', size=10_001, vase=True)",
    "SHOTS": "f3.film('menger', 'f.mp4', shots=['orbit'] * 1001)",
    "SLICES": (
        "keys = [{'time': n, 'slice': f'z={n}/3001'} for n in range(3001)]; "
        "f3.film('menger', 'f.mp4', keyframes=keys, seconds=10)"
    ),
    "KEYFRAMES": "f3.film('menger', 'f.mp4', keyframes=[{'haze': 0}] * 100_001)",
    "PLOT_SOURCES": "f3.render(['gasket'] * 1001)",
    "STEPS": "f3.flow('menger', steps=1_000_001)",
    "DIVE": "f3.film('carpet', 'f.mp4', levels=10_001)",
    "VIDEO_SIDE": "f3.film('menger', 'f.mp4', resolution=(8194, 2))",
    "PANORAMA_PIXELS": (
        "from pathlib import Path; from fractal3d.hdr.panorama import read_panorama; "
        "path = Path('a.hdr'); path.write_bytes(b'#?RGBE\\n\\n-Y 8192 +X 16385\\n'); "
        "read_panorama(path)"
    ),
    "NEIGHBORS": "f3.render([[1] * 4, [1] * 4], word=[2, 7] * 20)",
    "SAMPLES": "f3.interpolate([0, 1]).values(2**27 + 2)",
    "LIVE_PIECES": "f3.show(np.ones((548, 548), np.uint8), output='p.html')",
    "PAGE_BYTES": "f3.show(f3.load('cantor').named('&' * 250_000), output='p.html')",
    "ORDER": "f3.load('menger').pieces(order=1001)",
    "SPACE": "f3.multisponge(1001)",
    "STATES": "f3.compose(f3.load('menger'), repeats=[100_001])",
    "MAPS": "f3.ifs(np.zeros((10_001, 1, 2)))",
    "RULES": "f3.v_variable(['menger'] * 1001)",
    "SHAPE_ROWS": "f3.load('menger', shape=np.zeros((2_000_001, 3)))",
    "RAMP_COLORS": "f3.render('menger', color=['red'] * 10_001)",
    "GENERATOR_CELLS": "f3.kronecker(np.ones(2**24 + 1, np.uint8))",
    "JUMPS": "f3.render('gasket', chaos=20_000_001)",
    "DATA_CELLS": "f3.dimension(np.broadcast_to(True, (513, 512, 512)))",
    "DATA_POINTS": "f3.dimension(np.arange(10_000_001.0))",
    "TEXT_BYTES": "open('a.txt', 'wb').truncate(4_000_001); f3.load('a.txt')",
    "FILE_BYTES": "open('a.vox', 'wb').truncate(150_000_001); f3.load('a.vox')",
    "EXPRESSION": "f3.ifs([[['0+' * 250 + '0', 0]]])",
    "MAP_STEPS": "f3.ifs(['scale 1/2, ' * 33])",
    "LETTERS": "f3.text('A' * 41)",
    "NESTING": "f3.load('[' * 13 + '1' + ']' * 13)",
    "AIFS_STEPS": "f3.load('@\\n$dim=1\\nA=(1|2)^500001')",
    "AIFS_DEPTH": "f3.load('@\\n$dim=1\\nA=[1]' + '[]' * 150)",
    "AIFS_BRACKETS": "f3.load('@\\n$dim=1\\nA=' + '(' * 51 + '1' + ')' * 51)",
    "AIFS_DIMENSIONS": "f3.load('@\\n$dim=25')",
    "AIFS_BITS": "f3.load('@\\n$dim=1\\nA=2^1000')",
}
TRANSFORM = '<xform weight="1" linear="1" coefs=".5 0 0 .5 0 0" chaos="0"/>'


def load_flame(elements):
    Path("a.flame").write_text(f"<flame>{elements}</flame>")
    return f3.load("a.flame")


# Those that stand where their input is read: the limit, words of its row, and a use of a size.
KEPT_BY_READERS = [
    (200, "`--count`", lambda size: f3.search(count=size)),
    (10_000, "parts of a shape", lambda size: f3.load("menger", shape=["cube"] * size)),
    (100, "transforms of a flame", lambda size: load_flame(TRANSFORM * size)),
    (180, "flame's symmetry", lambda size: load_flame(f'{TRANSFORM}<symmetry kind="{size}"/>')),
    (20, "pegs", lambda size: MeshOptions(add=f"pegs count={size}")),
    (64, "`--colors`", lambda size: MeshOptions(colors=size)),
    (65_536, "samples", lambda size: RenderOptions(samples=size)),
    (1_024, "bounces", lambda size: RenderOptions(bounces=size)),
    (16, "lights", lambda size: RenderOptions(lights=["sun"] * size)),
    (32, "materials", lambda size: RenderOptions(material=["gold"] * size)),
    (24, "`--stages`", lambda size: RenderOptions(stages=size)),
    (3_000, "step of a morph", lambda size: f3.film("cantor", "f.mp4", to=[1] * size)),
    (100, "`--window`", lambda size: f3.flow("gasket", window=size)),
    (1_001, "exponents `q`", lambda size: InfoOptions(q=[0] * size)),
]
ANSWERS_UNDECIDED = {"NEIGHBOR_CANDIDATES"}
STATED = {name: value for name, value in vars(limits).items() if isinstance(value, limits.Limit)}

# Runs each of its arguments, and prints a line for each: the LimitError's message, or nothing.
CAPPED = """
import resource, sys, numpy as np, fractal3d as f3
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for code in sys.argv[1:]:
    try:
        exec(code)
        print()
    except f3.LimitError as error:
        print(error)
"""


def test_every_limit_is_tried_and_documented():
    assert set(STATED) - set(PAST_THE_EDGE) == ANSWERS_UNDECIDED
    page = (ROOT / "docs/limits.md").read_text("utf-8")
    assert [name for name, limit in STATED.items() if f"| {limit.most:,} |" not in page] == []


@pytest.mark.parametrize(
    ("most", "words", "use"), KEPT_BY_READERS, ids=[words for _, words, _ in KEPT_BY_READERS]
)
def test_a_reader_keeps_its_documented_limit(tmp_path, monkeypatch, most, words, use):
    monkeypatch.chdir(tmp_path)
    rows = (ROOT / "docs/limits.md").read_text("utf-8").splitlines()
    assert any(words in row and f"| {most:,} |" in row for row in rows)
    with pytest.raises(f3.FractalError, match=rf"(limit is|to) ({most}|{most:,})\b"):
        use(most + 1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on address space")
def test_just_past_each_edge(tmp_path):
    command = [sys.executable, "-c", CAPPED, *PAST_THE_EDGE.values()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    messages = dict(zip(PAST_THE_EDGE, done.stdout.splitlines()))
    for name in PAST_THE_EDGE:
        expected = f"the limit is {STATED[name].most:,}"
        assert expected in messages.get(name, ""), f"{name}\n{done.stderr}"


def test_the_copies_of_all_shapes_count_together(monkeypatch):
    monkeypatch.setattr(limits, "MAPS", limits.MAPS._replace(most=30))
    rings = ["sphere map=scale 0.1, move 1 0 0, repeat 12 z"]
    f3.load("menger", shape=rings * 2)
    with pytest.raises(f3.LimitError, match="36 maps"):
        f3.load("menger", shape=rings * 3)


def test_repeated_columns_cannot_multiply_a_table():
    points = f3.load("gasket").points(1000)
    with pytest.raises(f3.FractalError, match="each column only once"):
        f3.dimension(points, columns=[1, 2, 1])


def test_the_flag_lifts_a_limit():
    assert f3.mesh("menger", order=7, no_limits=True).triangles == 4 * 20**7 + 8 * 8**7
