"""Each command's help: its groups and its examples."""

import shlex
import shutil

import numpy as np
import pytest
from cli.in_process import run
from support import ROOT

from fractal3d import studio
from fractal3d.cli import topics
from fractal3d.cli.flags import COMMANDS, examples_of, flags_of
from fractal3d.errors import flag_of

each_command = pytest.mark.parametrize("name", COMMANDS)

SMALL = {
    "render": ["--resolution", "160x60", "--quality", "draft"],
    "film": ["--fps", "0.25", "--seconds", "4"],
}


@each_command
def test_every_flag_has_a_topic(name):
    assert topics.OTHER not in topics.grouped(name, flags_of(COMMANDS[name]))


@each_command
def test_a_command_has_the_flags_that_its_topics_name(name):
    named = set(" ".join(topics._TOPICS.get(name, {}).values()).split())
    assert named - set(flags_of(COMMANDS[name])) <= {"color", "ground", "floor"}  # of the flow


@each_command
def test_help_shows_the_examples_and_then_the_groups_in_order(name):
    text = run(name, "--help").stdout
    place = 0
    expected = examples_of(name)
    for title, keys in topics.grouped(name, flags_of(COMMANDS[name])).items():
        expected += [f" {title} ", *(f" {flag_of(key)} " for key in keys)]
    for words in expected:
        place = text.index(words, place)


def test_the_common_flags_come_first():
    text = run("mesh", "--help").stdout.partition(" Common ")[2]
    assert text.index("--size") < text.index("--printer") < text.index("--kerf")


@each_command
def test_the_examples_run(tmp_path, monkeypatch, name):
    monkeypatch.setattr(studio, "serve", lambda port, open_browser: None)
    shutil.copytree(ROOT / "scenes", tmp_path / "scenes")
    x = np.linspace(0, 1, 200)
    np.savetxt(tmp_path / "data.csv", np.column_stack([x, np.sqrt(x)]), delimiter=",")
    for example in examples_of(name):
        done = run(*shlex.split(example)[1:], *SMALL.get(name, []), cwd=tmp_path)
        assert done.returncode == 0, f"{example}\n{done.stderr}"
