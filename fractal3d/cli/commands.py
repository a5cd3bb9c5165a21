"""What each command does, and how it words its result."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

from .. import api, files, limits, values
from .. import options as o
from ..errors import located
from ..jobs import running
from ..jobs.common import unedited
from ..sources.loading import Loader
from .console import say, show


def _say_notes(notes: tuple[str, ...]) -> None:
    for note in notes:
        say(f"note: {note}")


def _load(source: str, options: o.SourceOptions) -> Any:
    fractal = Loader().load(source, options)
    _say_notes(fractal.notes)
    return fractal


def _scene_path(name: str | None) -> Path | None:
    return None if name is None else files.output_path(name, (".toml",), "a scene")


def _lines(rows: dict[str, Any]) -> str:
    return "\n".join(f"{label:<20}{value}" for label, value in rows.items())


def _verdict(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "undecided", True: "yes", False: "no"}[value]
    return f"{value:.6g}"


def do_list(json: bool = False) -> None:
    entries = api.catalog()
    words = "\n".join(f"{entry.name:<24}{entry.description}" for entry in entries)
    show([asdict(entry) for entry in entries], words, json)


def do_info(source: str, output: str | None = None, json: bool = False, **given: Any) -> None:
    options = o.InfoOptions(**given)
    fractal, order = _load(source, options), options.order
    plot = output if output and not output.lower().endswith(".ifs") else None
    counted = options.boxes or plot is not None
    as_cells = counted and options == unedited(options)
    dimension = api.dimension(source if as_cells else fractal, boxes=counted, plot=plot)
    pieces = fractal.pieces(order=order)
    result = {
        "name": fractal.name,
        "space": fractal.space,
        "order": order,
        "pieces": pieces,
        "dimension": asdict(dimension),
        "notes": list(fractal.notes),
        "files": [plot] if plot else api.save(fractal, output) if output else [],
    }
    rows = {
        "name": fractal.name,
        **{key: text for key in ("description", "credit") if (text := getattr(fractal, key))},
        "space": f"{fractal.space}D",
        "pieces": f"{'none' if pieces is None else limits.figure(pieces)} at order {order}",
        "dimension": f"{dimension.value:.6f} ({dimension.kind}: {dimension.method})",
        **({"box dimension": f"{dimension.box:.6f}"} if dimension.box else {}),
    }
    if options.neighbors:
        found = api.neighbors(fractal, no_limits=options.no_limits).to_dict()
        result["neighbors"] = found
        rows |= _neighbor_rows(found)
    if pieces is not None and pieces.bit_length() > 12_000:
        import sys

        sys.set_int_max_str_digits(0)
    show(result, _lines(rows), json)


def _neighbor_rows(found: dict[str, Any]) -> dict[str, str]:
    return {
        "neighbors": _verdict(found["count"]) + ("" if found["exact"] else " (in floats)"),
        "boundary dimension": _verdict(found["boundary_dimension"]),
        "open set condition": _verdict(found["open_set_condition"]),
        "connected": _verdict(found["connected"]),
        "Cantor set": _verdict(found["cantor_set"]),
    }


def do_neighbors(source: str, output: str | None = None, json: bool = False, **given: Any) -> None:
    options = o.JobOptions(**given)
    graph = api.neighbors(_load(source, options), no_limits=options.no_limits)
    result = graph.to_dict() | {"files": graph.save(output) if output else []}
    show(result, _lines(_neighbor_rows(result)), json)


def _make(kind: str, source: str, output: str | None, scene: str | None, options: Any) -> Any:
    """Run a job, and record it with whatever it chose, so that the scene repeats it."""
    target = _scene_path(scene)
    fractal = _load(source, options)
    if target is not None:
        from ..jobs.recording import scene_text, source_form

        form = source_form(source, options, target)
    result: Any
    if output is None:
        from ..jobs.flow import flow

        result = flow(fractal, unedited(options))
    else:
        result = running.run(kind, fractal, output, unedited(options))
    if target is not None:
        pinned = {"seed": options.seed} if hasattr(options, "seed") else {}
        if getattr(result, "word", None):
            pinned["word"] = result.word
        if getattr(result, "levels", None) is not None:
            pinned["levels"] = result.levels
        name = Path(output or f"{target.stem}.json").name
        files.write_text(target, scene_text(form, (kind, name, unedited(options)), **pinned))
    return result


def do_mesh(
    source: str, output: str, json: bool = False, save_scene: str | None = None, **given: Any
) -> None:
    result = _make("mesh", source, output, save_scene, o.MeshOptions(**given)).to_dict()
    rows = {
        "wrote": ", ".join(result["files"]),
        "order": result["order"],
        "triangles": f"{result['triangles']:,}",
        "size": " x ".join(f"{side:.5g}" for side in result["size"]) + " mm",
        "volume": f"{result['volume']:,.6g} mm3",
        "parts": f"{result['parts']:,}",
    }
    units = {"thinnest_wall": "mm", "smallest_hole": "mm", "loose_parts": "", "cavities": ""}
    for key, unit in (units | {"overhang_area": "mm2", "mass": "g"}).items():
        if key in result:
            value = "not known" if result[key] is None else f"{round(result[key], 2):,} {unit}"
            rows[{"cavities": "sealed cavities"}.get(key, key.replace("_", " "))] = value.strip()
    show(result, _lines(rows), json)


def do_render(
    source: str, output: str, json: bool = False, save_scene: str | None = None, **given: Any
) -> None:
    picture = _make("render", source, output, save_scene, o.RenderOptions(**given))
    rows = {"wrote": ", ".join(picture.files)} | (
        {"matrix": picture.caption} if picture.caption else {}
    )
    show(picture.to_dict(), _lines(rows), json)


def do_flow(
    source: str,
    output: str | None = None,
    json: bool = False,
    save_scene: str | None = None,
    **given: Any,
) -> None:
    flow = _make("flow", source, output, save_scene, o.FlowOptions(**given))
    rows = {
        "word": ",".join(map(str, flow.word)),
        "neighbors": ",".join(map(str, flow.neighbor_counts)),
        "arithmetic": "exact, in integers" if flow.exact else "floats; errors grow with each step",
    }
    show(flow.to_dict(), _lines(rows | ({"wrote": flow.files[0]} if flow.files else {})), json)


def do_film(
    source: str, output: str, json: bool = False, save_scene: str | None = None, **given: Any
) -> None:
    film = _make("film", source, output, save_scene, o.FilmOptions(**given))
    rows = {"frames": f"{film.frames:,} of {film.resolution[0]}x{film.resolution[1]}"}
    if film.estimated_seconds is not None:
        rows["would take"] = (
            f"about {film.estimated_seconds:,.0f} s and "
            f"{limits.in_bytes(film.estimated_bytes or 0)}"
        )
    else:
        rows["wrote"] = ", ".join(
            film.files if len(film.files) < 5 else [film.files[0], "...", film.files[-1]]
        )
    show(film.to_dict(), _lines(rows), json)


def do_search(output: str | None = None, json: bool = False, **given: Any) -> None:
    if output is not None:
        files.output_path(output, (".ifs",), "an IFS")
    found = api.search(**given)
    entries = [
        {"name": f.name, "description": f.description, "maps": f.maps.tolist()} for f in found
    ]
    result = {"found": entries, "files": api.save(found, output) if output else []}
    show(result, _lines({fractal.name: fractal.description for fractal in found}), json)


def do_fit(
    samples: str, output: str, json: bool = False, save_scene: str | None = None, **given: Any
) -> None:
    from ..jobs.fit import checked_paths

    copy = _scene_path(save_scene)
    paths = checked_paths(output, also_named=copy)
    fit = api.fit(samples, **given)
    _say_notes(fit.notes)
    written = fit._save(*paths)
    if copy is not None:
        scene = next(path for path in paths if path.suffix.lower() == ".toml")
        files.write_text(copy, scene.read_text("utf-8"))
    rows = {"wrote": ", ".join(written), "domains": fit.domains}
    rows |= {"RMS error": f"{fit.rms_error:.4g}", "largest error": f"{fit.max_error:.4g}"}
    show(fit.to_dict(), _lines(rows), json)


def do_studio(port: str | None = None, no_browser: bool = False) -> None:
    from ..studio import serve

    with located("port"):
        number = values.integer(0, 65535)(port or 0)
    serve(number, open_browser=not no_browser)


def do_show(source: str, **given: Any) -> None:
    api.show(source, **given)


def do_run(
    scene: str,
    output: str = "exports",
    json: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    no_limits: bool = False,
) -> None:
    from ..scene.scene import Scene

    loaded = Scene.load(scene)
    _say_notes(loaded.fractal.notes)
    result, refusal = loaded._run(output, threads, scheduler, no_limits)
    if result.files or refusal is None:
        show(result.to_dict(), "\n".join(f"wrote {name}" for name in result.files), json)
    if refusal is not None:
        raise refusal
