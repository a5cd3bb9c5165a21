"""options.md, from the table that also gives the flags, the keywords and the scene keys."""

import re
from pathlib import Path

from fractal3d.cli.flags import COMMANDS, REQUIRED, Flag, examples_of, flags_of
from fractal3d.cli.topics import grouped
from fractal3d.errors import flag_of

from .pages import Makers

_INTRODUCTION = """# Options

Every flag of every command, as `fractal3d COMMAND --help` groups them. A SOURCE is
[a name, a file or a typed rule](files.md). `make docs` writes this page.

In Python and in [scene files](scenes.md) an option has the flag's name, with `_` for `-`:
`--max-triangles 5000` is `max_triangles=5000`, and `--no-ground` is `ground=False`. A film there
also takes [`keyframes`](keyframes.md).
"""


def makers() -> Makers:
    yield "options.md", _write


def _write(path: Path) -> None:
    path.write_text(page(), "utf-8")


def page() -> str:
    lines = [_INTRODUCTION, " · ".join(f"[{name}](#{name})" for name in COMMANDS), ""]
    homes: dict[tuple[str, str], str] = {}  # the command under which a flag is explained
    for name, command in COMMANDS.items():
        lines += [
            f"## {name}",
            "",
            command.summary,
            "",
            "```console",
            *examples_of(name),
            "```",
            "",
        ]
        flags = flags_of(command)
        rows = []
        shared: dict[str, list[str]] = {}
        for title, keys in grouped(name, flags).items():
            own = [key for key in keys if homes.setdefault((key, flags[key].help), name) == name]
            rows += [f"| **{title}** | | |"] if own else []
            rows += [_row(key, flags[key]) for key in own]
            for key in keys:
                if key not in own:
                    shared.setdefault(homes[key, flags[key].help], []).append(f"`{flag_of(key)}`")
        if rows:
            lines += ["| flag | meaning | default |", "|---|---|---|", *rows, ""]
        for home, spellings in shared.items():
            lines += [f"As for [{home}](#{home}): {', '.join(spellings)}.", ""]
    return "\n".join(lines)


def _row(key: str, flag: Flag) -> str:
    if not flag.is_switch:
        usage = f"`{'-o, ' if key == 'output' else ''}{flag_of(key)} {flag.value_name}`"
    elif flag.default is None:
        usage = f"`{flag_of(key)}`, `{flag_of(f'no_{key}')}`"
    else:
        usage = f"`{flag_of(key)}`"
    default = "required" if flag.default is REQUIRED else flag.default or ""
    meaning = re.sub(r"(?<!\w)'([^']+)'", r"`\1`", flag.help)
    return f"| {usage} | {meaning} | {default} |"
