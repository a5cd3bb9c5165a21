"""Compiling kernels with numba."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from .. import progress

Function = TypeVar("Function", bound=Callable[..., Any])

# Not full fastmath: ray tests rely on infinities.
# Without the runtime a kernel cannot allocate, and so spends no time counting references.
_FLAGS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract", "arcp", "nsz", "afn"}}


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A full disk, or a file that one has cut short, only means compiling again."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except OSError as error:
            progress.remark(f"The compiled renderer cannot be kept: {error.strerror or error}.")
            with suppress(OSError):
                self.flush()  # the index may name code that was not written


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if there is a folder to keep it in."""
    compiled = numba.njit(nogil=True, **_FLAGS)(function)
    with suppress(RuntimeError, OSError):
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Part of a kernel. Keep it in the kernel's file, or the kernel's cache goes stale."""
    compiled = numba.njit(forceinline=True, no_cpython_wrapper=True, **_FLAGS)(function)
    return cast(Function, compiled)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func.__module__.startswith("fractal3d."):
            progress.remark("Compiling the renderer. This takes some seconds, the first time only.")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
