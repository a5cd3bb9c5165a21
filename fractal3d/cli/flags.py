"""The table of commands, and the flags of each: its own, and those made from its options."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import Field, fields
from typing import Any, NamedTuple

REQUIRED = inspect.Parameter.empty

_SCENE_ONLY = ("keyframes",)  # options that a shell cannot give
_VALUE_NAMES = {"int": "N", "float": "NUMBER"}  # by the type that an option holds


class Flag(NamedTuple):
    help: str
    default: Any = None
    is_switch: bool = False
    value_name: str = "TEXT"


class Positional(NamedTuple):
    name: str
    help: str
    is_optional: bool = False


class Command(NamedTuple):
    summary: str
    examples: tuple[str, str]
    """What follows the command's name."""
    positional: Positional | None = None
    options: str | None = None
    """The name of a class in the package `options`."""
    own_flags: Mapping[str, Flag] = {}


def _switch(help: str) -> Flag:
    return Flag(help, default=False, is_switch=True)


def _reporting_flags(output: str) -> dict[str, Flag]:
    return {"output": Flag(output, value_name="FILE"), "json": _JSON}


def _making_flags(output: str, default: Any = REQUIRED) -> dict[str, Flag]:
    return {
        "output": Flag(output, default, value_name="FILE"),
        "json": _JSON,
        "save_scene": Flag("Record this job as a scene file.", value_name="FILE"),
    }


_JSON = _switch("Print the result as JSON.")
_SOURCE = Positional(
    "source",
    "A name from `fractal3d list`, a file, file:entry, a matrix such as [[1,1],[0,1]], "
    "maps in words, text:ADA, or a+b.",
)

COMMANDS = {
    "render": Command(
        "Make a picture.",
        (
            "menger --look gold -o sponge.png",
            '"[[1,1],[0,1]]" --stages 4 -o orders.png',
        ),
        _SOURCE,
        "RenderOptions",
        _making_flags("A .png, .jpg, .webp, .tiff, .exr, .pdf or .svg file."),
    ),
    "mesh": Command(
        "Make a solid to print, or outlines to cut.",
        (
            "menger --size 50 --printer fdm -o sponge.stl",
            "carpet --order 3 --size 81 --kerf 0.15 -o coaster.svg",
        ),
        _SOURCE,
        "MeshOptions",
        _making_flags("A .stl, .3mf, .obj, .ply, .glb or .html file; .svg or .dxf to cut."),
    ),
    "film": Command(
        "Make a zoom, a flight or another film.",
        (
            "menger --motion fly --preview -o flight.mp4",
            "levy --loop --resolution 480x360 -o endless.gif",
        ),
        _SOURCE,
        "FilmOptions",
        _making_flags("A .mp4, .webm or .gif file, or .png for frames."),
    ),
    "show": Command(
        "Write a live page that zooms without end, or explore in a window.",
        (
            "menger -o sponge.html",
            "jerusalem-cube --look dusk --order 3 --cut diagonal -o cut.html",
        ),
        _SOURCE,
        "ShowOptions",
        _making_flags("The live page: an .html file. Without one, a window opens.", None),
    ),
    "studio": Command(
        "Design in the browser.",
        ("", "--port 8000 --no-browser"),
        own_flags={
            "port": Flag("The port on this machine; a free one by default.", value_name="N"),
            "no_browser": _switch("Only print the address."),
        },
    ),
    "run": Command(
        "Make what a scene file describes.",
        ("scenes/fern.toml", "scenes/rgb.toml -o pictures"),
        Positional("scene", "A scene file."),
        own_flags={
            "output": Flag("The folder to write to.", "exports", value_name="FOLDER"),
            "threads": Flag("Threads to use; all cores by default.", value_name="N"),
            "scheduler": Flag("A Dask scheduler's address, for films and pictures."),
            "no_limits": _switch("Lift the limits on size."),
            "json": _JSON,
        },
    ),
    "list": Command("List the catalog.", ("", "--json"), own_flags={"json": _JSON}),
    "looks": Command(
        "List the looks, or print one to copy and change.",
        ("", "lantern"),
        Positional("name", "A look.", is_optional=True),
        own_flags={"json": _JSON},
    ),
    "info": Command(
        "Count the pieces and find the dimension, of a rule or of a picture or points.",
        ("menger --order 3", "levy --neighbors"),
        _SOURCE,
        "InfoOptions",
        _reporting_flags(
            "Also save the maps (.ifs, .aifs), the plot of the fit (.png, .svg, .pdf) "
            "or its numbers (.csv)."
        ),
    ),
    "flow": Command(
        "Magnify piece by piece, and count the neighbors.",
        ("B1_figure1 --word 1,3,3,2 -o sheet.png", "levy --steps 10 --strategy densest"),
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
        ("twindragon -o graph.png", "twindragon --boundary -o edge.png"),
        _SOURCE,
        "JobOptions",
        _reporting_flags("The graph, drawn (.png, .svg, .pdf) or as data (.json, .dot).")
        | {
            "boundary": _switch("Save the boundary instead: a picture, an .aifs file or a solid."),
            "neighbor": Flag(
                "Take only the boundary shared with this neighbor, from 0.", value_name="N"
            ),
            "neighborhoods": _switch("Also find the neighborhood graph, and save that instead."),
        },
    ),
    "search": Command(
        "Find new connected sets in space.",
        ("--count 2 -o found.ifs", "--count 1 --pieces 4 --seed 7"),
        options="SearchOptions",
        own_flags=_reporting_flags("An .ifs or .aifs file, with an entry for each."),
    ),
    "fit": Command(
        "Fit a fractal function to samples.",
        ("data.csv -o fit.png", "data.csv --tolerance 0.01 --degree 2 -o fine.pdf"),
        Positional("samples", "A table with columns x and y."),
        "FitOptions",
        _making_flags("The plot (.png, .svg, .pdf) or the scene (.toml); both are written."),
    ),
}


def examples_of(name: str) -> list[str]:
    return [f"fractal3d {name} {arguments}".rstrip() for arguments in COMMANDS[name].examples]


def flags_of(command: Command) -> dict[str, Flag]:
    """Its own, and those of its options."""
    flags = dict(command.own_flags)
    if command.options is not None:
        from .. import options  # `fractal3d --help` lists no flags, and is quicker without them

        for option in fields(getattr(options, command.options)):
            if option.name not in _SCENE_ONLY:
                flags[option.name] = _flag_for(option)
    return flags


def _flag_for(option: Field[Any]) -> Flag:
    """Values stay text here: the options read them, with the same messages as everywhere else."""
    help = option.metadata["help"]
    if option.type in ("bool", "bool | None"):
        return Flag(help, option.default, is_switch=True)
    value_name = _VALUE_NAMES.get(str(option.type).removesuffix(" | None"), "TEXT")
    if option.default in (None, ()):
        return Flag(help, value_name=value_name)
    return Flag(help, str(option.default).removesuffix(".0"), value_name=value_name)
