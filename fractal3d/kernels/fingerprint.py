"""A digest of everything that numba compiles into a kernel, to key its cache on.

numba looks only at the kernel's own file, but it also bakes in the helpers and the constants that
the kernel names, wherever they are defined. So those names are followed here as numba follows them.
Functions count by their loaded code and constants by their values: a change to anything else in
their files costs no compilation. Code that no name leads to, such as a numba `overload`, is missed.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher


def fingerprint(kernel: Callable[..., Any]) -> str:
    """Equal in every process that would compile the same code, whatever else it has imported."""
    description = _Description(_package(kernel.__module__))
    description.add(kernel)
    return description.digest.hexdigest()[:16]


class _Description:
    """A depth-first walk from a kernel, which does not enter other packages."""

    def __init__(self, package: str) -> None:
        self.digest = hashlib.sha256()
        self._package = package
        self._visited: set[object] = set()

    def add(self, value: Any) -> None:
        if isinstance(value, Dispatcher):
            self.add(value.targetoptions)
            self.add(value.py_func)
        elif hasattr(value, "__wrapped__"):  # an intrinsic, or a decorated function
            self.add(value.__wrapped__)
        elif isinstance(value, FunctionType | type):
            self._add_definition(value)
        elif isinstance(value, property):
            self.add(value.fget)
        elif isinstance(value, CodeType):
            self.add((value.co_code, value.co_names, value.co_varnames, value.co_consts))
        elif isinstance(value, tuple | list):
            self._write(f"{len(value)} items {getattr(value, '_fields', '')}")
            for item in value:
                self.add(item)
        elif isinstance(value, dict):
            self.add(list(value.items()))
        elif isinstance(value, set | frozenset):
            self.add(sorted(value, key=repr))
        elif isinstance(value, np.ndarray):  # its repr leaves out entries and digits
            self.add((value.dtype, value.shape, value.tobytes()))
        elif isinstance(value, ModuleType):
            self._write(value.__name__)
        else:
            self._write(repr(value))

    def _add_definition(self, definition: FunctionType | type) -> None:
        self._write(f"{definition.__module__}.{definition.__qualname__}")
        if definition in self._visited or _package(definition.__module__) != self._package:
            return
        self._visited.add(definition)
        if isinstance(definition, FunctionType):
            self._add_function(definition)
        elif issubclass(definition, Enum):
            self.add(list(definition))
        elif issubclass(definition, tuple):
            self.add([getattr(definition, name, None) for name in ("_fields", "_field_defaults")])
        else:
            self.add(definition.__bases__)
            self.add({name: member for name, member in vars(definition).items() if _is_own(name)})

    def _add_function(self, function: FunctionType) -> None:
        self.add((function.__code__, function.__defaults__, function.__kwdefaults__))
        self.add([cell.cell_contents for cell in function.__closure__ or ()])
        self._add_named(function.__globals__, sorted(set(_names(function.__code__))))

    def _add_named(self, namespace: dict[str, Any], names: Sequence[str]) -> None:
        """Code lists globals and attributes alike, so `rays.NEAR` gives the names of both."""
        for name in names:
            if name not in namespace:
                continue
            value = namespace[name]
            self.add((name, value))
            if isinstance(value, ModuleType) and _package(value.__name__) == self._package:
                self._add_named(vars(value), [other for other in names if other != name])

    def _write(self, text: str) -> None:
        self.digest.update(f"{text}\0".encode())


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_own(member_name: str) -> bool:
    """Whether a member of a class was written by us, and not added by Python."""
    return member_name not in ("__dict__", "__weakref__", "__firstlineno__")


def _package(module_name: str) -> str:
    return module_name.partition(".")[0]
