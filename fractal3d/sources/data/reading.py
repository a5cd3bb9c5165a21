"""Whether a source is data or a rule, by what it is."""

from __future__ import annotations

import os
from numbers import Number
from typing import Any

import numpy as np

from ... import limits
from ...errors import FractalError, located
from ...functions.points import PointCloud
from ...model.constructors.lattice import Lattice
from ...model.numbers import Array, numeric
from ..coordinates import as_points, in_rows
from ..loading import FileAndEntry, Loader
from ..readers import formats, images, matlab, models, points
from ..readers.images import Pixels
from ..tables.headers import IFS_WIDTHS
from ..text import read_bytes
from .columns import cloud_of_rows, coordinate_columns
from .point_tables import read_point_table
from .rasters import raster_of
from .records import SHORTEST_DATA, Cloud, Data, Reading
from .surfaces import cloud_of

_SMALLEST_RGB = 8  # pixels each way, for a last axis of 3 or 4 to be colors
_LARGEST_COORDINATE = 1e100


def read_data(source: Any, reading: Reading) -> Data | None:
    """None for a rule."""
    if reading.read_as in ("generator", "ifs"):
        return None
    if isinstance(source, str | os.PathLike):
        data = _from_path(str(source), reading)
    else:
        data = _from_object(source, reading)
    if data is None and reading.read_as is not None:  # it is typed, as a generator would be
        typed = Loader().resolve(source, "generator")
        if not isinstance(typed, Lattice):
            raise FractalError(f"{typed.name} is a rule, and cannot be read as {reading.read_as}.")
        data = _from_array(typed.to_array(), reading)
    if reading.columns is not None and not isinstance(data, Cloud):
        raise FractalError("--columns is for a table of points.")
    return _checked(data, reading) if isinstance(data, Cloud) else data


def _from_path(text: str, reading: Reading) -> Data | None:
    loader = Loader()
    file = loader.file_and_entry(text)
    if file is not None:
        if file.entry is not None and "+" in file.entry:  # a composition
            return None
        with located(file.path):
            return _from_file(file, reading)
    folder = loader.folder_named(text)
    if folder is None:
        return None
    with located(folder):
        return _from_pixels(images.read_pixels(folder), reading, is_image=True)


def _from_file(file: FileAndEntry, reading: Reading) -> Data | None:
    path, entry = file
    suffix = path.suffix.lower()
    if suffix in formats.RULE_SUFFIXES:
        return None
    if not (path.is_file() or reading.read_as):  # a pipe can be read only once
        return None
    if suffix in formats.ARRAY_SUFFIXES:
        array = formats.read_array(read_bytes(path), suffix, entry, limits.DATA_CELLS)
        return _from_array(array, reading)
    if suffix == ".mat":
        variable = matlab.read_variable(read_bytes(path), entry)
        return None if variable is None else _from_array(variable, reading)
    if entry is not None:
        return None
    if suffix in images.SUFFIXES:
        return _from_pixels(images.read_pixels(read_bytes(path)), reading, is_image=True)
    if points.holds_points(path):
        return cloud_of_rows(points.read_ply(read_bytes(path)).positions, (), reading)
    if suffix in models.MODEL_SUFFIXES:
        return cloud_of(models.read_model(read_bytes(path), suffix))
    if reading.read_as == "picture":
        return None
    return read_point_table(path, reading)


def _from_object(source: Any, reading: Reading) -> Data | None:
    if isinstance(source, PointCloud):
        return cloud_of_rows(source.positions, (), reading)
    if points.is_data_set(source) and not len(getattr(source, "faces", ())):
        return cloud_of_rows(np.asarray(source.points), (), reading)
    if type(source).__module__ == "trimesh.points":
        return cloud_of_rows(np.asarray(source.vertices), (), reading)
    if (model := models.from_mesh(source)) is not None:
        return cloud_of(model)
    if hasattr(source, "getpixel"):  # one of Pillow's images
        is_deep = source.mode.startswith(("I", "F"))
        values = np.asarray(source if is_deep else source.convert("RGBA"))
        return _from_pixels(Pixels(values, not is_deep, []), reading, is_image=True)
    if np.ma.is_masked(source):
        if as_points(source.data) is None or len(source) < source.size / len(source):
            raise FractalError("the array is masked. Give array.filled(level of the background).")
        is_masked = source.mask.reshape(len(source), -1).any(axis=1)
        return _from_array(source.data[~is_masked], reading)
    if hasattr(source, "__array__") and hasattr(source, "columns"):  # a data frame
        rows = numeric(np.asarray(source), "the table")
        names = list(map(str, source.columns))
        if as_points(rows[:, coordinate_columns(rows, names, reading.columns)]) is not None:
            return cloud_of_rows(rows, names, reading)
    if hasattr(source, "__array__"):
        return _from_array(np.asarray(source), reading)
    return _from_list(source, reading) if isinstance(source, list | tuple) else None


def _from_list(source: Any, reading: Reading) -> Data | None:
    """What is typed is a rule, unless it is points."""
    first = source[0] if source else None
    row: Any = first if isinstance(first, list | tuple) else [first]
    is_table = bool(row) and isinstance(row[0], Number | np.ndarray)
    if not is_table or len(source) * len(row) * np.size(row[0]) > limits.DATA_CELLS.most:
        return None
    try:
        array = np.array(source)
    except ValueError:
        return None
    if array.dtype.kind not in "biufc" or not array.size:
        return None
    is_data = reading.read_as is not None or array.dtype.kind == "c" or as_points(array) is not None
    return _from_array(array, reading) if is_data else None


def _from_array(array: Array, reading: Reading) -> Data | None:
    if array.dtype.kind == "c" and array.size == max(array.shape, default=0):
        array = np.column_stack([array.real.ravel(), array.imag.ravel()])
        reading = reading._replace(read_as="points")
    array = numeric(array, "the array")
    if reading.read_as == "points" or reading.columns is not None:
        rows = in_rows(array)
        if rows is None:
            raise FractalError(f"points are rows of coordinates, not of the shape {array.shape}.")
        return cloud_of_rows(rows, (), reading)
    if reading.read_as is None:
        if (rows := as_points(array)) is not None:
            return cloud_of_rows(rows, (), reading)
        if array.ndim == 0 or _holds_maps(array):
            return None
    limits.DATA_CELLS.check(array.size, "the array")
    if array.ndim == 3 and array.shape[0] in (3, 4) and min(array.shape[1:]) >= SHORTEST_DATA:
        array = np.moveaxis(array, 0, -1)  # its channels come first
    is_rgb = array.ndim in (3, 4) and array.shape[-1] in (3, 4)
    if is_rgb and min(array.shape[:-1]) >= _SMALLEST_RGB:
        return _from_pixels(Pixels(array, True, []), reading._replace(shortest=1), is_image=True)
    if max(array.shape, default=0) >= SHORTEST_DATA:
        array = array.squeeze()
    return _from_pixels(Pixels(np.atleast_1d(array), False, []), reading, is_image=False)


def _holds_maps(array: Array) -> bool:
    if array.ndim == 3:
        is_shaped_so = array.shape[1] <= 4 and array.shape[2] - array.shape[1] in (0, 1)
    else:
        is_shaped_so = array.ndim == 2 and array.shape[1] in IFS_WIDTHS
    return bool(is_shaped_so and array.dtype.kind == "f" and np.any(array != np.round(array)))


def _from_pixels(pixels: Pixels, reading: Reading, *, is_image: bool) -> Data | None:
    if reading.read_as == "points":
        raise FractalError("this is a picture, and no list of points. Drop --read-as points.")
    shape = pixels.values.shape[: -1 if pixels.has_channels else None]
    is_stated = reading.selects_cells or reading.read_as is not None
    if max(shape) < reading.shortest and not is_stated:
        return None
    return raster_of(pixels, reading, is_image=is_image)


def _checked(cloud: Cloud, reading: Reading) -> Cloud:
    if reading.selects_cells or reading.swap:
        raise FractalError("--threshold, --invert and --swap are for pictures, and not for points.")
    is_usable = (np.abs(cloud.points) < _LARGEST_COORDINATE).all(axis=1)
    if not is_usable.all():
        raise FractalError(f"point {is_usable.argmin() + 1} has a coordinate that is no number.")
    return cloud
