"""What all benchmarks share: how work is timed, and how results are printed."""
