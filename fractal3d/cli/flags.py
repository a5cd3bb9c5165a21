"""The table of commands, and the flags of each: its own, and those made from its options."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import Field, fields
from typing import Any, NamedTuple

REQUIRED = inspect.Parameter.empty

_SCENE_ONLY = ("keyframes",)  # options that a shell cannot give


class Flag(NamedTuple):
    help: str
    default: Any = None
    is_switch: bool = False


class Positional(NamedTuple):
    name: str
    help: str
    is_optional: bool = False


class Command(NamedTuple):
    summary: str
    positional: Positional | None = None
    options: str | None = None
    """The name of a class in the package `options`."""
    own_flags: Mapping[str, Flag] = {}


def _switch(help: str) -> Flag:
    return Flag(help, default=False, is_switch=True)


def _reporting_flags(output: str) -> dict[str, Flag]:
    return {"output": Flag(output), "json": _JSON}


def _making_flags(output: str, default: Any = REQUIRED) -> dict[str, Flag]:
    return {
        "output": Flag(output, default),
        "json": _JSON,
        "save_scene": Flag("Record this job as a scene file."),
    }


_JSON = _switch("Print the result as JSON.")
_SOURCE = Positional(
    "source", "A catalog name, a file, file:entry, a matrix such as [[1,1],[0,1]], or a+b."
)

COMMANDS = {
    "list": Command("List the catalog.", own_flags={"json": _JSON}),
    "looks": Command(
        "List the looks, or print one to copy and change.",
        Positional("name", "A look.", is_optional=True),
        own_flags={"json": _JSON},
    ),
    "info": Command(
        "Count the pieces and find the dimension, of a rule or of a picture or points.",
        _SOURCE,
        "InfoOptions",
        _reporting_flags(
            "Also save the maps (.ifs, .aifs), the plot of the fit (.png, .svg, .pdf) "
            "or its numbers (.csv)."
        ),
    ),
    "mesh": Command(
        "Make a solid.",
        _SOURCE,
        "MeshOptions",
        _making_flags("A .stl, .3mf, .obj, .ply, .glb or .html file; .svg or .dxf to cut."),
    ),
    "render": Command(
        "Make a picture.",
        _SOURCE,
        "RenderOptions",
        _making_flags("A .png, .jpg, .webp, .tiff, .exr, .pdf or .svg file."),
    ),
    "film": Command(
        "Make a zoom, a flight or another film.",
        _SOURCE,
        "FilmOptions",
        _making_flags("A .mp4, .webm or .gif file, or .png for frames."),
    ),
    "flow": Command(
        "Magnify piece by piece, and count the neighbors.",
        _SOURCE,
        "FlowOptions",
        _making_flags(
            "The sheet (.png, .svg, .pdf), a film (.mp4, .webm, .gif), points (.ply), "
            "a solid (.stl, ...) or .json.",
            default=None,
        ),
    ),
    "neighbors": Command(
        "Find the neighbor graph, the boundary and the neighborhoods.",
        _SOURCE,
        "JobOptions",
        _reporting_flags("The graph, drawn (.png, .svg, .pdf) or as data (.json, .dot).")
        | {
            "boundary": _switch("Save the boundary instead: a picture, an .aifs file or a solid."),
            "neighbor": Flag("Take only the boundary shared with this neighbor, from 0."),
            "neighborhoods": _switch("Also find the neighborhood graph, and save that instead."),
        },
    ),
    "search": Command(
        "Find new connected sets in space.",
        options="SearchOptions",
        own_flags=_reporting_flags("An .ifs or .aifs file, with an entry for each."),
    ),
    "fit": Command(
        "Fit a fractal function to samples.",
        Positional("samples", "A table with columns x and y."),
        "FitOptions",
        _making_flags("The plot (.png, .svg, .pdf) or the scene (.toml); both are written."),
    ),
    "studio": Command(
        "Design in the browser.",
        own_flags={
            "port": Flag("The port on this machine; a free one by default."),
            "no_browser": _switch("Only print the address."),
        },
    ),
    "show": Command(
        "Explore in a window, or write a live page that zooms without end.",
        _SOURCE,
        "ShowOptions",
        _making_flags("The live page: an .html file. Without one, a window opens.", None),
    ),
    "run": Command(
        "Make what a scene file describes.",
        Positional("scene", "A scene file."),
        own_flags={
            "output": Flag("The folder to write to.", "exports"),
            "threads": Flag("Threads to use; all cores by default."),
            "scheduler": Flag("A Dask scheduler's address, for films and pictures."),
            "no_limits": _switch("Lift the limits on size."),
            "json": _JSON,
        },
    ),
}


def flags_of(command: Command) -> dict[str, Flag]:
    """In the order of the command's help: its own, then its options from special to general."""
    flags = dict(command.own_flags)
    if command.options is not None:
        from .. import options  # `fractal3d --help` lists no flags, and is quicker without them

        for option in reversed(fields(getattr(options, command.options))):
            if option.name not in _SCENE_ONLY:
                flags[option.name] = _flag_for(option)
    return flags


def _flag_for(option: Field[Any]) -> Flag:
    """Values stay text here: the options read them, with the same messages as everywhere else."""
    help = option.metadata["help"]
    if option.type in ("bool", "bool | None"):
        return Flag(help, option.default, is_switch=True)
    if option.default in (None, ()):
        return Flag(help)
    return Flag(help, str(option.default))
