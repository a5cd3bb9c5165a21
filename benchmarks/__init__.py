"""Speed and memory, each against a peer in the same run. `make bench` prints the tables."""
