"""Handing the commands to cyclopts, which reads flags from a function's signature."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from importlib import import_module
from typing import Annotated, Any

from cyclopts import App, CycloptsError, Group, Parameter
from cyclopts.exceptions import MissingArgumentError, UnknownCommandError, UnusedCliTokensError

from .. import __version__
from ..errors import FractalError, flag_of, quoted, suggestion
from .flags import COMMANDS, REQUIRED, Flag, Positional, examples_of, flags_of
from .topics import grouped

_MAY_START_WITH_MINUS = ("camera", "cut", "split", "slice", "exposure", "orient", "q", "threshold")
_COMMANDS_BY_TASK = {"dimension": "info", "catalog": "list", "plot": "render", "print": "mesh"}
_NAMES_VALUES = hasattr(Parameter, "metavar")  # earlier versions of cyclopts show no name at all

# cyclopts would take "Examples:" for a section of a docstring, and leave it out.
_DESCRIPTION = """Turn a small rule into fractal pictures, films and solids that print.

For example:
  fractal3d render menger -o sponge.png
  fractal3d render --help"""


def dispatch(arguments: list[str]) -> None:
    called = arguments[0] if arguments else ""
    try:
        _build_app(called)(_completed(arguments), exit_on_error=False, print_error=False)
    except CycloptsError as error:
        command = f"fractal3d {called}" if called in COMMANDS else "fractal3d"
        raise FractalError(f"{_explained(error, arguments)} See `{command} --help`.") from None


def _explained(error: CycloptsError, arguments: list[str]) -> str:
    """The commonest slips in plain words, and any other in those of cyclopts."""
    called = arguments[0]
    if isinstance(error, UnknownCommandError):
        advice = suggestion(_COMMANDS_BY_TASK.get(called, called), COMMANDS)
        return f"there is no command {quoted(called)}. {advice}"
    if isinstance(error, UnusedCliTokensError) and error.unused_tokens:
        extra = " ".join(error.unused_tokens)
        return f"{quoted(extra)} is left over. Put quotes around anything that has spaces in it."
    if isinstance(error, MissingArgumentError) and "--output" in str(error):
        return "name the file to write, with -o or --output."
    if isinstance(error, MissingArgumentError) and arguments == [called] and called in COMMANDS:
        return f"say what to work on, as in `{examples_of(called)[0]}`."
    return str(error)


def _completed(arguments: list[str]) -> list[str]:
    """A mesh's --color may stand alone, for the usual colors. cyclopts has no optional values."""
    if arguments[:1] != ["mesh"]:
        return arguments
    arguments = _with_one_list(arguments, "--add")
    following = [*arguments[1:], "-"]
    return [
        "--color=auto" if argument == "--color" and after.startswith("-") else argument
        for argument, after in zip(arguments, following)
    ]


def _with_one_list(arguments: list[str], flag: str) -> list[str]:
    """A flag that is repeated stands once, with semicolons between its values."""
    others = []
    values = []
    remaining = iter(arguments)
    for argument in remaining:
        if argument.startswith(f"{flag}="):
            values.append(argument.partition("=")[2])
        elif argument == flag:
            values.append(next(remaining, "-"))
        else:
            others.append(argument)
    if len(values) < 2 or any(value.startswith("-") for value in values):
        return arguments
    return [*others, flag, ";".join(values)]


def _build_app(called: str) -> App:
    """Only the command that is called gets its flags, and plain help loads no terminal library."""
    app = App(
        name="fractal3d",
        help=_DESCRIPTION,
        version=__version__,
        help_format="plaintext",
        result_action="return_value",
    )
    for position, (name, command) in enumerate(COMMANDS.items()):
        if called in COMMANDS and called != name:
            continue
        flags = flags_of(command) if called in (name, "completion") else {}
        handler = _handler(name, command.positional, flags)
        help = "\n  ".join([f"{command.summary}\n\nFor example:", *examples_of(name)])
        app.command(handler, name=name, help=help, sort_key=position)

    @app.command(sort_key=len(COMMANDS))
    def completion(shell: Annotated[str, Parameter(help="bash, zsh or fish.")], /) -> None:
        """Print the completion script for bash, zsh or fish.

        For example:
          fractal3d completion bash >> ~/.bashrc
          fractal3d completion fish > ~/.config/fish/completions/fractal3d.fish
        """
        from ..values import choice  # `fractal3d --help` reads no value, and is quicker without

        print(app.generate_completion(shell=choice("bash", "zsh", "fish")(shell)))

    return app


def _handler(
    name: str, positional: Positional | None, flags: dict[str, Flag]
) -> Callable[..., None]:
    """A function that calls `do_NAME`, and whose signature is the command's."""

    def handle(*arguments: str, **given: Any) -> None:
        # They load numpy, which help does not need. `info` is quicker without the other jobs.
        commands = import_module(".info" if name == "info" else ".commands", __package__)
        getattr(commands, f"do_{name}")(*arguments, **given)

    parameters = []
    for position, (title, keys) in enumerate(grouped(name, flags).items(), 1):
        group = Group(title, sort_key=position)
        parameters += [_keyword_parameter(key, flags[key], group) for key in keys]
    if positional is not None:
        parameters.insert(0, _positional_parameter(positional))
    vars(handle)["__signature__"] = inspect.Signature(parameters)
    handle.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return handle


def _positional_parameter(positional: Positional) -> inspect.Parameter:
    value_type: Any = str | None if positional.is_optional else str
    settings = Parameter(help=positional.help, group=Group("Argument", sort_key=0))
    return inspect.Parameter(
        positional.name,
        inspect.Parameter.POSITIONAL_ONLY,
        default=None if positional.is_optional else REQUIRED,
        annotation=Annotated[value_type, settings],
    )


def _keyword_parameter(key: str, flag: Flag, group: Group) -> inspect.Parameter:
    spellings = [flag_of(key)]
    if key == "output":
        spellings.append("-o")
    has_opposite = flag.is_switch and flag.default is None  # as --ground has --no-ground
    naming: dict[str, Any] = {"metavar": flag.value_name} if _NAMES_VALUES else {}
    settings = Parameter(
        spellings,
        group=group,
        help=flag.help,
        negative=None if has_opposite else (),
        show_default=bool(flag.default) and flag.default is not REQUIRED,
        allow_leading_hyphen=key in _MAY_START_WITH_MINUS,
        **naming,
    )
    value_type: Any = bool if flag.is_switch else str
    if flag.default is None:
        value_type = value_type | None
    return inspect.Parameter(
        key,
        inspect.Parameter.KEYWORD_ONLY,
        default=flag.default,
        annotation=Annotated[value_type, settings],
    )
