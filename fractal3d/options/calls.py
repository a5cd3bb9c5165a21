"""The whole argument list of each verb that has options, for editors, type checkers and `help`.

A verb is written as `mesh(source, **options)` and marked `@takes(MeshCall)`. To a type checker it
then has the parameters of MeshCall's constructor: `source`, and each option as a keyword.
"""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable
from dataclasses import KW_ONLY, Field, fields
from typing import Any, ParamSpec, TypeVar, cast, dataclass_transform

from .analysis import FitOptions, FlowOptions
from .common import Options, SourceOptions
from .films import FilmOptions
from .pictures import PlotOptions, RenderOptions, ShowOptions
from .solids import MeshOptions

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Call = TypeVar("Call", bound=Options)


def takes(
    call: Callable[Arguments, Options],
) -> Callable[[Callable[..., Result]], Callable[Arguments, Result]]:
    """Spell out a verb's `**options` in its type, signature and help, and refuse any others."""
    options = cast(type[Options], call)

    def decorate(verb: Callable[..., Result]) -> Callable[Arguments, Result]:
        signature = inspect.signature(verb)
        *own_parameters, _options = signature.parameters.values()
        own_names = {parameter.name for parameter in own_parameters}

        @functools.wraps(verb)
        def checked_verb(*arguments: Any, **keywords: Any) -> Result:
            options.check_names(name for name in keywords if name not in own_names)
            return verb(*arguments, **keywords)

        parameters = [*own_parameters, *map(_as_keyword, fields(options))]
        vars(checked_verb)["__signature__"] = signature.replace(parameters=parameters)
        lines = [f"{option.name}: {option.metadata['help']}" for option in fields(options)]
        checked_verb.__doc__ = "\n".join([inspect.cleandoc(verb.__doc__ or ""), "", *lines])
        return checked_verb

    return decorate


def _as_keyword(option: Field[Any]) -> inspect.Parameter:
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=option.type
    )


@dataclass_transform()
def _typed_as_dataclass(call: type[Call]) -> type[Call]:
    """Only type checkers see the added fields. At run time the fields stay the options."""
    return call


@_typed_as_dataclass
class LoadCall(SourceOptions):
    source: Any


@_typed_as_dataclass
class MeshCall(MeshOptions):
    source: Any


@_typed_as_dataclass
class RenderCall(RenderOptions):
    source: Any
    _: KW_ONLY
    ax: Any = None


@_typed_as_dataclass
class PlotCall(PlotOptions):
    source: Any
    _: KW_ONLY
    ax: Any = None


@_typed_as_dataclass
class FlowCall(FlowOptions):
    source: Any


@_typed_as_dataclass
class FilmCall(FilmOptions):
    source: Any
    output: str | os.PathLike[str]


@_typed_as_dataclass
class ShowCall(ShowOptions):
    source: Any
    _: KW_ONLY
    output: str | os.PathLike[str] | None = None
    plotter: bool = False


@_typed_as_dataclass
class FitCall(FitOptions):
    samples: Any
