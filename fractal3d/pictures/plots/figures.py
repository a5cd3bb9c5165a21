"""What all matplotlib figures share: their colors, their axes, and how they are saved."""

from __future__ import annotations

import io
from typing import Any

from ... import files

SUFFIXES = (".png", ".svg", ".pdf")
INK = "#1d4e89"
ACCENT = "#d9432b"


def new_figure(width: float, height: float, dpi: float = 130) -> Any:
    """A figure of so many inches that needs no screen, and leaves pyplot's state alone."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure((width, height), dpi=dpi, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def label_axes(axes: Any, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)


def save_figure(figure: Any, path: files.PathLike) -> list[str]:
    target = files.output_path(path, SUFFIXES, "a plot")
    buffer = io.BytesIO()
    with files.replacing(target) as partial:
        figure.savefig(buffer, format=target.suffix[1:].lower())
        partial.write_bytes(buffer.getvalue())
    return [str(target)]
