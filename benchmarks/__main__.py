"""Print a table for each kind of work. Arguments pick benchmarks, by words in their names."""

import multiprocessing
import sys
import time
import traceback
from concurrent.futures import ProcessPoolExecutor

from . import (
    analysis,
    films,
    growth,
    light,
    measuring,
    pages,
    pictures,
    scenery,
    shimmer,
    solids,
    starting,
)
from .harness.rows import HEADER
from .harness.running import Benchmark, print_rows

TABLES = {
    "Starting": [starting],
    "Solids": [solids],
    "Pictures": [pictures],
    "Light": [light, shimmer],
    "Sets other than lattices": [scenery],
    "Films": [films],
    "Mathematics": [analysis],
    "Measuring": [measuring],
    "Pages and the studio": [pages],
    "Growth": [growth],
}


def chosen(heading: str, words: list[str]) -> list[Benchmark]:
    """A word may also name a benchmark's module."""
    return [
        benchmark
        for module in TABLES[heading]
        for name, benchmark in vars(module).items()
        if name.startswith("bench_")
        and any(word in name or module.__name__.endswith(f".{word}") for word in words)
    ]


def new_worker() -> ProcessPoolExecutor:
    """Benchmarks run in another process, so that even a peer's crash ends only one of them."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def main(words: list[str]) -> str | None:
    """Returns what went wrong, if anything did."""
    tables = {heading: chosen(heading, words) for heading in TABLES}
    if not any(tables.values()):
        return f"No benchmark's name holds {' or '.join(words)}."
    failed = []
    worker = new_worker()
    for heading, benchmarks in tables.items():
        if benchmarks:
            print(f"\n## {heading}\n\n{HEADER}", flush=True)
        for benchmark in benchmarks:
            began = time.perf_counter()
            try:
                worker.submit(print_rows, benchmark).result()
            except Exception:
                traceback.print_exc()
                failed.append(benchmark.__name__)
                worker.shutdown()
                worker = new_worker()
            print(f"{benchmark.__name__}: {time.perf_counter() - began:.0f} s", file=sys.stderr)
    worker.shutdown()
    return f"Failed: {', '.join(failed)}." if failed else None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or [""]))
