"""The window: its widgets, its keys, and the click that magnifies."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyvista
from vtkmodules.vtkRenderingCore import vtkWorldPointPicker

from .. import files
from ..camera import Camera
from ..errors import FractalError
from ..jobs import running
from ..jobs.common import unedited
from ..jobs.recording import scene_text, source_form
from ..model.numbers import Array
from ..options import MeshOptions, RenderOptions, ShowOptions
from ..pictures.lens import Lens
from .subject import Subject

SIZE = (1100, 800)

_INK = "#2a3140"
_SURFACE = "#ecc48c"
_PAPER = "#eef0f3"
_ACCENT = "#d9632b"
_LIGHTS = {(-0.7, 0.9, 0.7): 0.85, (0.6, 0.1, 1): 0.22}  # intensities, by place at the camera

_HELP = """drag  turn      shift-drag  pan      wheel  zoom
click  magnify a piece      Backspace  step out      x  cutting plane
t  traced picture      m  STL      n  scene file      q  quit"""
_SHOWN_LETTERS = 12  # of the word
_LONGEST_NAME = 60

# Sliders, in shares of the window
_SLIDER_WIDTH = 0.24
_SLIDER_HEIGHT = 0.92
_ORDER_SLIDER_LEFT = 0.04
_SLICE_SLIDER_LEFT = 0.72

_LONGEST_CLICK = 4  # in pixels: a pointer that moves farther drags
_PICKED_OFFSETS = sorted(itertools.product(range(-6, 7, 2), repeat=2), key=np.linalg.norm)
"""Pixels from the pointer, nearest first, so that a click beside a thin piece finds it."""
_BACKGROUND_DEPTH = 0.999999

# Quit, exit, reset the camera, fly to a point, wireframe and surface. VTK's other keys switch modes
# in which a click no longer magnifies: its m starts an animation.
_VTKS_KEYS = set("qerfws")
_PYVISTAS_PICKING_KEYS = ("b", "C")


class _Plane(NamedTuple):
    normal: Array
    origin: Array

    def equation(self) -> str:
        terms = "".join(f"{entry:+.6f}{axis}" for entry, axis in zip(self.normal, "xyz"))
        return f"{terms}={self.normal @ self.origin:.9f}"


class Window:
    def __init__(self, source: Any, options: ShowOptions) -> None:
        self.source = source
        self.options = options
        self.subject = Subject(source, options)
        self.cut: _Plane | None = None
        self._pressed_at: tuple[int, int] | None = None
        self._plane_widget: Any = None
        self._order_slider: Any = None
        self.plotter = _new_plotter(f"fractal3d: {self.subject.name}")
        self._rebuild(reframe=True)
        self._add_sliders()
        self._bind_keys_and_pointer()

    def _add_sliders(self) -> None:
        subject = self.subject
        if subject.slice is not None:
            self._slider("slice at w", self._slide_slice, 1, 0, _SLICE_SLIDER_LEFT, "%.2f")
        if subject.geometry.has_pieces:
            most = max(1, subject.highest_order())
            start = most if subject.order is None else min(subject.order, most)
            self._order_slider = self._slider(
                "order", self._slide_order, most, start, _ORDER_SLIDER_LEFT, "%.0f"
            )

    def _slider(
        self,
        title: str,
        action: Callable[[float], None],
        most: int,
        start: float,
        left: float,
        number_format: str,
    ) -> Any:
        is_ready = False

        def moved(value: float) -> None:
            if is_ready:  # pyvista also calls this while it makes the slider
                self._attempt(lambda: action(value))

        widget = self.plotter.add_slider_widget(
            moved,
            (0, most),
            value=start,
            title=title,
            pointa=(left, _SLIDER_HEIGHT),
            pointb=(left + _SLIDER_WIDTH, _SLIDER_HEIGHT),
            color=_INK,
            fmt=number_format,
            title_height=0.022,
            slider_width=0.022,
            tube_width=0.005,
        )
        widget.GetRepresentation().GetSliderProperty().SetColor(pyvista.Color(_ACCENT).float_rgb)
        widget.KeyPressActivationOff()  # or the key i would hide it
        is_ready = True
        return widget

    def _bind_keys_and_pointer(self) -> None:
        plotter = self.plotter
        plotter.add_key_event("BackSpace", lambda: self._attempt(self.step_out))
        plotter.add_key_event("x", lambda: self._attempt(self.toggle_cut))
        plotter.add_key_event("t", lambda: self._attempt(self.save_picture))
        plotter.add_key_event("m", lambda: self._attempt(self.save_solid))
        plotter.add_key_event("n", lambda: self._attempt(self.save_scene))
        for key in _PYVISTAS_PICKING_KEYS:
            plotter.clear_events_for_key(key)
        plotter.iren.style.AddObserver("CharEvent", self._typed)
        plotter.iren.add_observer("LeftButtonPressEvent", self._pressed)
        # The interactor's style takes the release for itself, and then reports the end of its drag.
        plotter.iren.style.AddObserver("EndInteractionEvent", self._released)

    def _attempt(self, action: Callable[[], None]) -> None:
        """A refusal is shown in the window, which stays open."""
        try:
            action()
        except FractalError as error:
            self._say(str(error))

    def _say(self, message: str) -> None:
        self.plotter.add_text(
            message, position=(12, 78), font_size=10, color=_ACCENT, name="status"
        )
        self.plotter.render()

    def _rebuild(self, *, reframe: bool) -> None:
        self.data, lens = self.subject.drawing(SIZE[0] / SIZE[1])
        self._draw()
        if reframe:
            _point_camera(self.plotter.camera, lens)
            self.plotter.camera_set = True
            self.plotter.reset_camera_clipping_range()
        self._say(_status(self.subject.word))

    def _draw(self) -> None:
        data = self.data
        if self.cut is not None:
            data = data.clip(normal=self.cut.normal, origin=self.cut.origin)
        if not data.n_points:
            self.plotter.remove_actor("fractal")
            return
        has_colors = "colors" in data.array_names
        self.plotter.add_mesh(
            data,
            name="fractal",
            reset_camera=False,
            point_size=3,
            ambient=0.2,
            # Seen through a cut, the inside is one flat color, and so reads as the cut's face.
            backface_params={"color": _ACCENT, "ambient": 1.0, "diffuse": 0.0},
            **({"scalars": "colors", "rgb": True} if has_colors else {"color": _SURFACE}),
        )

    def _slide_order(self, value: float) -> None:
        self.subject.order = round(value)
        self._order_slider.GetRepresentation().SetValue(self.subject.order)
        self._rebuild(reframe=False)

    def _slide_slice(self, value: float) -> None:
        self.subject.slice_at(value)
        self._rebuild(reframe=False)

    def _typed(self, style: Any, _event: str) -> None:
        """With this observer, the style acts only on the keys that are handed on to it."""
        if (style.GetInteractor().GetKeySym() or "").lower() in _VTKS_KEYS:
            style.OnChar()

    def _pressed(self, *_: Any) -> None:
        self._pressed_at = self.plotter.iren.get_event_position()

    def _released(self, *_: Any) -> None:
        start = self._pressed_at
        self._pressed_at = None
        x, y = self.plotter.iren.get_event_position()
        if start is None or abs(x - start[0]) + abs(y - start[1]) >= _LONGEST_CLICK:
            return
        point = self._picked(x, y)
        if point is not None:
            self._attempt(lambda: self.magnify(point))

    def _picked(self, x: int, y: int) -> Array | None:
        renderer = self.plotter.renderer
        for dx, dy in _PICKED_OFFSETS:
            if renderer.GetZ(x + dx, y + dy) < _BACKGROUND_DEPTH:
                picker = vtkWorldPointPicker()
                picker.Pick(x + dx, y + dy, 0, renderer)
                return np.array(picker.GetPickPosition())
        return None

    def magnify(self, point: Array) -> None:
        self.subject.magnify(point)
        self._rebuild(reframe=True)

    def step_out(self) -> None:
        self.subject.word = self.subject.word[:-1]
        self._rebuild(reframe=True)

    def toggle_cut(self) -> None:
        if self._plane_widget is None:
            self._plane_widget = self.plotter.add_plane_widget(
                self._move_cut,
                normal=(1, -1, 1),
                origin=self.data.center,
                bounds=self.data.bounds,
                factor=1.05,
                color=_ACCENT,
            )
            self._plane_widget.KeyPressActivationOff()
        else:
            self._plane_widget.Off()
            self._plane_widget = None
            self.cut = None
            self._draw()
        self.plotter.render()

    def _move_cut(self, normal: Array, origin: Array) -> None:
        self.cut = _Plane(np.array(normal), np.array(origin))
        self._draw()

    def save_picture(self) -> None:
        self._say("tracing ...")
        path = self._new_path(".png")
        running.run("render", self.subject.shown, path, self._render_options())
        self._say(f"wrote {path}")

    def save_solid(self) -> None:
        self._say("meshing ...")
        path = self._new_path(".stl")
        options = MeshOptions(order=self.subject.order, word=self.subject.word or None)
        running.run("mesh", self.subject.shown, path, options)
        self._say(f"wrote {path}")

    def save_scene(self) -> None:
        path = self._new_path(".toml")
        form = source_form(self.source, self.options, path)
        options = replace(self._render_options(), slice=self.subject.slice, side=self.subject.side)
        files.write_text(path, scene_text(form, ("render", path.with_suffix(".png").name, options)))
        self._say(f"wrote {path}")

    def _render_options(self) -> RenderOptions:
        subject = self.subject
        options = RenderOptions.of(
            unedited(self.options),
            order=subject.order,
            word=subject.word or None,
            camera=None,
            cut=None,
            no_limits=False,
        )
        if subject.geometry.space < 3 or not subject.geometry.has_pieces:
            return options  # the window's coordinates are not those of the picture
        seen = self.plotter.camera
        camera = Camera(
            position=seen.position,
            target=seen.focal_point,
            up=seen.up,
            fov=seen.view_angle,
            orthographic=seen.parallel_projection,
        )
        return replace(options, camera=camera, cut=self.cut.equation() if self.cut else None)

    def _new_path(self, suffix: str) -> Path:
        stem = re.sub(r"[^\w+-]+", "-", self.subject.name)[:_LONGEST_NAME].strip("-") or "fractal"
        paths = (Path(f"{stem}-{number}{suffix}") for number in itertools.count(1))
        return next(path for path in paths if not path.exists())


def _new_plotter(title: str) -> Any:
    plotter = pyvista.Plotter(window_size=list(SIZE), lighting="none", title=title)
    plotter.set_background(_PAPER)
    for position, intensity in _LIGHTS.items():
        light = pyvista.Light(position=position, light_type="camera light", intensity=intensity)
        plotter.add_light(light)
    plotter.add_text(_HELP, position="lower_left", font_size=9, color=_INK, name="keys")
    return plotter


def _status(word: tuple[int, ...]) -> str:
    if not word:
        return " "
    omitted = "..." if len(word) > _SHOWN_LETTERS else ""
    return f"level {len(word)}, word {omitted}{','.join(map(str, word[-_SHOWN_LETTERS:]))}"


def _point_camera(camera: Any, lens: Lens) -> None:
    """Make a pyvista camera see what the tracer does."""
    camera.position = lens.position
    camera.focal_point = lens.target
    camera.up = lens.axes[1]
    camera.view_angle = lens.fov
    camera.parallel_scale = lens.distance * lens.slope
    camera.parallel_projection = lens.orthographic
