"""What an unlucky user meets: results that travel, full machines, and messages that must help."""

import importlib
import os
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from cli.in_process import full_disk, need_resource_limits

import fractal3d as f3
from fractal3d import limits, memory, progress
from fractal3d.errors import quoted

SMALL = {"resolution": (48, 36)}
RESULTS = {
    "lattice.stl": lambda: f3.mesh("menger", order=2, printer="fdm"),
    "necks.glb": lambda: f3.mesh("cantor-dust", order=2),
    "leaves.ply": lambda: f3.mesh("sierpinski-tetrahedron", order=2, split="z"),
    "plate.obj": lambda: f3.mesh("koch", order=2),
    "voxels.stl": lambda: f3.mesh("cube-wreath", voxels=12),
    "solid.png": lambda: f3.render("menger", depth=True, **SMALL),
    "flat.png": lambda: f3.render("carpet", order=2, caption=True),
    "flat.svg": lambda: f3.render("levy", order=3),
    "strip.svg": lambda: f3.render("cantor"),
    "plot.png": lambda: f3.render(f3.interpolate([0, 2, 1], scales=0.3)),
    "flow.ply": lambda: f3.flow("levy", steps=3),
    "graph.json": lambda: f3.neighbors("levy"),
    "fit.png": lambda: f3.fit([[k, k * k % 5] for k in range(12)], domains=2),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_survives_pickling(tmp_path, name):
    result = RESULTS[name]()
    copies = [pickle.loads(pickle.dumps(result)), result]
    saved = []
    for number, copy in enumerate(copies):
        folder = tmp_path / str(number)
        folder.mkdir()
        copy.save(folder / name)
        saved.append({path.name: path.read_bytes() for path in folder.iterdir()})
    assert saved[0] == saved[1]


def test_a_pickled_lattice_mesh_stays_small():
    mesh = f3.mesh("menger", order=6)
    data = pickle.dumps(mesh)
    assert len(data) < 2_000_000
    assert pickle.loads(data).triangles == mesh.triangles


@pytest.mark.parametrize(
    "action",
    [
        lambda: f3.kronecker(np.array(["1", "x"])),
        lambda: f3.kronecker([1, 1], colors=np.array(["red", "nope"])),
        lambda: f3.mesh("menger", order=np.float64(1.5)),
        lambda: f3.mesh("menger", size=np.array([1.0, 2.0])),
        lambda: f3.mesh("menger", trim=np.array([1, 2])),
        lambda: f3.mesh("menger", contacts=np.str_("no")),
        lambda: f3.render("menger", word=np.array([0, 1])),
        lambda: f3.render("menger", camera={np.str_("fvo"): 3}),
        lambda: f3.load(np.float32(2)),
        lambda: f3.load({"compose": {np.int64(1): [np.int64(2)]}}),
        lambda: f3.load("menger").cell(np.array([5, 0, 0])),
        lambda: f3.load("menger").slice(normal=np.zeros(3, int), offset=np.float64(1)),
        lambda: f3.complex_ifs([(np.str_("x"), 0)]),
    ],
)
def test_no_message_shows_a_numpy_repr(action):
    with pytest.raises(f3.FractalError) as caught:
        action()
    assert not re.search(r"np\.|array\(|dtype", str(caught.value))


def test_a_large_value_is_quoted_briefly():
    assert quoted(np.broadcast_to(np.int8(1), (10**6, 10**6))).startswith("[[1, 1, 1")


def test_a_refusal_advises_flags_that_the_command_has(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "NEIGHBORS", limits.Limit(3, "neighbors", liftable=True))
    with pytest.raises(f3.LimitError, match=r"fewer --levels.*--no-limits") as caught:
        f3.film("levy", tmp_path / "f.mp4")
    assert "steps" not in str(caught.value)
    with pytest.raises(f3.LimitError, match="fewer --steps"):
        f3.flow("levy")


def available_in(folder, membership, mount, files):
    """The free memory of a process whose /proc folder and control groups are made up."""
    (folder / "cgroup").write_text(membership)
    (folder / "mountinfo").write_text(mount.format(folder / "fs"))
    for name, text in files.items():
        (folder / "fs" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "fs" / name).write_text(text)
    return memory.available(folder)


def test_memory_under_a_limit_on_a_group_above(tmp_path):
    files = {
        "pod/memory.max": "90000\n",
        "pod/memory.current": "50000\n",
        "pod/memory.stat": "anon 47000\ninactive_file 2000\nactive_file 1000\n",
        "pod/job/memory.max": "max\n",
        "pod/job/memory.current": "10\n",
    }
    mount = "30 25 0:26 / {} rw shared:4 - cgroup2 cgroup2 rw\n"
    assert available_in(tmp_path, "0::/pod/job\n", mount, files) == 43000


def test_memory_in_a_container_with_the_older_groups(tmp_path):
    files = {"memory.limit_in_bytes": "90000\n", "memory.usage_in_bytes": "50000\n"}
    mount = "30 25 0:26 /docker/abc {} ro - cgroup cgroup rw,memory\n"
    assert available_in(tmp_path, "5:cpu:/\n4:memory:/docker/abc\n", mount, files) == 40000
    assert memory.available(tmp_path / "no such folder") > 10**6


FULL_DISK = """
import resource, signal, sys
sys.dont_write_bytecode = True
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
from fractal3d.cli import main
main()
"""
TOY_KERNEL = """
from fractal3d.kernels.jit import kernel

@kernel
def doubled(number):
    return 2 * number
"""


def test_a_kernel_that_cannot_be_kept_still_runs(tmp_path, monkeypatch):
    (tmp_path / "unkept_kernel.py").write_text(TOY_KERNEL)
    monkeypatch.syspath_prepend(tmp_path)
    toy = importlib.import_module("unkept_kernel")
    remarks = []
    with full_disk(100), progress.watched(lambda label, *_: remarks.append(label)):
        assert toy.doubled(21) == 42
    assert any("cannot be kept" in remark for remark in remarks)


@pytest.mark.sweep
def test_a_full_disk_at_the_first_compile_only_costs_time(tmp_path):
    need_resource_limits()
    command = ["render", "carpet", "--resolution", "27x27", "-o", tmp_path / "a.png"]
    settings = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "capture_output": True}
    done = subprocess.run([sys.executable, "-c", FULL_DISK, *command], **settings)
    assert done.returncode == 0 and b"cannot be kept" in done.stderr, done.stderr
    for index in tmp_path.rglob("*.nbi"):
        index.write_bytes(index.read_bytes()[:30])
    done = subprocess.run([sys.executable, "-m", "fractal3d", *command], **settings)
    assert done.returncode == 0, done.stderr
