"""The parts of a mesh job's plan."""
