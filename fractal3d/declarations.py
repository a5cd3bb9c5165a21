"""Dataclass fields that accept a value in several forms and hold it in one.

    size: Field[float, Length] = declare(100.0, values.length)

Here `size="3in"` may be given, and `.size` is a float. The class's `__post_init__` does the
reading, with `reader_of`.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar, dataclass_transform

from .errors import FractalError, located, quoted, suggestion
from .values import Reader

Held = TypeVar("Held")
Given = TypeVar("Given")
Instance = TypeVar("Instance")

_ANNOTATION = re.compile(r"(?:Field|Option)\[(?P<held>.+), [^,]+\]")


class Field(Generic[Held, Given]):
    """A descriptor for type checkers alone; at run time the field is an ordinary attribute.

    They take the type of the constructor's keyword from `__set__`, and the attribute's from
    `__get__`.
    """

    if TYPE_CHECKING:

        def __get__(self, instance: object, owner: type | None = None) -> Held: ...

        def __set__(self, instance: object, value: Given) -> None: ...


Option: TypeAlias = Field[Held, Given | None]
"""A field that also accepts None, for its default."""


def declare(default: Any, read: Reader, help: str = "") -> Any:
    return dataclasses.field(default=default, metadata={"read": read, "help": help})


def reader_of(field: dataclasses.Field[Any]) -> Reader:
    read: Reader = field.metadata["read"]
    return read


def readers_of(cls: Any) -> dict[str, Reader]:
    """By the names of a dataclass's fields."""
    return {field.name: reader_of(field) for field in dataclasses.fields(cls)}


def read_fields(instance: Any) -> None:
    """Put each field of a frozen dataclass into the form that it holds. None is its default."""
    for field in dataclasses.fields(instance):
        value = getattr(instance, field.name)
        if value is None or value is field.default:
            value = field.default
        else:
            with located(field.name):
                value = reader_of(field)(value)
        object.__setattr__(instance, field.name, value)


def check_names(cls: Any, given: Iterable[str], refusal: str) -> None:
    """Refuse a name that is no field, after the words `refusal`, and offer the nearest."""
    names = [field.name for field in dataclasses.fields(cls)]
    for name in given:
        if name not in names:
            raise FractalError(f"{refusal} {quoted(name)}. {suggestion(name, names)}")


def showing_held_types(cls: type[Instance]) -> type[Instance]:
    """Annotate each field with the type that it holds, which is what `help` should show.

    This must run before `dataclass` reads the annotations.
    """
    annotations = cls.__annotations__
    for name, annotation in annotations.items():
        if match := _ANNOTATION.fullmatch(annotation):
            annotations[name] = match["held"]
    return cls


@dataclass_transform(kw_only_default=True)
def options_class(cls: type[Instance]) -> type[Instance]:
    """Make a frozen dataclass that takes only keywords.

    Type checkers are not told that it is frozen: mypy would then read each inherited field as the
    type that it accepts, not the type that it holds.
    """
    return dataclasses.dataclass(frozen=True, kw_only=True)(showing_held_types(cls))


def changed_values(instance: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    return {
        field.name: getattr(instance, field.name)
        for field in dataclasses.fields(instance)
        if getattr(instance, field.name) != field.default
    }
