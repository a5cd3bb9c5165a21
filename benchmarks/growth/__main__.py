"""Run the case that the argument names. Print its seconds and its megabytes, for both sizes."""

import json
import re
import sys
from pathlib import Path

from ..harness.running import scratch_folder, seconds
from .cases import CASES, Case


def measure(case: Case, size: int) -> tuple[float, float]:
    """The time of the job, and the peak of this process's memory while it runs."""
    job = case.prepare(size)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    taken = seconds(job, 1)
    kilobytes = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    return taken, int(kilobytes) / 1000


def main(case: Case) -> None:
    with scratch_folder():
        case.prepare(case.usual)()  # loads the libraries and the kernels
        times, memories = zip(measure(case, case.usual), measure(case, case.large))
    print(json.dumps([times, memories]))


if __name__ == "__main__":
    main(CASES[sys.argv[1]])
