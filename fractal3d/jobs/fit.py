"""The Fit that users get: a fractal function fitted to samples."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .. import companions, files
from ..functions.fitting import fit_samples
from ..options import FitOptions, RenderOptions
from ..sources.samples import read_samples
from ..sources.text import readable
from . import running
from .recording import scene_text

SUFFIXES = (".toml", ".png", ".svg", ".jpg")


def _is_scene(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def checked_paths(path: files.PathLike, also_named: Path | None = None) -> tuple[Path, Path]:
    """The file that the user named for a fit, and its companion."""
    target = files.output_path(path, SUFFIXES, "a fit")
    companion = target.with_suffix(".png" if _is_scene(target) else ".toml")
    if also_named is None or companion.resolve() != also_named.resolve():
        companions.check([companion])
    return target, companion


class Fit:
    def __init__(self, samples: Any, options: FitOptions) -> None:
        x, y, self.notes = read_samples(samples, options)
        """What was set aside in the file, and how dates and thousands were read."""
        name = readable(Path(samples).stem) if isinstance(samples, str | Path) else "fit"
        self.function = fit_samples(x, y, options).named(name)
        errors = self.function(x) - y
        self.rms_error = float(np.sqrt(np.mean(errors**2)))
        self.max_error = float(np.abs(errors).max())
        self.domains = len(self.function.domains) // 2
        self.files: list[str] = []

    def to_dict(self) -> dict[str, Any]:
        return {
            name: getattr(self, name)
            for name in ("rms_error", "max_error", "domains", "notes", "files")
        }

    def save(self, path: files.PathLike) -> list[str]:
        """Write the scene file (.toml) and the plot (.png, .svg or .jpg): one here, one
        beside it.
        """
        return self._save(*checked_paths(path))

    def _save(self, target: Path, companion: Path) -> list[str]:
        scene, plot = (target, companion) if _is_scene(target) else (companion, target)
        running.run("render", self.function, plot, RenderOptions())
        assert self.function.samples is not None
        shown = self.function.samples[:, :: 1 + self.function.samples.shape[1] // 5000]
        form = {"name": self.function.name, **self.function._table(), "samples": shown.tolist()}
        text = scene_text(form, ("render", plot.name, RenderOptions()))
        files.write_text(scene, companions.sealed(text))
        self.files = [str(target), str(companion)]
        return self.files

    def __repr__(self) -> str:
        return f"<Fit: {self.domains} domains, RMS error {self.rms_error:.3g}>"
