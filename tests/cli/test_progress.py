"""The time left, and stopping."""

import re
import signal
import subprocess
import sys
import time

import numba
import pytest

from fractal3d import progress
from fractal3d.cli.console import reporting
from fractal3d.kernels import jit  # noqa: F401  (it listens to the compiler)


@pytest.fixture
def wait(monkeypatch):
    """Lets so many seconds pass on a clock that otherwise stands."""
    now = [1000.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(progress, "work_clock", progress._WorkClock())

    def add(seconds):
        now[0] += seconds

    return add


def seconds_left(capsys):
    return [int(figure) for figure in re.findall(r"(\d+) s left", capsys.readouterr().err)]


def compile_for(seconds, wait):
    def marker():
        pass

    @numba.extending.overload(marker)
    def while_compiling():
        wait(seconds)
        return lambda: None

    numba.njit(lambda: marker())()


@pytest.mark.parametrize("compiling_step", [0, 2])
def test_the_time_left_does_not_count_compiling(capsys, wait, compiling_step):
    with reporting():
        advance = progress.task("tracing", 10)
        for step in range(10):
            if step == compiling_step:
                compile_for(30, wait)
            wait(1)
            advance(1)
    assert seconds_left(capsys) == [5, 1]


def test_a_slow_start_does_not_set_the_pace(capsys, wait):
    with reporting():
        advance = progress.task("tracing", 100)
        wait(20)
        for _ in range(100):
            wait(0.01)
            advance(1)
    assert seconds_left(capsys) == []


CLEANS_UP_SLOWLY = """
import sys, time
import fractal3d.cli.parser as parser
from fractal3d.cli import main

def dispatch(arguments):
    try:
        print("working", flush=True)
        time.sleep(60)
    finally:
        print("cleaning", flush=True)
        sys.stdin.readline()
        print("clean", flush=True)

parser.dispatch = dispatch
main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("pause", "rest"), [(0, "clean\n"), (1.2, "")])
def test_a_repeated_signal_spares_the_cleaning_and_a_later_one_does_not(pause, rest):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", CLEANS_UP_SLOWLY], text=True, **pipes) as child:
        for line, delay in (("working\n", 0), ("cleaning\n", pause)):
            assert child.stdout.readline() == line
            time.sleep(delay)
            child.send_signal(signal.SIGTERM)
        output, errors = child.communicate("\n")
    assert (child.returncode, output) == (130, rest) and "Traceback" not in errors
