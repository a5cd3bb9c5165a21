"""Compiling kernels with numba, and keeping them on disk.

A kernel is called from Python. A helper is called from kernels, in any file, and inlined there.
Records are NamedTuples: after inlining, their fields live in registers like any other variable.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, types
from numba.core.caching import FunctionCache, IndexDataCacheFile

from .. import progress
from .fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts inside kernels, where mypy is to take their results for a plain int and float.
unsigned: Any = np.uint64  # such an index is not tested for counting from the end
signed: Any = np.int64
single: Any = np.float32

_OPTIONS = {
    "_nrt": False,  # a kernel cannot allocate, and so spends no time counting references
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz", "afn"},  # not all: ray tests rely on infinities
    "no_cfunc_wrapper": True,
}

# A file that a full disk has cut short, or that names a record which has been renamed since.
_UNREADABLE = (OSError, EOFError, pickle.UnpicklingError, AttributeError, ImportError)


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if there is a folder to keep it in."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError, OSError):
        compiled._cache = _KernelCache(compiled)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile as a part of every kernel that calls it."""
    compiled = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    return cast(Function, compiled)


def with_fixed_types(compiled: Function) -> Function:
    """A kernel for one caller, whose arguments must have the same types in every call.

    Finding the types of large records takes numba longer than a short queue takes the kernel, and
    all that time no other thread runs. Here that is done in the first call alone.
    """
    dispatcher: Any = compiled
    entry = dispatcher

    def call(*arguments: Any) -> Any:
        nonlocal entry
        result = entry(*arguments)
        if entry is dispatcher and len(overloads := list(dispatcher.overloads.values())) == 1:
            entry = overloads[0].entry_point
        return result

    return cast(Function, call)


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """This is numba's cache, with the kernel's fingerprint in the names of its files.

    Saving deletes those of other fingerprints. Trouble with the disk only means compiling again.
    """

    def __init__(self, compiled: Any) -> None:
        function = compiled.py_func
        super().__init__(function)
        self._compiled = compiled
        self._name_pattern = (
            f"{function.__module__.rpartition('.')[2]}.{function.__name__}-{{}}"
            f".py{sys.version_info.major}{sys.version_info.minor}{getattr(sys, 'abiflags', '')}"
        )
        self._file_name = ""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Not before the first call: a helper may be defined below its kernel.
        stamp = fingerprint(self._compiled)
        self._file_name = self._name_pattern.format(stamp)
        self._cache_file = IndexDataCacheFile(self.cache_path, self._file_name, stamp)
        try:
            return super().load_overload(signature, context)
        except _UNREADABLE:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        self._delete_stale_files()
        try:
            super().save_overload(signature, result)
        except OSError as error:
            progress.remark(f"The compiled renderer cannot be kept: {error.strerror or error}.")
            with suppress(OSError):
                self.flush()  # the index may name code that was not written

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        # To numba a record is the same type after two of its fields have changed places.
        return super()._index_key(signature, codegen), tuple(_field_names(signature))

    def _delete_stale_files(self) -> None:
        with suppress(OSError):
            for path in Path(self.cache_path).glob(self._name_pattern.format("*") + ".*"):
                if not path.name.startswith(self._file_name):
                    path.unlink(missing_ok=True)


def _field_names(argument_types: Iterable[Any]) -> Iterator[str]:
    for argument_type in argument_types:
        if isinstance(argument_type, types.BaseTuple):
            yield from getattr(argument_type, "fields", ())
            yield from _field_names(argument_type)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        # First, since numba also ends an event whose start has raised, as a watcher may.
        progress.work_clock.pause()
        if compilation.data["dispatcher"].py_func.__module__.startswith("fractal3d."):
            progress.remark(
                "Compiling kernels, for up to a minute. Each kind of job needs that only once."
            )

    def on_end(self, compilation: Any) -> None:
        progress.work_clock.resume()


event.register("numba:compile", _Announcer())
