"""The commands' flags, made from the library's options, and handed to cyclopts."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import fields
from importlib import import_module
from typing import Annotated, Any, NamedTuple

from cyclopts import App, CycloptsError, Parameter

from .. import __version__
from ..errors import FractalError


class Flag(NamedTuple):
    help: str
    default: Any = None
    is_switch: bool = False


def _switch(text: str) -> Flag:
    return Flag(text, False, True)


class Command(NamedTuple):
    summary: str
    subject: str | None  # the positional argument
    options: str | None = None  # the class in options.py
    more: dict[str, Flag] = {}  # noqa: RUF012


_REQUIRED = inspect.Parameter.empty
_JSON = {"json": _switch("Print the result as JSON.")}
_MAKES = {**_JSON, "save_scene": Flag("Record this job as a scene file.")}
_SUBJECTS = {
    "source": "A catalog name, a file, file:entry, a matrix such as [[1,1],[0,1]], or a+b.",
    "scene": "A scene file.",
    "samples": "A table with columns x and y.",
}

COMMANDS = {
    "list": Command("List the catalog.", None, None, _JSON),
    "info": Command(
        "Count the pieces and find the dimension.",
        "source",
        "InfoOptions",
        {"output": Flag("Also save the maps (.ifs) or the box-counting plot (.png)."), **_JSON},
    ),
    "mesh": Command(
        "Make a solid.",
        "source",
        "MeshOptions",
        {"output": Flag("A .stl, .3mf, .obj, .ply, .glb or .html file.", _REQUIRED), **_MAKES},
    ),
    "render": Command(
        "Make a picture.",
        "source",
        "RenderOptions",
        {"output": Flag("A .png, .jpg, .webp, .tiff or .svg file.", _REQUIRED), **_MAKES},
    ),
    "film": Command(
        "Make a zoom, a flight or another film.",
        "source",
        "FilmOptions",
        {"output": Flag("A .mp4, .webm or .gif file, or .png for frames.", _REQUIRED), **_MAKES},
    ),
    "flow": Command(
        "Magnify piece by piece, and count the neighbors.",
        "source",
        "FlowOptions",
        {"output": Flag("The sheet (.png, .svg, .pdf), the points (.ply) or .json."), **_MAKES},
    ),
    "neighbors": Command(
        "Find the neighbor graph.",
        "source",
        "JobOptions",
        {"output": Flag("The graph, as .json or .dot."), **_JSON},
    ),
    "search": Command(
        "Find new connected sets in space.",
        None,
        "SearchOptions",
        {"output": Flag("An .ifs file, with an entry for each."), **_JSON},
    ),
    "fit": Command(
        "Fit a fractal function to samples.",
        "samples",
        "FitOptions",
        {
            "output": Flag(
                "The plot (.png, .svg) or the scene (.toml); both are written.", _REQUIRED
            ),
            **_MAKES,
        },
    ),
    "studio": Command(
        "Design in the browser.",
        None,
        None,
        {
            "port": Flag("The port on this machine; a free one by default."),
            "no_browser": _switch("Only print the address."),
        },
    ),
    "show": Command("Explore in a window.", "source", "ShowOptions"),
    "run": Command(
        "Make what a scene file describes.",
        "scene",
        None,
        {
            "output": Flag("The folder to write to.", "exports"),
            "threads": Flag("Threads to use; all cores by default."),
            "scheduler": Flag("A Dask scheduler's address, for films."),
            "no_limits": _switch("Lift the limits on size."),
            **_JSON,
        },
    ),
}


def flags_of(command: Command) -> dict[str, Flag]:
    flags = dict(command.more)
    if command.options is not None:
        for entry in reversed(
            fields(getattr(import_module("..options", __package__), command.options))
        ):
            is_switch = str(entry.type).startswith("bool")
            if entry.name != "keyframes":  # those are for scene files
                default = (
                    entry.default if is_switch or entry.default is None else f"{entry.default}"
                )
                flags[entry.name] = Flag(entry.metadata["help"], default, is_switch)
    return flags


def _function(name: str, command: Command, with_flags: bool) -> Callable[..., None]:
    """Values stay text here: the options read them, with the same messages as everywhere else."""

    def call(*subject: str, **given: Any) -> None:
        handler = getattr(import_module(".commands", __package__), f"do_{name}")
        handler(*subject, **given)

    parameters, kinds = [], inspect.Parameter
    if command.subject is not None:
        hint: Any = Annotated[str, Parameter(help=_SUBJECTS[command.subject])]
        parameters.append(kinds(command.subject, kinds.POSITIONAL_ONLY, annotation=hint))
    for key, flag in flags_of(command).items() if with_flags else ():
        names = [f"--{key.replace('_', '-')}", *["-o"] * (key == "output")]
        negative = None if flag.is_switch and flag.default is None else ()
        about = Parameter(
            names,
            help=flag.help,
            negative=negative,
            show_default=bool(flag.default) and flag.default is not _REQUIRED,
            allow_leading_hyphen=key in ("camera", "cut", "split", "slice"),
        )
        kind: Any = bool if flag.is_switch else str
        hint = Annotated[kind | None if flag.default is None else kind, about]
        parameters.append(kinds(key, kinds.KEYWORD_ONLY, default=flag.default, annotation=hint))
    call.__dict__["__signature__"] = inspect.Signature(parameters)
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return call


def build_app(arguments: list[str]) -> App:
    """Only the command that is called gets its flags, and plain help loads no terminal library."""
    app = App(
        name="fractal3d",
        help="Turn a small rule into fractal pictures, films and solids that print.",
        version=__version__,
        help_format="plaintext",
        result_action="return_value",
    )
    called = arguments[0] if arguments else ""
    for position, (name, command) in enumerate(COMMANDS.items()):
        if called == name or called not in COMMANDS:
            function = _function(name, command, called in (name, "completion"))
            app.command(function, name=name, help=command.summary, sort_key=position)

    @app.command(sort_key=len(COMMANDS))
    def completion(shell: str, /) -> None:
        """Print the completion script for bash, zsh or fish."""
        from ..values import choice

        print(app.generate_completion(shell=choice("bash", "zsh", "fish")(shell)))

    return app


def dispatch(arguments: list[str]) -> None:
    try:
        build_app(arguments)(arguments, exit_on_error=False, print_error=False)
    except CycloptsError as error:
        command = f"{arguments[0]} " if arguments and arguments[0] in COMMANDS else ""
        raise FractalError(f"{error} See `fractal3d {command}--help`.") from None
