"""How the time and the memory of a job grow, from a usual size to about ten times that."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from ..harness.rows import Row, figure, verdict
from ..harness.running import ROOT, MissingPeerError
from .cases import CASES, Case

TIME_ALLOWANCE = 1.5  # over the ratio of the sizes, for n log n and the processor's caches
STEADY_MEMORY = 1.2  # of a job that need keep nothing of what it has done
MOST_SECONDS = 120  # for one case


def measured(name: str) -> Row:
    """In a process of its own, whose peak memory is then the job's."""
    command = [sys.executable, "-m", "benchmarks.growth", name]
    output = subprocess.check_output(command, cwd=ROOT, timeout=MOST_SECONDS)
    return _row(CASES[name], *json.loads(output))


def _row(case: Case, times: list[float], memories: list[float]) -> Row:
    size_ratio = case.large / case.usual
    time_ratio = times[1] / times[0]
    memory_ratio = memories[1] / memories[0]
    most_time = TIME_ALLOWANCE * size_ratio
    most_memory = STEADY_MEMORY if case.is_streamed else size_ratio
    return Row(
        f"{case.work}, {case.large:,} {case.unit}",
        f"{figure(times[1])} s, {figure(memories[1])} MB",
        f"{case.usual:,}: {figure(times[0])} s, {figure(memories[0])} MB",
        f"{time_ratio:.1f}× the time, {memory_ratio:.1f}× the memory",
        f"at most {most_time:.0f}× and {most_memory:.2g}×",
        verdict(time_ratio <= most_time and memory_ratio <= most_memory),
    )


def bench_growth() -> Iterator[Row]:
    if not Path("/proc/self/clear_refs").exists():
        raise MissingPeerError("needs Linux, to reset a process's peak memory")
    failed = []
    for name in CASES:
        try:
            yield measured(name)
        except subprocess.SubprocessError as error:
            print(error, file=sys.stderr)
            failed.append(name)
    if failed:
        raise RuntimeError(f"these cases of growth failed: {', '.join(failed)}")
