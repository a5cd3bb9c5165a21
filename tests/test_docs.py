"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import tomllib

import numpy as np
import pytest
from support import ROOT

import fractal3d as f3
from fractal3d.cli import run
from fractal3d.cli.flags import COMMANDS, flags_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples_run_and_links_hold(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    names = {"f3": f3, "np": np}
    for code in blocks(page, "python"):
        exec(code, names)
    for text in blocks(page, "toml"):
        assert f3.Scene({"version": 1, **tomllib.loads(text)}).fractal.space
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True) or [""]
        if program == "fractal3d":
            quick = ["--fps", "0.25", "--preview"] * (arguments[0] == "film")
            assert run([*arguments, *quick]) == 0, line
    for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
        assert link.startswith("https://") or (page.parent / link).exists(), link


def test_every_public_name_and_flag_is_in_the_manual():
    api, manual = (
        (ROOT / "docs/api.md").read_text("utf-8"),
        "".join(page.read_text("utf-8") for page in PAGES),
    )
    assert [name for name in f3.__all__ if not re.search(rf"`{name}\b", api)] == []
    flags = {
        f"--{flag.replace('_', '-')}" for command in COMMANDS.values() for flag in flags_of(command)
    }
    assert {flag for flag in flags if flag not in manual} == set()
