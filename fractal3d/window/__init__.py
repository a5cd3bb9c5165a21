"""The pyvista window, and what takes its place in a notebook."""

from __future__ import annotations

import os
import subprocess
import sys
from typing import Any

from ..errors import FractalError
from ..jobs.show import live_page
from ..options import ShowOptions

_PROBE = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
offscreen = any(kind in window.GetClassName() for kind in ("EGL", "OSO"))
raise SystemExit(offscreen or not window.SupportsOpenGL())
"""


def open_viewer(source: Any, options: ShowOptions, plotter: bool) -> Any:
    if not plotter and _in_notebook():
        return live_page(source, options)
    if not plotter and not _has_screen():
        raise FractalError(
            "there is no screen with OpenGL to open a window on. Add -o page.html for a page that "
            "opens in any browser. `fractal3d studio` runs in a browser too, and `fractal3d "
            "render` makes pictures without a screen."
        )
    from .window import Window  # loads pyvista

    window = Window(source, options)
    return window.plotter if plotter else window.plotter.show()


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _has_screen() -> bool:
    """VTK ends the whole process when it finds no screen, so another process looks first."""
    if sys.platform in ("win32", "darwin"):
        return True
    if not os.environ.get("DISPLAY"):
        return False
    try:
        probe = subprocess.run([sys.executable, "-c", _PROBE], capture_output=True, timeout=60)
    except subprocess.TimeoutExpired:
        return False
    return probe.returncode == 0
