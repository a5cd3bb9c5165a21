"""The pyvista window on a virtual screen, and what takes its place where there is none."""

import itertools
import os
import subprocess
import sys
import time
import types

import numpy as np
import pytest
from PIL import ImageGrab
from support import COMMAND, cover, program, run

import fractal3d as f3


@pytest.fixture(scope="module")
def screen():
    size = ["-screen", "0", "1100x800x24"]
    # Without -noreset the server restarts after each screenshot, and refuses a client meanwhile.
    command = [program("Xvfb"), "-displayfd", "1", *size, "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}"}
        server.terminate()


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def test_the_real_window_takes_a_slider_move_a_click_and_keys(screen, tmp_path):
    def shares():
        """How much of the window is warm, as the plain solid is, and cool, as neighbors are."""
        pixels = np.asarray(ImageGrab.grab(xdisplay=screen["DISPLAY"]), int)[130:680]
        warmth = pixels[..., 0] - pixels[..., 2]
        return np.mean(warmth > 25), np.mean(warmth < -25)

    def has_status():
        """The line above the keys, which the window renews last."""
        pixels = np.asarray(ImageGrab.grab(xdisplay=screen["DISPLAY"]), int)[695:725, :200]
        return (pixels[..., 0] > pixels[..., 2] + 25).any()

    def do(actions):
        subprocess.run([program("xdotool"), *actions.split()], env=screen, check=True)

    with subprocess.Popen(
        [*COMMAND, "show", "vicsek", "--order", "3", "--max-triangles", "4000"],
        env=screen,
        cwd=tmp_path,
    ) as window:
        try:
            until(lambda: shares()[0] > 0.02)
            time.sleep(1)
            fine = shares()[0]
            do(
                "mousemove 268 64 sleep 0.3 mousedown 1 sleep 0.3 mousemove 200 64 sleep 0.3 "
                "mousemove 132 64 sleep 0.3 mouseup 1"
            )
            until(lambda: shares()[0] > 1.5 * fine)
            do("mousemove 550 400 sleep 0.3 click 1")
            until(lambda: shares()[1] > 0.005)
            do("key n")
            until(
                lambda: (
                    "word" in "".join(path.read_text() for path in tmp_path.glob("vicsek-1.toml"))
                )
            )
            until(has_status)
            do("key BackSpace")
            until(lambda: not has_status() and shares()[1] < 0.001)
            whole = shares()[0]
            do("key x")
            until(lambda: abs(shares()[0] - whole) > 0.1 * whole)
            do("key m sleep 1 key t")
            until(
                lambda: (
                    (tmp_path / "vicsek-1.stl").exists() and (tmp_path / "vicsek-1.png").exists()
                )
            )
            # No key, ours or VTK's, may leave the window in a mode that ignores clicks.
            do("key x " + " ".join(f"key {key}" for key in "bCip3uaj"))
            until(lambda: abs(shares()[0] - whole) < 0.02 * whole)
            do("mousemove 550 400 sleep 0.3 click 1")
            until(lambda: shares()[1] > 0.005)
            do("key q")
            assert window.wait(60) == 0
        finally:
            window.kill()
    assert f3.Scene.load(tmp_path / "vicsek-1.toml").fractal.pieces() == 7


SILHOUETTES = """
import sys, numpy, pyvista, fractal3d
pyvista.OFF_SCREEN = True
for name, camera in zip(sys.argv[1::2], sys.argv[2::2]):
    plotter = fractal3d.show(name, order=2, camera=camera, plotter=True)
    plotter.show(auto_close=False)
    numpy.save(name, numpy.isfinite(plotter.get_image_depth()))
"""
CAMERAS = {
    "menger": "position=3,1,2 target=0.4,0.5,0.6 fov=40",
    "sierpinski-tetrahedron": "azimuth=20 orthographic",
}


def test_pyvista_and_the_tracer_share_one_camera(screen, tmp_path):
    command = [sys.executable, "-c", SILHOUETTES, *itertools.chain(*CAMERAS.items())]
    subprocess.run(command, env=screen, cwd=tmp_path, check=True)
    between_the_labels = slice(110, 690)
    for name, camera in CAMERAS.items():
        drawn = np.load(tmp_path / f"{name}.npy")[between_the_labels]
        covered = cover(name, order=2, camera=camera, resolution=(1100, 800), quality="draft")
        traced = covered[between_the_labels] > 0.5
        assert (drawn & traced).sum() / (drawn | traced).sum() > 0.98, name


@pytest.mark.skipif(sys.platform != "linux", reason="needs X11's DISPLAY")
@pytest.mark.parametrize("display", ["", ":987"])
def test_no_screen_is_a_message(display):
    done = run("show", "menger", env=os.environ | {"DISPLAY": display})
    assert done.returncode == 2 and "studio" in done.stderr and "render" in done.stderr


def test_a_notebook_gets_the_live_page(monkeypatch):
    shell = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=None))
    monkeypatch.setitem(sys.modules, "IPython", shell)
    assert f3.show("menger", order=1)._repr_html_().startswith("<iframe srcdoc=")
    assert f3.render("carpet", order=1)._repr_png_().startswith(b"\x89PNG")
