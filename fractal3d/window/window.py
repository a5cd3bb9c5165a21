"""The window: its widgets, its keys, and the click that magnifies."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkRenderingCore import vtkWorldPointPicker

from .. import files, progress
from ..camera import USUAL_AZIMUTH, USUAL_ELEVATION, Camera
from ..errors import FractalError
from ..jobs import running
from ..jobs.mesh import mesh
from ..jobs.recording import scene_text, source_form
from ..model import sampling
from ..model.constructors.lattice import Lattice
from ..model.fractal import Fractal
from ..model.numbers import Array
from ..options import MeshOptions, RenderOptions, ShowOptions
from ..pictures.lens import Lens, frame_points, toward, upright
from ..sources.loading import Loader
from ..zoom.navigator import Navigator
from ..zoom.photo import opened, photo
from ..zoom.screen import Screen
from ..zoom.view import View
from . import polydata

SIZE = (1100, 800)
_INK, _SURFACE, _PAPER, _ACCENT = "#2a3140", "#ecc48c", "#eef0f3", "#d9632b"
_KEYS = """drag  turn      shift-drag  pan      wheel  zoom
click  magnify a piece      Backspace  step out      x  cutting plane
t  traced picture      m  STL      n  scene file      q  quit"""
_SLICE_STEPS = 54
# Quit, exit, reset the camera, fly to a point, wireframe and surface. VTK's other keys switch modes
# in which a click no longer magnifies: its m starts an animation.
_VTKS_KEYS = set("qerfws")
_PYVISTAS_PICKING_KEYS = ("b", "C")


class Window:
    def __init__(self, source: Any, options: ShowOptions) -> None:
        self.source, self.options = source, options
        self.loaded = self.fractal = Loader().load(source, options)
        for note in self.loaded.notes:
            progress.remark(f"note: {note}")
        self.order, self.word = options.order, options.word or ()
        self.slice: str | None = None
        self.cut: tuple[Array, Array] | None = None
        self.plotter = plotter = pyvista.Plotter(
            window_size=list(SIZE), lighting="none", title=f"fractal3d: {self.loaded.name}"
        )
        plotter.set_background(_PAPER)
        for position, intensity in (((-0.7, 0.9, 0.7), 0.85), ((0.6, 0.1, 1), 0.22)):
            plotter.add_light(
                pyvista.Light(position=position, light_type="camera light", intensity=intensity)
            )
        plotter.add_text(_KEYS, position="lower_left", font_size=9, color=_INK, name="keys")
        self._pressed_at, self._plane, self._order_slider = None, None, None
        if isinstance(self.loaded, Lattice) and self.loaded.space == 4:
            self._set_slice(0)
            self._slider(self._set_slice, (0, 1), 0, "slice at w", 0.72, "%.2f")
        else:
            self._rebuild(reframe=True)
        if isinstance(self.fractal, Fractal):
            most = max(
                1, polydata.highest_order(View.whole(self.fractal._graph), options.max_triangles)
            )
            start = most if self.order is None else min(self.order, most)
            self._order_slider = self._slider(
                self._slide_order, (0, most), start, "order", 0.04, "%.0f"
            )
        keys = {
            "BackSpace": self.step_out,
            "x": self.toggle_cut,
            "t": self.save_picture,
            "m": self.save_solid,
            "n": self.save_scene,
        }
        for key, action in keys.items():
            plotter.add_key_event(key, self._guarded(action))
        for key in _PYVISTAS_PICKING_KEYS:
            plotter.clear_events_for_key(key)
        plotter.iren.style.AddObserver("CharEvent", self._typed)
        plotter.iren.add_observer("LeftButtonPressEvent", self._pressed)
        # The interactor's style takes the release for itself, and then reports the end of its drag.
        plotter.iren.style.AddObserver("EndInteractionEvent", self._released)

    def _slider(
        self,
        action: Callable[[float], None],
        span: tuple[int, int],
        start: float,
        title: str,
        left: float,
        form: str,
    ) -> Any:
        ready = False
        widget = self.plotter.add_slider_widget(
            lambda value: self._guarded(lambda: action(value))() if ready else None,
            span,
            value=start,
            title=title,
            pointa=(left, 0.92),
            pointb=(left + 0.24, 0.92),
            color=_INK,
            fmt=form,
            title_height=0.022,
            slider_width=0.022,
            tube_width=0.005,
        )
        widget.GetRepresentation().GetSliderProperty().SetColor(pyvista.Color(_ACCENT).float_rgb)
        widget.KeyPressActivationOff()  # or the key i would hide it
        ready = True
        return widget

    def _guarded(self, action: Callable[[], object]) -> Callable[[], None]:
        def run() -> None:
            try:
                action()
            except FractalError as error:
                self._say(str(error))

        return run

    def _say(self, message: str) -> None:
        self.plotter.add_text(
            message, position=(12, 78), font_size=10, color=_ACCENT, name="status"
        )
        self.plotter.render()

    def _view(self) -> View:
        graph = self.fractal._graph
        if not self.word:
            order = self.fractal._default_order() if self.order is None else self.order
            if order is None and graph.grid is not None:
                order = polydata.highest_order(View.whole(graph), self.options.max_triangles)
            return View.whole(graph, order)
        view = photo(self._navigator().at(self.word).place, self.order)
        return opened(view, toward(USUAL_AZIMUTH, USUAL_ELEVATION)) if view.space == 3 else view

    def _navigator(self) -> Navigator:
        graph = self.fractal._graph
        navigator: Navigator = graph.memo(
            "window", lambda: Navigator(graph, Screen.of(graph).half_side)
        )
        return navigator

    def _rebuild(self, *, reframe: bool = False) -> None:
        camera, up = self.options.camera or Camera(), np.eye(3)[2]
        if isinstance(self.fractal, Fractal):
            view = self._view()
            self.data, points = (
                polydata.polydata(view, self.options.max_triangles),
                polydata.in_space(view).outline,
            )
            if view.space == 3:
                up = upright(view.extent, camera, self.fractal._up)
            elif self.options.camera is None:
                camera = Camera(azimuth=-90, elevation=89.9)
        else:
            self.data = mesh(
                self.fractal, MeshOptions.of(self.options, word=None, size=1.0)
            ).to_pyvista()
            points = np.asarray(self.data.points, float)
        self._draw()
        if reframe:
            _point_camera(self.plotter.camera, frame_points(camera, points, SIZE[0] / SIZE[1], up))
            self.plotter.camera_set = True
            self.plotter.reset_camera_clipping_range()
        recent = ",".join(map(str, self.word[-12:]))
        self._say(
            f"level {len(self.word)}, word {'...' * (len(self.word) > 12)}{recent}"
            if self.word
            else " "
        )

    def _draw(self) -> None:
        data = (
            self.data
            if self.cut is None
            else self.data.clip(normal=self.cut[0], origin=self.cut[1])
        )
        paint: dict[str, Any] = (
            {"scalars": "colors", "rgb": True}
            if "colors" in data.array_names
            else {"color": _SURFACE}
        )
        # Seen through a cut, the inside is one flat color, and so reads as the cut's face.
        paint["backface_params"] = {"color": _ACCENT, "ambient": 1.0, "diffuse": 0.0}
        if data.n_points:
            self.plotter.add_mesh(
                data, name="fractal", reset_camera=False, point_size=3, ambient=0.2, **paint
            )
        else:
            self.plotter.remove_actor("fractal")

    def _slide_order(self, value: float) -> None:
        self.order = round(value)
        if self._order_slider is not None:
            self._order_slider.GetRepresentation().SetValue(self.order)
        self._rebuild()

    def _set_slice(self, value: float) -> None:
        where, first = (
            f"w={Fraction(round(value * _SLICE_STEPS), _SLICE_STEPS)}",
            self.slice is None,
        )
        self.fractal, self.slice, self.word = self.loaded.slice(where), where, ()
        self._rebuild(reframe=first)

    def _typed(self, style: Any, _event: str) -> None:
        """With this observer, the style acts only on the keys that are handed on to it."""
        if (style.GetInteractor().GetKeySym() or "").lower() in _VTKS_KEYS:
            style.OnChar()

    def _pressed(self, *_: Any) -> None:
        self._pressed_at = self.plotter.iren.get_event_position()

    def _released(self, *_: Any) -> None:
        start, self._pressed_at = self._pressed_at, None
        x, y = self.plotter.iren.get_event_position()
        if start is not None and abs(x - start[0]) + abs(y - start[1]) < 4:
            for dx, dy in sorted(itertools.product(range(-6, 7, 2), repeat=2), key=np.linalg.norm):
                if self.plotter.renderer.GetZ(x + dx, y + dy) < 0.999999:
                    picker = vtkWorldPointPicker()
                    picker.Pick(x + dx, y + dy, 0, self.plotter.renderer)
                    return self._guarded(lambda: self.magnify(np.array(picker.GetPickPosition())))()  # noqa: B023
        return None

    def magnify(self, point: Array) -> None:
        """Go into the piece that is nearest to a point, be it the reference piece's or a
        neighbor's.
        """
        if not isinstance(self.fractal, Fractal):
            self.fractal = self.fractal.to_fractal()
            return self._rebuild(reframe=True)
        graph, place = self.fractal._graph, self._navigator().at(self.word).place
        if not self.word:  # undo the stretch of a stated order
            point = point[: graph.space] / np.diag(self._view().world_from_piece[0])
        _, edges, maps = place.children
        boxes, point = sampling.boxes(graph, graph.targets[edges], maps), point[: graph.space]
        gaps = np.linalg.norm(np.clip(point, boxes[:, 0], boxes[:, 1]) - point, axis=1)
        gaps += 0.05 * np.linalg.norm(boxes.mean(axis=1) - point, axis=1)
        word = place.child_word(
            int(np.where(graph.endless[graph.targets[edges]], gaps, np.inf).argmin())
        )
        self._navigator().at(word)
        self.word = word
        return self._rebuild(reframe=True)

    def step_out(self) -> None:
        self.word = self.word[:-1]
        self._rebuild(reframe=True)

    def toggle_cut(self) -> None:
        def moved(normal: Array, origin: Array) -> None:
            self.cut = np.array(normal), np.array(origin)
            self._draw()

        if self._plane is None:
            self._plane = plane = self.plotter.add_plane_widget(
                moved,
                normal=(1, -1, 1),
                origin=self.data.center,
                bounds=self.data.bounds,
                factor=1.05,
                color=_ACCENT,
            )
            plane.KeyPressActivationOff()
        else:
            self._plane.Off()
            self._plane = self.cut = None
            self._draw()
        self.plotter.render()

    def _render_options(self) -> RenderOptions:
        seen, cut, camera = self.plotter.camera, None, None
        if self.fractal.space == 3 and isinstance(self.fractal, Fractal):
            camera = Camera(
                position=seen.position,
                target=seen.focal_point,
                up=seen.up,
                fov=seen.view_angle,
                orthographic=seen.parallel_projection,
            )
            if self.cut is not None:
                normal, origin = self.cut
                cut = (
                    "".join(f"{entry:+.6f}{axis}" for entry, axis in zip(normal, "xyz"))
                    + f"={normal @ origin:.9f}"
                )
        return RenderOptions(
            order=self.order,
            word=self.word or None,
            camera=camera,
            cut=cut,
            threads=self.options.threads,
        )

    def _new_path(self, suffix: str) -> Path:
        stem = re.sub(r"[^\w+-]+", "-", self.loaded.name)[:60].strip("-") or "fractal"
        return next(
            path
            for number in itertools.count(1)
            if not (path := Path(f"{stem}-{number}{suffix}")).exists()
        )

    def save_picture(self) -> None:
        self._say("tracing ...")
        picture = running.run(
            "render", self.fractal, self._new_path(".png"), self._render_options()
        )
        self._say(f"wrote {picture.files[0]}")

    def save_solid(self) -> None:
        self._say("meshing ...")
        options = MeshOptions(order=self.order, word=self.word or None)
        self._say(
            f"wrote {running.run('mesh', self.fractal, self._new_path('.stl'), options).files[0]}"
        )

    def save_scene(self) -> None:
        path = self._new_path(".toml")
        form = source_form(self.source, self.options, path)
        options = replace(self._render_options(), slice=self.slice)
        files.write_text(path, scene_text(form, ("render", path.with_suffix(".png").name, options)))
        self._say(f"wrote {path}")


def _point_camera(camera: Any, lens: Lens) -> None:
    """Make a pyvista camera see what the tracer does."""
    camera.position = lens.position
    camera.focal_point = lens.target
    camera.up = lens.axes[1]
    camera.view_angle = lens.fov
    camera.parallel_scale = lens.distance * lens.slope
    camera.parallel_projection = lens.orthographic
