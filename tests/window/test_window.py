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
    command = [
        program("Xvfb"),
        "-displayfd",
        "1",
        "-screen",
        "0",
        "1100x800x24",
        "-nolisten",
        "tcp",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}"}
        server.terminate()


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.3)
    return found


def test_the_real_window_takes_a_slider_move_a_click_and_keys(screen, tmp_path):
    def shares():
        """How much of the window is warm, as the plain solid is, and how much cool, as
        neighbors are.
        """
        image = ImageGrab.grab(xdisplay=screen["DISPLAY"])
        image.save(tmp_path / "window.png")
        pixels = np.asarray(image, int)[130:680]
        return np.mean(pixels[..., 0] > pixels[..., 2] + 25), np.mean(
            pixels[..., 2] > pixels[..., 0] + 25
        )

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
            do("key BackSpace")
            until(lambda: shares()[1] < 0.001)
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


SILHOUETTE = """
import sys, numpy, pyvista, fractal3d
pyvista.OFF_SCREEN = True
plotter = fractal3d.show(sys.argv[1], order=2, camera=sys.argv[2], plotter=True)
plotter.show(auto_close=False)
numpy.save(sys.argv[3], numpy.isfinite(plotter.get_image_depth()))
"""


@pytest.mark.parametrize(
    ("name", "camera"),
    [
        ("menger", "position=3,1,2 target=0.4,0.5,0.6 fov=40"),
        ("sierpinski-tetrahedron", "azimuth=20 orthographic"),
    ],
)
def test_pyvista_and_the_tracer_share_one_camera(screen, tmp_path, name, camera):
    subprocess.run(
        [sys.executable, "-c", SILHOUETTE, name, camera, tmp_path / "s.npy"], env=screen, check=True
    )
    drawn = np.load(tmp_path / "s.npy")[110:690]
    traced = (
        cover(name, order=2, camera=camera, resolution=(1100, 800), quality="draft")[110:690] > 0.5
    )
    assert (drawn & traced).sum() / (drawn | traced).sum() > 0.98


@pytest.mark.skipif(sys.platform != "linux", reason="needs X11's DISPLAY")
@pytest.mark.parametrize("display", ["", ":987"])
def test_no_screen_is_a_message(display):
    done = run("show", "menger", env=os.environ | {"DISPLAY": display})
    assert done.returncode == 2 and "studio" in done.stderr and "render" in done.stderr


def test_a_notebook_gets_the_offline_viewer(monkeypatch):
    shell = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=None))
    monkeypatch.setitem(sys.modules, "IPython", shell)
    assert f3.show("menger", order=1)._repr_html_().startswith("<iframe srcdoc=")
    assert f3.render("carpet", order=1)._repr_png_().startswith(b"\x89PNG")
