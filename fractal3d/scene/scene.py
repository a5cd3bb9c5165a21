"""Reading, running and recording scene files."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .. import files, limits
from ..errors import FractalError, located
from ..options import Options
from ..sources.loading import Loader
from ..sources.text import decode, parse_toml, read_bytes
from . import jobs, schema


@dataclass(frozen=True)
class SceneResult:
    files: list[str]

    def to_dict(self) -> dict[str, Any]:
        return {"files": self.files}


class Scene:
    """A fractal and the files to make of it."""

    def __init__(self, table: dict[str, Any], *, folder: files.PathLike = ".") -> None:
        """From a scene file's table. Files that it names are found from `folder`."""
        self._table, self._jobs = table, schema.validate(table)
        self.title: str = table.get("title", "")
        with located("fractal"):
            self.fractal = Loader(Path(folder)).resolve(table["fractal"])

    @classmethod
    def load(cls, path: files.PathLike) -> Scene:
        path = Path(path).expanduser()
        with located(path):
            table = parse_toml(decode(read_bytes(path, limits.TEXT_BYTES)))
            if isinstance(form := table.get("fractal"), dict) and "source" not in form:
                form.setdefault("name", path.stem)
            return cls(table, folder=path.parent)

    def run(
        self,
        output: files.PathLike = "exports",
        *,
        threads: int | None = None,
        scheduler: str | None = None,
        no_limits: bool = False,
    ) -> SceneResult:
        """Make every file, in the folder `output`."""
        if not self._jobs:
            raise FractalError(
                "the scene makes nothing. Add a [mesh], [render], [flow] or [film] table."
            )
        written = []
        for kind, name, options in self._jobs:
            target = Path(output).expanduser() / name
            with files.os_errors(target):
                target.parent.mkdir(parents=True, exist_ok=True)
            given: dict[str, Any] = {
                "threads": threads,
                "no_limits": no_limits,
                "scheduler": kind == "film" and scheduler,
            }
            with located(name):
                options = replace(options, **{key: value for key, value in given.items() if value})
                written += jobs.run(kind, self.fractal, target, options).files
        return SceneResult(written)


def scene_text(fractal: dict[str, Any], *made: tuple[str, str, Options], **pinned: Any) -> str:
    """A scene file for jobs given as (kind, output, options), with `pinned` keys in each."""
    import tomli_w

    table: dict[str, Any] = {"version": schema.VERSION, "fractal": fractal}
    for kind, output, options in made:
        keys = {"output": output, **options.table(), **pinned}
        left_out = (*schema.OPERATOR_KEYS, "threads", "dry_run")
        table[kind] = {key: value for key, value in keys.items() if key not in left_out}
    return tomli_w.dumps(table)


def portable_source(source: str, scene: Path) -> str:
    """A SOURCE with its files named from the scene's folder, so that both can move together."""
    loader, parts = Loader(), []
    for part in [source] if "\n" in source else loader.parts(source):
        if (found := loader.file_and_entry(part)) is not None:
            try:
                path = Path(os.path.relpath(found[0].resolve(), scene.resolve().parent))
            except ValueError:  # another drive
                path = found[0].resolve()
            part = path.as_posix() + (f":{found[1]}" if found[1] else "")
        parts.append(part)
    return "+".join(parts)
