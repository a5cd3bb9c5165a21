"""Uses each dependency once, through the installed fractal3d, and writes into the current folder.

Only the standard library and fractal3d's own dependencies are at hand here.
"""

import re
import subprocess
import sys
import urllib.request
from pathlib import Path

import numpy as np

import fractal3d as f3
from fractal3d.cli.flags import COMMANDS

COMMAND = [sys.executable, "-m", "fractal3d"]
SMALL = {"resolution": (64, 48), "quality": "draft"}
SPONGE_VOLUME = 400  # of order 2, with cells of 1 mm


def said(*arguments):
    return subprocess.check_output([*COMMAND, *arguments], text=True)


def command_line():
    """cyclopts and rich."""
    assert said("--version").strip() == f3.__version__
    assert all(name in said("--help") for name in ("mesh", "completion"))
    for name in COMMANDS:
        assert f"fractal3d {name}" in said(name, "--help")
    for shell in ("bash", "zsh", "fish"):
        assert "printer" in said("completion", shell)
    said(
        "render",
        "menger",
        "--resolution",
        "64x48",
        "--no-ground",
        "--exposure",
        "-1",
        "-o",
        "a.png",
    )
    mistake = subprocess.run([*COMMAND, "mesh", "menger", "--ordre", "2"], capture_output=True)
    assert mistake.returncode == 2, mistake.stderr


def solids():
    """lib3mf, trimesh, manifold3d, pyvista, scipy and ezdxf."""
    sponge = f3.mesh("menger", order=2, size=9)
    assert np.isclose(sponge.to_trimesh().volume, SPONGE_VOLUME)
    assert np.isclose(sponge.to_pyvista().volume, SPONGE_VOLUME)
    for suffix in (".3mf", ".stl", ".ply", ".obj", ".glb"):
        sponge.save(f"sponge{suffix}")
        assert f3.load(f"sponge{suffix}", cells=9).pieces() == SPONGE_VOLUME
    f3.mesh("menger", order=2, color="level", colors=2).save("colors.3mf")
    f3.mesh("menger", order=2, split="diagonal", add="pegs", printer="fdm").save("half.stl")
    united = f3.mesh("sierpinski-tetrahedron", order=2, add="base; loop")
    assert united.to_trimesh().is_watertight
    assert f3.mesh("cube-wreath", voxels=32, smooth=3).to_trimesh().is_watertight
    f3.mesh("carpet", order=2, kerf=0.1).save("carpet.dxf")


def pictures():
    """numba, OpenEXR, Pillow, imageio and matplotlib."""
    f3.render("menger", **SMALL).save("sky.exr")
    f3.render("cube-wreath", environment="sky.exr", depth=True, **SMALL).save("lit.png")
    f3.render("carpet", order=1, cell_pixels=1).save("carpet.png")
    assert f3.load("carpet.png").pieces() == 8
    f3.render(f3.text("Ada"), **SMALL).save("text.webp")
    f3.plot("koch", order=2).figure.savefig("koch.pdf")
    said("info", "gasket", "--boxes", "-o", "boxes.svg")


def graphs():
    """networkx."""
    found = f3.neighbors("twindragon")
    found.save("neighbors.png")
    assert found.to_networkx().number_of_nodes() == 6


def scenes():
    """tomli-w and pydantic."""
    said("mesh", "menger", "--order", "1", "-o", "a.stl", "--save-scene", "a.toml")
    (again,) = f3.Scene.load("a.toml").run("again").files
    assert Path(again).read_bytes() == Path("a.stl").read_bytes()
    f3.show("oak", output="oak.html")


def films():
    """imageio-ffmpeg, filelock, psutil and dask."""
    from distributed import LocalCluster

    for suffix in (".gif", ".webm"):
        assert f3.film("levy", f"levy{suffix}", seconds=0.2, **SMALL).frames == 6
    here = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, silence_logs=50, **here) as cluster:
        f3.film("levy", "far.mp4", seconds=0.2, scheduler=cluster.scheduler_address, **SMALL)


def studio():
    """starlette and uvicorn."""
    command = [*COMMAND, "studio", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            browser = urllib.request.build_opener(
                urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
            )
            assert b"<script" in browser.open(address, timeout=60).read()
            assert browser.open(address.partition("?")[0] + "static/main.js", timeout=60).read()
        finally:
            server.terminate()


if __name__ == "__main__":
    for use in (command_line, solids, pictures, graphs, scenes, films, studio):
        use()
        print(f"{use.__name__}: {use.__doc__}", flush=True)
