"""The ways to state a rule. Each gives a Fractal."""
