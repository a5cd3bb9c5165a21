"""Running a command of the manual in the current folder, and seeing what it made."""

import io
import json
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from PIL import Image

from fractal3d import cli


def run(arguments: Sequence[str]) -> dict[str, Any]:
    with redirect_stdout(io.StringIO()) as output:
        status = cli.run([*arguments, "--json"])
    if status:
        raise SystemExit(f"failed: fractal3d {' '.join(arguments)}")
    return json.loads(output.getvalue())


def opened(path: str | Path) -> Image.Image:
    with Image.open(path) as image:
        return image.copy()


def with_flags(arguments: Sequence[str], **flags: object) -> list[str]:
    """In place of any that it has."""
    changed = list(arguments)
    for key, value in flags.items():
        flag = "-o" if key == "output" else f"--{key}"
        if flag in changed:
            changed[changed.index(flag) + 1] = str(value)
        else:
            changed += [flag, str(value)]
    return changed


def frames_of(arguments: Sequence[str], size: tuple[int, int], fps: float) -> list[Image.Image]:
    """The command's film, with fewer and smaller frames."""
    in_full = [word for word in arguments if word != "--preview"]
    smaller = with_flags(in_full, output="frame.png", resolution="{}x{}".format(*size), fps=fps)
    return [opened(name) for name in run(smaller)["files"]]
